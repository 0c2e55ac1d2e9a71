/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Giving a running array a new table. */
#ifndef RAIDSIM_DM_ARRAY_RELOAD_H
#define RAIDSIM_DM_ARRAY_RELOAD_H

#include "dm/array/line.h"
#include "dm/array/status.h"

struct reload {
	struct status status;
	struct line line; /* starts as the running table; the caller edits it */
	int lock_fd;
};

/* Keeps other changes, and Ctrl-C, out until reload_end().  NULL after reporting why. */
struct reload *reload_begin(const char *array);
/* Whether the member has a fault that holds requests. */
bool reload_may_hang(const struct status_member *member);
/* Refuses while a member, other than those in the set @leaving, may hold up a reload. */
int reload_check_ready(const struct reload *reload, u64 leaving);
/* Loads the edited table, at the length in the status, which restarts the array's counters. */
int reload_commit(const struct reload *reload);
/* Removes the subdevs that are left unused, frees @reload, and passes @result on. */
int reload_end(struct reload *reload, int result);

#endif
