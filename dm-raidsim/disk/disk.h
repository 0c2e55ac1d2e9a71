/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One raidsim-disk target.  Documentation/disk-target.rst is its manual.
 *
 * Locks, outermost first:
 *	the registry of enclosures (enclosure.c)
 *	disk->faults_mutex
 *	disk->enclosure->lock, a spinlock that interrupts take
 */
#ifndef RS_DISK_DISK_H
#define RS_DISK_DISK_H

#include <linux/device-mapper.h>
#include <linux/workqueue.h>

#include "../core/drive/drive.h"
#include "../core/drive/rule.h"

#define DM_MSG_PREFIX "raidsim-disk"

#define RS_DISK_DEFAULT_SEED 1

struct rs_disk_counters {
	u64 accesses;
	u64 busy_ns;
	u64 too_slow;
	u64 late;
	u64 late_sum_ns;
	u64 late_max_ns;
};

struct rs_disk {
	/* Constant after construction. */
	struct dm_dev *dev;
	sector_t offset;
	struct dm_target *ti;
	dev_t devt; /* of the mapped device, for tracepoints */
	u32 block_sectors;
	u32 slot;
	u64 seed;
	u64 cache_bytes;
	bool modelled;
	struct rs_model given_model; /* as the table has it */
	struct rs_model model;
	struct rs_enclosure *enclosure;
	struct rs_cache *cache; /* or NULL */
	struct bio_set bios;
	struct workqueue_struct *workqueue;
	struct work_struct work;
	struct page *scratch; /* the worker's */

	/* Nothing to do but remap.  Written under the enclosure's lock, read without. */
	bool plain;

	/* Changed under both this mutex and the enclosure's lock; read under either. */
	struct mutex faults_mutex;
	struct list_head faults;
	u32 nr_faults;
	u32 last_fault_id;

	/* Changed under both the registry's lock and the enclosure's; read under either. */
	struct list_head enclosure_node;

	/* Under the enclosure's lock. */
	bool started; /* resumed at least once */
	bool draining; /* being suspended: hold nothing back */
	bool powered;
	bool cut_pending; /* the cache has yet to suffer @cut, which is constant meanwhile */
	struct rs_power_cut cut;
	u32 power_cuts;
	u32 nr_hung;
	struct list_head ios; /* all that are past the plain path */
	struct list_head deferred; /* those that wait for the worker */
	struct rs_drive drive;
	struct rs_disk_counters counters;
};

/* Call with the enclosure's lock held, after changing anything that this reads. */
static inline void rs_disk_update_plain(struct rs_disk *disk)
{
	WRITE_ONCE(disk->plain,
		   !disk->modelled && !disk->cache && !disk->nr_faults && disk->powered);
}

#endif
