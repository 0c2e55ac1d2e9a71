/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Giving a running array a new table. */
#ifndef RAIDSIM_DM_CHANGE_H
#define RAIDSIM_DM_CHANGE_H

#include "dm/line.h"
#include "dm/status.h"

struct change {
	struct status status;
	struct line line; /* starts as the running table; the caller edits it */
	int lock_fd;
};

/* Keeps other changes, and Ctrl-C, out until change_end().  NULL after reporting why. */
struct change *change_begin(const char *array);
/* Refuses while a member, other than those in the set @leaving, may hold up a reload. */
int change_check_ready(const struct change *change, u64 leaving);
/* Loads the edited table, which restarts the array's counters. */
int change_commit(const struct change *change);
/* Removes the parts that are left unused, frees @change, and passes @result on. */
int change_end(struct change *change, int result);

#endif
