// SPDX-License-Identifier: GPL-2.0-or-later
#include "plan.h"

const char *const rs_method_names[RS_METHODS] = {
	[RS_METHOD_READ] = "read",
	[RS_METHOD_DEGRADED_READ] = "degraded-read",
	[RS_METHOD_WRITE] = "write",
	[RS_METHOD_MIRROR] = "mirror",
	[RS_METHOD_FULL_STRIPE] = "full-stripe",
	[RS_METHOD_RMW] = "rmw",
	[RS_METHOD_RECONSTRUCT] = "reconstruct",
	[RS_METHOD_NO_PARITY] = "no-parity",
	[RS_METHOD_DISCARD] = "discard",
	[RS_METHOD_WRITE_ZEROES] = "write-zeroes",
};

const char *const rs_write_policy_names[RS_WRITE_POLICIES] = {
	[RS_WRITE_AUTO] = "auto",
	[RS_WRITE_RMW] = "rmw",
	[RS_WRITE_RECONSTRUCT] = "reconstruct",
};

static void add_band(struct rs_plan *plan, u64 start, u64 end, u64 data)
{
	if (start < end && data)
		plan->bands[plan->nr_bands++] =
			(struct rs_band){ .rows = { start, end }, .data = data };
}

/*
 * A piece covers its first column from some row down, its last column down to
 * some row, and all of the columns between.  Those two rows part the bands.
 */
static void cut_bands(struct rs_plan *plan, const struct rs_geometry *geo, struct rs_span piece)
{
	const struct rs_place first = rs_locate(geo, piece.start);
	const struct rs_place last = rs_locate(geo, piece.end - 1);
	const u64 top = first.row - first.offset, bottom = top + geo->unit_sectors;
	const u64 from = first.row, to = last.row + 1;
	u64 head, tail, all;

	plan->stripe = first.stripe;
	plan->stripes = last.stripe - first.stripe + 1;
	plan->nr_bands = 0;

	if (piece.end - piece.start >= geo->stripe_sectors) {
		add_band(plan, from, to, geo->everyone);
		return;
	}

	head = rs_column_members(geo, first.stripe, first.column);
	if (first.column == last.column) {
		add_band(plan, from, to, head);
		return;
	}

	tail = rs_column_members(geo, first.stripe, last.column);
	all = rs_touched_members(geo, piece);
	add_band(plan, top, min(from, to), all & ~head);
	add_band(plan, min(from, to), max(from, to), from < to ? all : all & ~(head | tail));
	add_band(plan, max(from, to), bottom, all & ~tail);
}

static void sum_bands(struct rs_plan *plan)
{
	plan->data = 0;
	plan->read = 0;
	plan->write = 0;
	for (u32 i = 0; i < plan->nr_bands; i++) {
		plan->data |= plan->bands[i].data;
		plan->read |= plan->bands[i].read;
		plan->write |= plan->bands[i].write;
	}
}

/* Read-modify-write reads what is written, and reconstruct-write the rest of the data. */
static u64 pre_reads(const struct rs_geometry *geo, const struct rs_band *band, u64 parities,
		     enum rs_method method, const struct rs_condition *condition)
{
	if (method == RS_METHOD_RMW)
		return band->data | (parities & ~condition->absent);
	return geo->everyone & ~(band->data | parities);
}

/* The member reads that a method takes, or U32_MAX if one cannot be made. */
static u32 cost(const struct rs_plan *plan, const struct rs_geometry *geo, u64 parities,
		enum rs_method method, const struct rs_condition *condition)
{
	u64 above = 0, above_end = 0;
	u32 reads = 0;

	for (u32 i = 0; i < plan->nr_bands; i++) {
		const struct rs_band *band = &plan->bands[i];
		u64 read = pre_reads(geo, band, parities, method, condition);

		if (read & condition->unreadable)
			return U32_MAX;
		read &= ~condition->cached;
		reads += hweight64(band->rows.start == above_end ? read & ~above : read);
		above = read;
		above_end = band->rows.end;
	}
	return reads;
}

static enum rs_method choose_method(const struct rs_plan *plan, const struct rs_geometry *geo,
				    u64 parities, const struct rs_condition *condition)
{
	const u32 rmw = cost(plan, geo, parities, RS_METHOD_RMW, condition);
	const u32 rcw = cost(plan, geo, parities, RS_METHOD_RECONSTRUCT, condition);

	if (rcw == U32_MAX)
		return RS_METHOD_RMW;
	if (rmw == U32_MAX || condition->parity_stale || condition->policy == RS_WRITE_RECONSTRUCT)
		return RS_METHOD_RECONSTRUCT;
	return condition->policy == RS_WRITE_RMW || rmw <= rcw ? RS_METHOD_RMW :
								 RS_METHOD_RECONSTRUCT;
}

/* Reads enough for all the data to follow.  Q is spared if it can be, and stays on one member. */
static bool read_to_solve(const struct rs_plan *plan, struct rs_band *band,
			  const struct rs_geometry *geo, u64 unreadable)
{
	if (!rs_survives(geo, unreadable))
		return false;
	if (hweight64(unreadable) < geo->parities && plan->stripes == 1)
		unreadable |= BIT_ULL(rs_next_member(geo, rs_parity_member(geo, plan->stripe)));
	band->read = geo->everyone & ~unreadable;
	band->solve = geo->parities > 1 ? unreadable : 0;
	return true;
}

/* A lost column that is only partly written needs one method in each band. */
static bool plan_pre_reads(struct rs_plan *plan, struct rs_band *band,
			   const struct rs_geometry *geo, u64 parities,
			   const struct rs_condition *condition)
{
	const u64 rmw = pre_reads(geo, band, parities, RS_METHOD_RMW, condition);
	const u64 rcw = pre_reads(geo, band, parities, RS_METHOD_RECONSTRUCT, condition);
	/* One stale parity defines what a lost member holds.  Two may disagree about it. */
	const bool may_update =
		!(rmw & condition->unreadable) && !(condition->parity_stale && geo->parities > 1);

	if (may_update && (plan->method == RS_METHOD_RMW || rcw & condition->unreadable))
		band->read = rmw;
	else if (!(rcw & condition->unreadable))
		band->read = rcw;
	else
		return geo->parities > 1 && read_to_solve(plan, band, geo, condition->unreadable);
	return true;
}

static bool plan_parity_update(struct rs_plan *plan, const struct rs_geometry *geo,
			       const struct rs_condition *condition)
{
	const u64 parities = rs_parity_members(geo, plan->stripe);
	u64 solved = 0;

	if (!(parities & ~condition->absent) || condition->skip_parity) {
		plan->method = RS_METHOD_NO_PARITY;
		return !condition->skip_parity || !(plan->data & condition->absent);
	}

	plan->method = choose_method(plan, geo, parities, condition);
	for (u32 i = 0; i < plan->nr_bands; i++) {
		struct rs_band *band = &plan->bands[i];

		band->write |= parities & ~condition->absent;
		if (!plan_pre_reads(plan, band, geo, parities, condition))
			return false;
		solved |= band->solve;
	}
	if (solved)
		plan->method = RS_METHOD_RECONSTRUCT;
	return true;
}

bool rs_plan_write(struct rs_plan *plan, const struct rs_geometry *geo, struct rs_span piece,
		   const struct rs_condition *condition)
{
	if (!rs_survives(geo, condition->absent))
		return false;

	cut_bands(plan, geo, piece);
	if (condition->rows.end)
		rs_plan_clip(plan, condition->rows);
	for (u32 i = 0; i < plan->nr_bands; i++)
		plan->bands[i].write = plan->bands[i].data & ~condition->absent;

	if (!geo->parities)
		plan->method = geo->level == RS_LEVEL_0 ? RS_METHOD_WRITE : RS_METHOD_MIRROR;
	else if (plan->bands[0].data == geo->everyone)
		plan->method = RS_METHOD_FULL_STRIPE;
	else if (!plan_parity_update(plan, geo, condition))
		return false;

	sum_bands(plan);
	return true;
}

bool rs_plan_read(struct rs_plan *plan, const struct rs_geometry *geo, struct rs_span piece,
		  u64 unreadable)
{
	cut_bands(plan, geo, piece);
	plan->method = RS_METHOD_READ;
	for (u32 i = 0; i < plan->nr_bands; i++) {
		struct rs_band *band = &plan->bands[i];

		band->read = band->data;
		if (band->data & unreadable) {
			if (!read_to_solve(plan, band, geo, unreadable))
				return false;
			plan->method = RS_METHOD_DEGRADED_READ;
		}
	}
	sum_bands(plan);
	return true;
}

void rs_plan_clip(struct rs_plan *plan, struct rs_span rows)
{
	u32 kept = 0;

	for (u32 i = 0; i < plan->nr_bands; i++) {
		struct rs_band band = plan->bands[i];

		band.rows.start = max(band.rows.start, rows.start);
		band.rows.end = min(band.rows.end, rows.end);
		if (band.rows.start < band.rows.end)
			plan->bands[kept++] = band;
	}
	plan->nr_bands = kept;
	sum_bands(plan);
}

bool rs_plan_next_extent(const struct rs_plan *plan, u32 member, bool write, struct rs_span *rows)
{
	bool found = false;

	for (u32 i = 0; i < plan->nr_bands; i++) {
		const struct rs_band *band = &plan->bands[i];

		if (band->rows.end <= rows->end ||
		    !((write ? band->write : band->read) & BIT_ULL(member)))
			continue;
		if (!found)
			rows->start = band->rows.start;
		else if (band->rows.start != rows->end)
			break;
		rows->end = band->rows.end;
		found = true;
	}
	return found;
}
