// SPDX-License-Identifier: GPL-2.0-or-later
#include "layout.h"

const char *const rs_level_names[RS_LEVELS] = {
	[RS_LEVEL_0] = "0",   [RS_LEVEL_1] = "1", [RS_LEVEL_01] = "01",
	[RS_LEVEL_10] = "10", [RS_LEVEL_5] = "5", [RS_LEVEL_6] = "6",
};

const char *const rs_layout_names[RS_LAYOUTS] = {
	[RS_LEFT_SYMMETRIC] = "left-symmetric",
	[RS_LEFT_ASYMMETRIC] = "left-asymmetric",
	[RS_RIGHT_SYMMETRIC] = "right-symmetric",
	[RS_RIGHT_ASYMMETRIC] = "right-asymmetric",
};

const char *rs_geometry_init(struct rs_geometry *geo, enum rs_level level, enum rs_layout layout,
			     u32 members, u32 unit_sectors)
{
	u32 copies = 1, parities = 0, columns;

	if (!members || members > RS_MAX_MEMBERS)
		return "An array has 1 to 64 members";
	if (unit_sectors < RS_MIN_UNIT_SECTORS || unit_sectors > RS_MAX_UNIT_SECTORS)
		return "The unit must be between 4 KiB and 16 MiB";
	if (unit_sectors % RS_MIN_UNIT_SECTORS)
		return "The unit must be a multiple of 4 KiB";

	switch (level) {
	case RS_LEVEL_1:
		if (members < 2)
			return "Level 1 needs at least 2 members";
		copies = members;
		break;
	case RS_LEVEL_01:
	case RS_LEVEL_10:
		if (members % 2)
			return "Levels 01 and 10 need an even number of members";
		copies = 2;
		break;
	case RS_LEVEL_5:
		if (members < 3)
			return "Level 5 needs at least 3 members";
		parities = 1;
		break;
	case RS_LEVEL_6:
		if (members < 4)
			return "Level 6 needs at least 4 members";
		parities = 2;
		break;
	default:
		break;
	}

	columns = members / copies - parities;
	*geo = (struct rs_geometry){
		.level = level,
		.layout = parities ? layout : RS_LEFT_SYMMETRIC,
		.members = members,
		.unit_sectors = unit_sectors,
		.columns = columns,
		.copies = copies,
		.parities = parities,
		.stripe_sectors = columns * unit_sectors,
		.everyone = U64_MAX >> (RS_MAX_MEMBERS - members),
	};
	return NULL;
}

bool rs_geometry_equal(const struct rs_geometry *a, const struct rs_geometry *b)
{
	return a->level == b->level && a->layout == b->layout && a->members == b->members &&
	       a->unit_sectors == b->unit_sectors;
}

u64 rs_member_rows(const struct rs_geometry *geo, u64 array_sectors)
{
	if (geo->columns == 1)
		return array_sectors;
	return div_u64(array_sectors + geo->stripe_sectors - 1, geo->stripe_sectors) *
	       geo->unit_sectors;
}

u64 rs_array_sectors(const struct rs_geometry *geo, u64 member_rows)
{
	return div_u64(member_rows, geo->unit_sectors) * geo->stripe_sectors;
}

u32 rs_member_column(const struct rs_geometry *geo, u64 stripe, u32 member)
{
	u32 parity, place;

	if (!geo->parities)
		return geo->level == RS_LEVEL_10 ? member / 2 : member % geo->columns;

	parity = rs_parity_member(geo, stripe);
	place = rs_syndrome_place(geo, parity, member);
	if (place >= geo->columns)
		return RS_PARITY_COLUMN;
	if (rs_is_symmetric(geo) || parity + geo->parities > geo->members)
		return place;
	return member < parity ? member : member - geo->parities;
}

u64 rs_peers(const struct rs_geometry *geo, u32 member)
{
	if (geo->parities)
		return geo->everyone & ~BIT_ULL(member);
	return rs_column_members(geo, 0, rs_member_column(geo, 0, member)) & ~BIT_ULL(member);
}

bool rs_survives(const struct rs_geometry *geo, u64 lost)
{
	u64 rest = lost;

	if (geo->parities)
		return !lost || hweight64(lost) <= geo->parities;
	while (rest)
		if (!(rs_peers(geo, rs_pop_member(&rest)) & ~lost))
			return false;
	return true;
}

u64 rs_pick_members(u64 candidates, u32 count, const u32 loads[], u64 last)
{
	u64 picked = 0;

	for (; count && picked != candidates; count--) {
		u32 best = 0, least = U32_MAX;

		for (u64 rest = candidates & ~picked; rest;) {
			const u32 member = rs_pop_member(&rest);
			const u32 cost = 2 * loads[member] + !(last & BIT_ULL(member));

			if (cost < least) {
				least = cost;
				best = member;
			}
		}
		picked |= BIT_ULL(best);
	}
	return picked;
}

u64 rs_touched_members(const struct rs_geometry *geo, struct rs_span sectors)
{
	struct rs_place at = rs_locate(geo, sectors.start);
	u64 sector = sectors.start - at.offset;
	u64 members = 0;

	for (; sector < sectors.end && members != geo->everyone; sector += geo->unit_sectors) {
		members |= rs_column_members(geo, at.stripe, at.column);
		if (++at.column == geo->columns) {
			at.column = 0;
			at.stripe++;
		}
	}
	return members;
}

static struct rs_span striped_rows(const struct rs_geometry *geo, struct rs_span sectors)
{
	const struct rs_place first = rs_locate(geo, sectors.start);
	const struct rs_place last = rs_locate(geo, sectors.end - 1);
	const bool one_stripe = first.stripe == last.stripe;
	struct rs_span rows = { first.row, last.row + 1 };

	/* A neighbouring column in the same stripe takes the range to the unit's edge. */
	if (first.column < (one_stripe ? last.column : geo->columns - 1))
		rows.start -= first.offset;
	if (last.column > (one_stripe ? first.column : 0))
		rows.end += geo->unit_sectors - 1 - last.offset;
	return rows;
}

struct rs_span rs_touched_rows(const struct rs_geometry *geo, struct rs_span sectors)
{
	return geo->columns == 1 ? sectors : striped_rows(geo, sectors);
}

/* The row that parts a member's data below @sector from the rest. */
static u64 row_at(const struct rs_geometry *geo, u32 member, u64 sector)
{
	const struct rs_place at = rs_locate(geo, sector);
	const u32 column = rs_member_column(geo, at.stripe, member);

	if (column == at.column)
		return at.row;
	return at.row - at.offset + (column < at.column ? geo->unit_sectors : 0);
}

/* The first stripe from @stripe on that has a parity on @member. */
static u64 next_parity_stripe(const struct rs_geometry *geo, u64 stripe, u32 member)
{
	const u32 place = rs_syndrome_place(geo, rs_parity_member(geo, stripe), member);

	if (place >= geo->columns)
		return stripe;
	/* With each stripe the member moves one place: up in the left layouts, or else down. */
	return stripe + (geo->layout <= RS_LEFT_ASYMMETRIC ? geo->columns - place : place + 1);
}

bool rs_next_extent(const struct rs_geometry *geo, struct rs_span sectors, u32 member,
		    struct rs_span *rows)
{
	rows->start = rows->end ? rows->end : row_at(geo, member, sectors.start);
	rows->end = row_at(geo, member, sectors.end);

	if (geo->parities && rows->start < rows->end) {
		u64 stripe = div_u64(rows->start, geo->unit_sectors), parity_stripe;

		while ((parity_stripe = next_parity_stripe(geo, stripe, member)) == stripe)
			rows->start = ++stripe * geo->unit_sectors;
		rows->end = min(rows->end, parity_stripe * geo->unit_sectors);
	}
	return rows->start < rows->end;
}

bool rs_next_extent_through(const struct rs_geometry *geo, struct rs_span sectors, u32 member,
			    struct rs_span *rows)
{
	struct rs_span next;

	if (!rs_next_extent(geo, sectors, member, rows))
		return false;
	for (next = *rows; rs_next_extent(geo, sectors, member, &next);)
		rows->end = next.end;
	return true;
}

u64 rs_row_sector(const struct rs_geometry *geo, u32 member, u64 row)
{
	u32 offset;
	const u64 stripe = div_u64_rem(row, geo->unit_sectors, &offset);
	const u64 column = rs_member_column(geo, stripe, member);

	return stripe * geo->stripe_sectors + column * geo->unit_sectors + offset;
}
