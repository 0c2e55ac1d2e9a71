/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One raidsim-disk target.  Documentation/disk-target.rst is its manual.
 *
 * The cache, the enclosure and the faults know nothing of this struct or of each
 * other.  io.c moves requests through them, and the other files stand on io.c.
 *
 * Locks, outermost first:
 *	the registry of enclosures (enclosure.c)
 *	disk->faults.mutex
 *	the enclosure's lock, a spinlock that interrupts take
 */
#ifndef RS_DISK_DISK_H
#define RS_DISK_DISK_H

#include <linux/kfifo.h>

#include "cache.h"
#include "enclosure.h"
#include "faults.h"

#define DM_MSG_PREFIX "raidsim-disk"

struct rs_disk_counters {
	u64 accesses;
	u64 busy_ns;
	u64 too_slow;
	u64 late;
	u64 late_sum_ns;
	u64 late_max_ns;
	u64 outcomes[RS_NR_CACHE_OUTCOMES];
	u64 destages;
};

/* Sectors that the model has put on its media, and that the worker has yet to. */
struct rs_destage {
	u64 time_ns;
	u64 sector;
	u32 sectors;
};

struct rs_disk {
	/* Constant after construction. */
	struct dm_dev *dev;
	struct dm_target *ti;
	u32 block_sectors;
	struct rs_disk_table table;
	struct rs_cache *cache; /* or NULL */
	bool destages; /* the model says when @cache writes back */
	struct bio_set bios;
	struct workqueue_struct *workqueue;
	struct work_struct work;
	struct rs_destage *destage_ring; /* the memory of @destaged */
	struct page *scratch; /* the worker's */

	struct rs_bay bay;
	struct rs_faults faults;

	/* The requests, under the enclosure's lock. */
	bool draining; /* being suspended: hold nothing back */
	u32 nr_hung;
	struct list_head ios; /* all that are past the plain path */
	struct list_head deferred; /* those that wait for the worker */
	DECLARE_KFIFO_PTR(destaged, struct rs_destage); /* if @destages */
	bool destages_missed; /* @cache holds data that no destage will store */
	u64 cut_ns; /* when the pending power cut came */
	struct rs_disk_counters counters;
};

#endif
