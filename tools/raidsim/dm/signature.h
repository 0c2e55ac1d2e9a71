/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a device or file holds: whatever libblkid knows, or our own superblock. */
#ifndef RAIDSIM_DM_SIGNATURE_H
#define RAIDSIM_DM_SIGNATURE_H

#include "core/raid/super.h"

/* Sets *@what to "an ext4 filesystem" or the like, to be freed, or to NULL if it is blank. */
int signature_find(const char *path, char **what);
/* Erases all that signature_find() would find. */
int signature_wipe(const char *path);
/* Returns an enum rs_super_verdict, or an error. */
int signature_read_super(const char *path, struct rs_super *super);

#endif
