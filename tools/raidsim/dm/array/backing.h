/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What an array is made of: named devices, or memory, or nothing at all. */
#ifndef RAIDSIM_DM_ARRAY_BACKING_H
#define RAIDSIM_DM_ARRAY_BACKING_H

#include "util/options.h"

struct array_ram {
	unsigned int count;
	u64 bytes; /* of each */
};

struct array_backing {
	/* Not options: the verb sets them.  "-" or "missing" stands for an absent member. */
	const char *const *devices;
	unsigned int nr_devices;

	struct option_list spares; /* paths */
	struct array_ram ram;
	unsigned int nr_null;

	u64 member_bytes; /* use no more of each; 0 is no limit */
	u64 cache_bytes; /* a volatile write cache on each member */
	bool faults; /* a raidsim-disk under each member, even with no model */
	bool is_volatile, assume_clean, force;
	bool read_only, rename; /* only for an array that exists already */

	/* Not an option: the array is removed at exit, and until then Ctrl-C is deferred. */
	bool temporary;
};

/* --spare, --ram, --null, --member-size, --volatile, --assume-clean, --force, and: */
extern const struct option_group array_backing_group;
/* --cache and --faults alone, for members that exist already. */
extern const struct option_group array_disk_group;

#endif
