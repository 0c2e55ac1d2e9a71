/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The layouts as the manual words them, with none of the driver's code. */
#ifndef TEST_SHAPE_H
#define TEST_SHAPE_H

#include "core/types.h"

/* The level and the layout are the table's words. */
struct shape {
	const char *level, *layout;
	u32 members, unit_sectors;
};

bool shape_is(const struct shape *shape, const char *level);
u32 shape_parities(const struct shape *shape);
u32 shape_columns(const struct shape *shape);

/* The set of a stripe's columns whose sum a member holds: one, or all if it has a parity. */
u64 shape_contents(const struct shape *shape, u64 stripe, u32 member);

/* How often each column is doubled in GF(256) for that sum.  Only Q doubles any. */
void shape_powers(const struct shape *shape, u64 stripe, u32 member, u8 *powers);

/* The most members that it can spare, and whether it can spare the set @lost. */
u32 shape_redundancy(const struct shape *shape);
bool shape_survives(const struct shape *shape, u64 lost);

#endif
