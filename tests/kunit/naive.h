/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The layouts worked out the slow way, one sector at a time, and random shapes to try. */
#ifndef RS_TEST_NAIVE_H
#define RS_TEST_NAIVE_H

#include <kunit/test.h>

#include "core/raid/layout.h"
#include "core/random.h"

static inline u32 naive_parity(const struct rs_geometry *geo, u64 stripe)
{
	const bool left = geo->layout == RS_LEFT_SYMMETRIC || geo->layout == RS_LEFT_ASYMMETRIC;
	u32 turn;

	div_u64_rem(stripe, geo->members, &turn);
	return left ? geo->members - 1 - turn : turn;
}

/* Q follows P. */
static inline u64 naive_parities(const struct rs_geometry *geo, u64 stripe)
{
	const u32 p = naive_parity(geo, stripe);

	return BIT_ULL(p) | BIT_ULL((p + (geo->level == RS_LEVEL_6)) % geo->members);
}

/* Deals a stripe's columns out to its members, passing over the parity. */
static inline u32 naive_deal(const struct rs_geometry *geo, u64 stripe, u32 column)
{
	const u64 parities = naive_parities(geo, stripe);
	u32 member = 0;

	if (geo->layout == RS_LEFT_SYMMETRIC || geo->layout == RS_RIGHT_SYMMETRIC)
		member = naive_parity(geo, stripe);
	while (parities & BIT_ULL(member) || column--)
		member = (member + 1) % geo->members;
	return member;
}

/* Returns the members that hold an array sector, and sets the row in which they do. */
static inline u64 naive_place(const struct rs_geometry *geo, u64 sector, u64 *row)
{
	u32 offset, column;
	const u64 unit = div_u64_rem(sector, geo->unit_sectors, &offset);
	const u64 stripe = div_u64_rem(unit, geo->columns, &column);

	*row = stripe * geo->unit_sectors + offset;
	switch (geo->level) {
	case RS_LEVEL_0:
		return BIT_ULL(column);
	case RS_LEVEL_1:
		return GENMASK_ULL(geo->members - 1, 0);
	case RS_LEVEL_01:
		return BIT_ULL(column) | BIT_ULL(column + geo->members / 2);
	case RS_LEVEL_10:
		return BIT_ULL(2 * column) | BIT_ULL(2 * column + 1);
	default:
		return BIT_ULL(naive_deal(geo, stripe, column));
	}
}

static inline struct rs_geometry geometry_of(struct kunit *test, enum rs_level level,
					     enum rs_layout layout, u32 members, u32 unit_sectors)
{
	struct rs_geometry geo;

	KUNIT_ASSERT_NULL(test, rs_geometry_init(&geo, level, layout, members, unit_sectors));
	return geo;
}

#define RANDOM_UNIT_SECTORS 24

/* Mostly few members, but now and then 64.  Units are small, and not all powers of two. */
static inline struct rs_geometry random_geometry(struct kunit *test, struct rs_random *random,
						 enum rs_level level)
{
	const enum rs_layout layout = rs_random_below(random, RS_LAYOUTS);
	const u32 unit_sectors = 8 + 8 * rs_random_below(random, RANDOM_UNIT_SECTORS / 8);
	u32 members = rs_random_below(random, 32) ? 3 + rs_random_below(random, 6) : RS_MAX_MEMBERS;

	if (level == RS_LEVEL_01 || level == RS_LEVEL_10)
		members -= members % 2;
	if (level == RS_LEVEL_6 && members < RS_MAX_MEMBERS)
		members++;
	return geometry_of(test, level, layout, members, unit_sectors);
}

static inline enum rs_level random_parity_level(struct rs_random *random)
{
	return rs_random_below(random, 2) ? RS_LEVEL_5 : RS_LEVEL_6;
}

/* Of at most @stripes stripes' length, often on unit boundaries, and often beyond 2 TiB. */
static inline struct rs_span random_span(struct rs_random *random, const struct rs_geometry *geo,
					 u32 stripes)
{
	const u32 grain = rs_random_below(random, 3) ? 1 : geo->unit_sectors;
	const u64 longest = 1 + rs_random_below(random, stripes * geo->stripe_sectors / grain);
	const u64 start = rs_random_below(random, rs_random_below(random, 2) ? 500 : BIT_ULL(40));
	const u64 length = 1 + rs_random_below(random, longest);

	return (struct rs_span){ start * grain, (start + length) * grain };
}

static inline bool span_holds(struct rs_span span, u64 at)
{
	return span.start <= at && at < span.end;
}

#endif
