/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The power switch of a disk, or of its whole shelf. */
#ifndef RS_DISK_POWER_H
#define RS_DISK_POWER_H

#include "disk.h"

/*
 * Call both with the enclosure's lock held.  Requests that the cut ends at once
 * go on @done.  The worker empties the cache later.
 */
void rs_power_cut(struct rs_disk *disk, const struct rs_power_cut *cut, struct list_head *done);
void rs_power_on(struct rs_disk *disk, bool whole_shelf);

/* Sleeps until the caches have suffered the cut.  Fails only if the caller is killed. */
int rs_power_settle(const struct rs_disk *disk, bool whole_shelf);

#endif
