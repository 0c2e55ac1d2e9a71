/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Where an array's sectors live on its members.
 *
 * A stripe is one unit from every member.  Its data units are its columns,
 * numbered in array order.  A row is a sector offset into a member's data
 * area, so stripe s is rows [s * unit, (s + 1) * unit) of every member.  A set
 * of members is a u64 with bit i standing for member i.
 */
#ifndef RS_CORE_LAYOUT_H
#define RS_CORE_LAYOUT_H

#include "core/types.h"

#define RS_MAX_MEMBERS 64
#define RS_MIN_UNIT_SECTORS 8
#define RS_MAX_UNIT_SECTORS 32768

/* What rs_member_column() says of the member that holds a stripe's parity, P or Q. */
#define RS_PARITY_COLUMN U32_MAX

/* Superblocks store the values of these two. */
enum rs_level {
	RS_LEVEL_0,
	RS_LEVEL_1,
	RS_LEVEL_01,
	RS_LEVEL_10,
	RS_LEVEL_5,
	RS_LEVEL_6,
	RS_LEVELS
};

enum rs_layout {
	RS_LEFT_SYMMETRIC,
	RS_LEFT_ASYMMETRIC,
	RS_RIGHT_SYMMETRIC,
	RS_RIGHT_ASYMMETRIC,
	RS_LAYOUTS
};

extern const char *const rs_level_names[RS_LEVELS];
extern const char *const rs_layout_names[RS_LAYOUTS];

struct rs_geometry {
	enum rs_level level;
	enum rs_layout layout;
	u32 members;
	u32 unit_sectors;

	/* Derived by rs_geometry_init(). */
	u32 columns;
	u32 copies; /* of each column */
	u32 parities; /* units in a stripe */
	u32 stripe_sectors;
	u64 everyone;
};

/* The half-open range [start, end), of array sectors or of rows. */
struct rs_span {
	u64 start;
	u64 end;
};

struct rs_place {
	u64 stripe;
	u64 row;
	u32 column;
	u32 offset; /* into the unit */
};

/* Takes the lowest member out of a set that is not empty. */
static inline u32 rs_pop_member(u64 *set)
{
	const u32 member = __ffs64(*set);

	*set &= *set - 1;
	return member;
}

static inline bool rs_spans_overlap(struct rs_span a, struct rs_span b)
{
	return a.start < b.end && b.start < a.end;
}

static inline bool rs_is_mirrored(const struct rs_geometry *geo)
{
	return geo->copies > 1;
}

static inline struct rs_place rs_locate(const struct rs_geometry *geo, u64 sector)
{
	struct rs_place place;
	const u64 unit = div_u64_rem(sector, geo->unit_sectors, &place.offset);

	place.stripe = div_u64_rem(unit, geo->columns, &place.column);
	place.row = place.stripe * geo->unit_sectors + place.offset;
	return place;
}

/* The member that holds P.  At level 6 the next one, round the array, holds Q. */
static inline u32 rs_parity_member(const struct rs_geometry *geo, u64 stripe)
{
	u32 turn;

	div_u64_rem(stripe, geo->members, &turn);
	return geo->layout <= RS_LEFT_ASYMMETRIC ? geo->members - 1 - turn : turn;
}

static inline u32 rs_next_member(const struct rs_geometry *geo, u32 member)
{
	return member + 1 < geo->members ? member + 1 : 0;
}

static inline u64 rs_parity_members(const struct rs_geometry *geo, u64 stripe)
{
	const u32 p = rs_parity_member(geo, stripe);

	return BIT_ULL(p) | (geo->parities > 1 ? BIT_ULL(rs_next_member(geo, p)) : 0);
}

/* A member's place in the syndrome: the data from after Q on, then P, then Q. */
static inline u32 rs_syndrome_place(const struct rs_geometry *geo, u32 p_member, u32 member)
{
	return (member + 2 * geo->members - geo->parities - p_member) % geo->members;
}

static inline bool rs_is_symmetric(const struct rs_geometry *geo)
{
	return geo->layout == RS_LEFT_SYMMETRIC || geo->layout == RS_RIGHT_SYMMETRIC;
}

/* The members that hold a column of a stripe: one, or all its copies. */
static inline u64 rs_column_members(const struct rs_geometry *geo, u64 stripe, u32 column)
{
	u32 parity;

	switch (geo->level) {
	case RS_LEVEL_1:
		return geo->everyone;
	case RS_LEVEL_01:
		return (1 | BIT_ULL(geo->columns)) << column;
	case RS_LEVEL_10:
		return 3ULL << (2 * column);
	case RS_LEVEL_5:
	case RS_LEVEL_6:
		parity = rs_parity_member(geo, stripe);
		if (rs_is_symmetric(geo) || parity + geo->parities > geo->members)
			return BIT_ULL((parity + geo->parities + column) % geo->members);
		return BIT_ULL(column < parity ? column : column + geo->parities);
	default:
		return BIT_ULL(column);
	}
}

/* Returns NULL, or why there is no such array. */
const char *rs_geometry_init(struct rs_geometry *geo, enum rs_level level, enum rs_layout layout,
			     u32 members, u32 unit_sectors);
bool rs_geometry_equal(const struct rs_geometry *a, const struct rs_geometry *b);

/* The rows that each member needs for an array of this size, and the reverse. */
u64 rs_member_rows(const struct rs_geometry *geo, u64 array_sectors);
u64 rs_array_sectors(const struct rs_geometry *geo, u64 member_rows);

u32 rs_member_column(const struct rs_geometry *geo, u64 stripe, u32 member);

/* The members that can stand in for one: its other copies, or with parity all others. */
u64 rs_peers(const struct rs_geometry *geo, u32 member);

/* Whether all data can be had without the members in @lost. */
bool rs_survives(const struct rs_geometry *geo, u64 lost);

/*
 * Picks @count of @candidates to write metadata to, or all if there are no more: those
 * with the least @loads, and among equals the @last ones, whose heads are still there.
 */
u64 rs_pick_members(u64 candidates, u32 count, const u32 loads[], u64 last);

/* The members that hold data of some array sectors, every copy included. */
u64 rs_touched_members(const struct rs_geometry *geo, struct rs_span sectors);

/* The smallest range of rows that holds some array sectors. */
struct rs_span rs_touched_rows(const struct rs_geometry *geo, struct rs_span sectors);

/*
 * Steps @rows, which starts as { 0, 0 }, through the contiguous extents in
 * which @member holds data of @sectors.  Only parity breaks an extent.
 */
bool rs_next_extent(const struct rs_geometry *geo, struct rs_span sectors, u32 member,
		    struct rs_span *rows);

/* Steps like rs_next_extent(), but through one extent that takes in the parity between. */
bool rs_next_extent_through(const struct rs_geometry *geo, struct rs_span sectors, u32 member,
			    struct rs_span *rows);

/* The array sector at a member's row, which must not hold parity. */
u64 rs_row_sector(const struct rs_geometry *geo, u32 member, u64 row);

#endif
