/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Building an array with all that lies under it, and taking it down again. */
#ifndef RAIDSIM_DM_ARRAY_H
#define RAIDSIM_DM_ARRAY_H

#include "core/super.h"
#include "dm/shape.h"

#define ARRAY_NAME_MAX 64

struct array_ram {
	unsigned int count;
	u64 bytes; /* of each */
};

/* What an array is made of: named devices, or memory, or nothing at all. */
struct array_stock {
	/* Not options: the verb sets them.  "-" or "missing" stands for an absent member. */
	const char *const *devices;
	unsigned int nr_devices;

	struct array_ram ram;
	unsigned int nr_null;

	u64 member_bytes; /* use no more of each; 0 is no limit */
	u64 cache_bytes; /* a volatile write cache on each member */
	bool faults; /* a raidsim-disk under each member, even with no model */
	bool is_volatile, assume_clean, force;

	/* Not an option: the array is removed at exit, and until then Ctrl-C is deferred. */
	bool temporary;
};

/* --ram, --null, --member-size, --cache, --faults, --volatile, --assume-clean, --force */
extern const struct option_group array_stock_group;

/*
 * Makes /dev/mapper/@name, or leaves nothing behind.  It takes shape->members from
 * @stock if that is 0, and calls shape_finish().  A first sync is not waited for.
 */
int array_create(const char *name, struct shape *shape, const struct array_stock *stock);

/* Starts a persistent array from stock->devices, in any order.  They give the geometry. */
int array_assemble(const char *name, struct shape *shape, const struct array_stock *stock);

/* Also removes what was stacked under it here, and warns if a modelled disk was too slow. */
int array_remove(const char *name);

/* "/dev/mapper/@name", to be freed. */
char *array_path(const char *name);

#endif
