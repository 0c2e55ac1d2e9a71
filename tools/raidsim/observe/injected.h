/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The faults that were injected under a watched array, and the accesses that they held up. */
#ifndef RAIDSIM_OBSERVE_INJECTED_H
#define RAIDSIM_OBSERVE_INJECTED_H

#include "dm/array/status.h"
#include "observe/capture.h"

#define INJECTED_HITS 1024

/* The latest hits of faults that make a request wait.  All zeroes is empty. */
struct injected {
	struct injected_hit {
		u64 time_ns;
		u64 sector;
		u32 dev;
		const char *mode;
	} hits[INJECTED_HITS];
	u64 count;
};

void injected_add(struct injected *injected, u64 time_ns, const struct capture_fault *fault);
/* The mode of a fault that held up an access which ended at @time_ns, or NULL. */
const char *injected_find(const struct injected *injected, u64 time_ns,
			  const struct rs_access_record *access);

/* The faults in force now, to be freed: "delay 20ms on write (member 2)", or "none". */
char *injected_describe(const struct status *array);

#endif
