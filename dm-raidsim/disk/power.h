/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The power switch of a disk, or of its whole shelf.  Call with the enclosure's lock held. */
#ifndef RS_DISK_POWER_H
#define RS_DISK_POWER_H

#include "disk.h"

/* Requests that the cut ends at once go on @done.  The worker empties the cache later. */
void rs_power_cut(struct rs_disk *disk, const struct rs_power_cut *cut, struct list_head *done);
void rs_power_on(struct rs_disk *disk, bool whole_shelf);

#endif
