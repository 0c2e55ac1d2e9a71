// SPDX-License-Identifier: GPL-2.0-or-later
#include "shape.h"

bool shape_is(const struct shape *shape, const char *level)
{
	return !strcmp(shape->level, level);
}

u32 shape_columns(const struct shape *shape)
{
	if (shape_is(shape, "0"))
		return shape->members;
	if (shape_is(shape, "1"))
		return 1;
	return shape_is(shape, "5") ? shape->members - 1 : shape->members / 2;
}

/* Columns are dealt out from the first member on or, if symmetric, from after the parity. */
static u64 level_5_contents(const struct shape *shape, u64 stripe, u32 member)
{
	const u32 turn = stripe % shape->members;
	const u32 parity = strstr(shape->layout, "left") ? shape->members - 1 - turn : turn;
	u32 column = 0;

	if (member == parity)
		return BIT_ULL(shape->members - 1) - 1;
	for (u32 at = strstr(shape->layout, "-symmetric") ? parity : 0; at != member;
	     at = (at + 1) % shape->members)
		column += at != parity;
	return BIT_ULL(column);
}

u64 shape_contents(const struct shape *shape, u64 stripe, u32 member)
{
	if (shape_is(shape, "5"))
		return level_5_contents(shape, stripe, member);
	return BIT_ULL(shape_is(shape, "10") ? member / 2 : member % shape_columns(shape));
}
