/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where a running array has lost data, and what its last scrub found. */
#ifndef RAIDSIM_DM_ARRAY_PROBLEMS_H
#define RAIDSIM_DM_ARRAY_PROBLEMS_H

#include "dm/array/status.h"

enum problem_kind {
	PROBLEM_LOST, /* a rebuild could not work it out */
	PROBLEM_UNREADABLE, /* nor could a scrub, when it failed to read */
	PROBLEM_MISMATCH,
	PROBLEM_DOUBTFUL, /* data that shares its parity with the problem before it */
	PROBLEM_KINDS
};

extern const char *const problem_kind_names[PROBLEM_KINDS];

/* Sectors that are contiguous both on the member and in the array. */
struct problem {
	enum problem_kind kind;
	u32 member;
	bool parity; /* if so, it has no array_sector */
	u64 array_sector, member_sector, sectors;
};

struct problems {
	struct problem *items; /* to be freed */
	size_t count, capacity;
	bool complete;
};

/* Does no I/O to the array. */
int problems_read(const struct status *status, struct problems *problems);

#endif
