/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Devices that were members of a running array, and may hold what it lacks. */
#ifndef RAIDSIM_DM_ARRAY_FORMER_H
#define RAIDSIM_DM_ARRAY_FORMER_H

#include "core/raid/super.h"
#include "dm/array/status.h"

/* Whether @path has a superblock of this array, which is then in *@super. */
bool former_read(const struct status *status, const char *path, struct rs_super *super);

/* Refuses, naming --force, if the device may have the only copy of something. */
int former_check_expendable(const struct status *status, const char *path,
			    const struct rs_super *super);

#endif
