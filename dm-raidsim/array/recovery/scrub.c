// SPDX-License-Identifier: GPL-2.0-or-later
#include "array/base/syndrome.h"
#include "repair.h"
#include "step.h"

struct comparison {
	struct rs_sync_buffer *buffer;
	struct rs_metadata *meta;
	enum rs_action action;
	struct rs_mismatches *found;
	DECLARE_BITMAP(differing, RS_MAX_STRIP_BLOCKS);
};

void rs_mismatches_add(struct rs_mismatches *found, u32 member, struct rs_span rows)
{
	for (u32 i = found->nr_ranges; i--;) {
		if (found->ranges[i].member == member && found->ranges[i].rows.end == rows.start) {
			found->ranges[i].rows.end = rows.end;
			return;
		}
	}
	if (found->nr_ranges < RS_MAX_MISMATCHES)
		found->ranges[found->nr_ranges++] = (struct rs_bad_range){ rows, member };
	else
		found->overflowed = true;
}

static void correct(const struct comparison *comparison, u32 index, u32 truth, struct rs_span rows)
{
	if (rows.start == rows.end)
		return;
	rs_mismatches_add(comparison->found, index, rows);
	if (comparison->action != RS_CHECK)
		rs_sync_buffer_send(comparison->buffer, truth, rows,
				    rs_members_at(comparison->meta->members, index), REQ_OP_WRITE);
}

/* For whole sectors.  memcmp() must find the first difference, and would be a third of a scrub. */
static bool strips_differ(const struct rs_stripe_buffer *stripe, u32 one, u32 other,
			  struct rs_span block)
{
	const u64 *a = rs_buffer_at(stripe, one, block.start);
	const u64 *b = rs_buffer_at(stripe, other, block.start);
	u64 difference = 0;

	for (const u64 *end = a + rs_span_bytes(block) / sizeof(*a); a < end; a += 4, b += 4)
		difference |= (a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2]) | (a[3] ^ b[3]);
	return difference;
}

/* Holds a member's strip against the strip @truth, and corrects it run by run. */
static void compare(struct comparison *comparison, u32 index, u32 truth, struct rs_span rows)
{
	const struct rs_stripe_buffer *stripe = &comparison->buffer->stripe;
	struct rs_span wrong = { rows.start, rows.start };

	rs_for_each_block(block, rows) {
		if (strips_differ(stripe, index, truth, block)) {
			__set_bit((block.start - stripe->top_row) / RS_BLOCK_ROWS,
				  comparison->differing);
		} else {
			correct(comparison, index, truth, wrong);
			wrong.start = block.end;
		}
		wrong.end = block.end;
	}
	correct(comparison, index, truth, wrong);
}

static void add_strip(const struct rs_stripe_buffer *stripe, u8 to, u8 from, struct rs_span block)
{
	rs_buffer_xor(stripe, to, block, (const u8[]){ to, from }, 2, false);
}

/* Where P and Q are both wrong and one data member explains it, that member is put right. */
static void blame_data(struct comparison *comparison, u32 p, struct rs_span block)
{
	struct rs_sync_buffer *buffer = comparison->buffer;
	const struct rs_geometry *geo = &comparison->meta->base->geo;
	const struct rs_stripe_buffer *stripe = &buffer->stripe;
	const u32 q = rs_next_member(geo, p);
	int wrong;

	if (!strips_differ(stripe, p, buffer->scratch, block) ||
	    !strips_differ(stripe, q, buffer->scratch + 1, block))
		return;

	add_strip(stripe, buffer->scratch, p, block);
	add_strip(stripe, buffer->scratch + 1, q, block);
	wrong = rs_syndrome_locate(stripe, geo, block, buffer->scratch, buffer->scratch + 1);
	if (wrong >= 0) {
		__set_bit((block.start - stripe->top_row) / RS_BLOCK_ROWS, comparison->differing);
		rs_sync_buffer_solve(buffer, block, BIT_ULL(wrong));
		correct(comparison, wrong, wrong, block);
	}
	rs_sync_buffer_make_parity(buffer, block);
}

/* After a power cut no member is wrong, so a resync goes by the data. */
static void compare_parity(struct comparison *comparison, u64 lacking, struct rs_span rows)
{
	const struct rs_geometry *geo = &comparison->meta->base->geo;
	struct rs_sync_buffer *buffer = comparison->buffer;

	if (lacking)
		rs_sync_buffer_solve(buffer, rows, lacking);
	rs_for_each_unit(unit, geo, rows) {
		u32 parity = rs_parity_member(geo, unit.start / geo->unit_sectors);

		rs_sync_buffer_make_parity(buffer, unit);
		if (geo->parities > 1 && !lacking && comparison->action != RS_RESYNC)
			rs_for_each_block(block, unit)
				blame_data(comparison, parity, block);
		for (u32 i = 0; i < geo->parities; i++, parity = rs_next_member(geo, parity))
			if (!(lacking & BIT_ULL(parity)))
				compare(comparison, parity, buffer->scratch + i, unit);
	}
}

/* The copy of a block that most others agree with; of equals, the lowest-numbered. */
static u32 elect_copy(const struct rs_stripe_buffer *stripe, u64 copies, struct rs_span block)
{
	u32 winner = 0, most = 0;

	while (hweight64(copies) > most) {
		const u32 candidate = rs_pop_member(&copies);
		u32 votes = 1;

		for (u64 rest = copies; rest;)
			votes += !strips_differ(stripe, candidate, rs_pop_member(&rest), block);
		if (votes > most) {
			most = votes;
			winner = candidate;
		}
	}
	return winner;
}

static void compare_with(struct comparison *comparison, u64 copies, u32 truth, struct rs_span rows)
{
	for (copies &= ~BIT_ULL(truth); copies;)
		compare(comparison, rs_pop_member(&copies), truth, rows);
}

static void compare_column(struct comparison *comparison, u64 copies, struct rs_span rows)
{
	struct rs_span run = { rows.start, rows.end };
	u32 truth = __ffs64(copies);

	/* It takes three to outvote the first.  A resync keeps that, as reads have been given it. */
	if (comparison->action != RS_RESYNC && hweight64(copies) > 2) {
		rs_for_each_block(block, rows) {
			const u32 winner = elect_copy(&comparison->buffer->stripe, copies, block);

			if (winner == truth)
				continue;
			compare_with(comparison, copies, truth,
				     (struct rs_span){ run.start, block.start });
			run.start = block.start;
			truth = winner;
		}
	}
	compare_with(comparison, copies, truth, run);
}

static void compare_copies(struct comparison *comparison, u64 members, struct rs_span rows)
{
	while (members) {
		const u32 first = __ffs64(members);
		const u64 copies =
			BIT_ULL(first) | (rs_peers(&comparison->meta->base->geo, first) & members);

		compare_column(comparison, copies, rows);
		members &= ~copies;
	}
}

/* Returns false if a loss could not be recorded. */
static bool mend_block(const struct comparison *comparison, u64 failed, struct rs_span rows)
{
	struct rs_metadata *meta = comparison->meta;
	const struct rs_geometry *geo = &meta->base->geo;
	const u64 lacking = rs_members_lacking(meta->members, rows.end);
	bool mended = true;
	u64 parities;

	while (failed) {
		const u32 index = rs_pop_member(&failed);

		if (rs_repair_mend(comparison->buffer, index, rows))
			continue;
		mended = false;
		/* A bad range is on record already. */
		if (!(rs_members_unreadable(meta->members, rows) & BIT_ULL(index)))
			rs_mismatches_add(comparison->found, index | RS_UNREADABLE, rows);
	}
	if (mended || !geo->parities || comparison->action != RS_RESYNC)
		return true;

	/* If a member has died, the rows stay suspect, and "force" can still have them. */
	rs_repair_probe(comparison->buffer);
	if (rs_members_lacking(meta->members, rows.end) != lacking)
		return true;

	/* These rows are about to count as resynced, but their parity is unknown. */
	parities = rs_parity_members(geo, rows.start / geo->unit_sectors) & ~lacking;
	while (parities)
		if (!rs_members_add_bad(meta->members,
					rs_members_at(meta->members, rs_pop_member(&parities)),
					rows))
			return false;
	return true;
}

/* A resync at level 6 must leave P and Q agreeing, even where one member fails to read. */
static bool may_compare_without(const struct comparison *comparison, u64 unknown,
				struct rs_span rows)
{
	const struct rs_geometry *geo = &comparison->meta->base->geo;

	return comparison->action == RS_RESYNC && hweight64(unknown) < geo->parities &&
	       (rs_metadata_trusts_parity(comparison->meta, rows) ||
		unknown & rs_parity_members(geo, rows.start / geo->unit_sectors));
}

enum rs_step_result rs_scrub_rows(struct rs_sync_buffer *buffer, enum rs_action action, u64 lacking,
				  struct rs_span rows, struct rs_mismatches *found)
{
	struct comparison comparison = {
		.buffer = buffer, .meta = buffer->meta, .action = action, .found = found
	};
	struct rs_stride stride = rs_stride_over(rows, RS_BLOCK_ROWS);
	const struct rs_geometry *geo = &comparison.meta->base->geo;
	const u64 members = geo->everyone & ~lacking;

	/* With no parity to spare there is none to check; the rebuild will make it right. */
	if (geo->parities && hweight64(lacking) >= geo->parities)
		return RS_STEP_DONE;

	while (!rs_stride_done(&stride)) {
		const u64 failed = rs_sync_buffer_read(buffer, members, stride.rows);

		if (rs_members_lacking(comparison.meta->members, rows.end) != lacking)
			return RS_STEP_OVERTAKEN;
		if (failed && rs_stride_narrow(&stride))
			continue;

		if (!geo->parities)
			compare_copies(&comparison, members & ~failed, stride.rows);
		else if (!failed || may_compare_without(&comparison, lacking | failed, stride.rows))
			compare_parity(&comparison, lacking | failed, stride.rows);
		rs_sync_buffer_wait(buffer);

		if (!mend_block(&comparison, failed, stride.rows))
			return RS_STEP_STALLED;
		rs_stride_advance(&stride);
	}
	found->blocks += bitmap_weight(comparison.differing, RS_MAX_STRIP_BLOCKS);
	return RS_STEP_DONE;
}
