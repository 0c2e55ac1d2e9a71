// SPDX-License-Identifier: GPL-2.0-or-later
#include "shape.h"

bool shape_is(const struct shape *shape, const char *level)
{
	return !strcmp(shape->level, level);
}

u32 shape_parities(const struct shape *shape)
{
	return shape_is(shape, "6") ? 2 : shape_is(shape, "5");
}

u32 shape_columns(const struct shape *shape)
{
	if (shape_is(shape, "0") || shape_parities(shape))
		return shape->members - shape_parities(shape);
	return shape_is(shape, "1") ? 1 : shape->members / 2;
}

static u32 p_member(const struct shape *shape, u64 stripe)
{
	const u32 turn = stripe % shape->members;

	return strstr(shape->layout, "left") ? shape->members - 1 - turn : turn;
}

static bool holds_parity(const struct shape *shape, u32 p, u32 member)
{
	return member == p || (shape_is(shape, "6") && member == (p + 1) % shape->members);
}

/* Columns are dealt out from the first member on or, if symmetric, from after the parity. */
static u32 column_of(const struct shape *shape, u32 p, u32 member)
{
	u32 column = 0;

	for (u32 at = strstr(shape->layout, "-symmetric") ? p : 0; at != member;
	     at = (at + 1) % shape->members)
		column += !holds_parity(shape, p, at);
	return column;
}

u64 shape_contents(const struct shape *shape, u64 stripe, u32 member)
{
	u32 p;

	if (!shape_parities(shape))
		return BIT_ULL(shape_is(shape, "10") ? member / 2 : member % shape_columns(shape));
	p = p_member(shape, stripe);
	if (holds_parity(shape, p, member))
		return BIT_ULL(shape_columns(shape)) - 1;
	return BIT_ULL(column_of(shape, p, member));
}

void shape_powers(const struct shape *shape, u64 stripe, u32 member, u8 *powers)
{
	const u32 p = p_member(shape, stripe);

	memset(powers, 0, shape_columns(shape));
	if (member == p || !holds_parity(shape, p, member))
		return;
	for (u32 i = 0; i < shape_columns(shape); i++)
		powers[column_of(shape, p, (member + 1 + i) % shape->members)] = i;
}

u32 shape_redundancy(const struct shape *shape)
{
	return shape->members - shape_columns(shape);
}

bool shape_survives(const struct shape *shape, u64 lost)
{
	u64 columns = 0;

	if (shape_parities(shape))
		return (u32)hweight64(lost) <= shape_parities(shape);
	for (u32 member = 0; member < shape->members; member++)
		if (!(lost & BIT_ULL(member)))
			columns |= shape_contents(shape, 0, member);
	return (u32)hweight64(columns) == shape_columns(shape);
}
