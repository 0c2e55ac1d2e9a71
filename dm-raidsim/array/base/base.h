/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What every part of an array needs: its shape, settings, locks, counters and workqueues. */
#ifndef RS_ARRAY_BASE_H
#define RS_ARRAY_BASE_H

#include <linux/device-mapper.h>
#include <linux/workqueue.h>

#include "stripe_cache.h"
#include "lock.h"
#include "stats.h"

#define DM_MSG_PREFIX "raidsim"

/* Work on one of these may wait only for work on those after it. */
enum rs_workqueue {
	RS_WQ_SYNC,
	RS_WQ_BATCH,
	RS_WQ_STARVED,
	RS_WQ_REPAIR,
	RS_WQ_LOG,
	RS_WQ_META,
	RS_WQ_PIECE,
	RS_WQ_QUEUE,
	RS_WQ_SUBMIT,
	RS_WORKQUEUES
};

struct rs_base {
	/* Fixed once the array has started. */
	struct dm_target *ti;
	struct rs_geometry geo;
	u64 rows;
	u32 data_sector; /* where row 0 lies on a member */
	u32 block_bytes;
	u32 max_request_sectors;
	dev_t devt;
	bool persistent;
	bool writable;
	struct workqueue_struct *wq[RS_WORKQUEUES];

	/* Messages change the live ones, under the lock that the status takes; use rs_setting(). */
	u64 settings[RS_SETTINGS];
	u32 settings_given;

	struct rs_stats stats;
	struct rs_locks locks;
	struct rs_stripe_cache cache;
};

/* Work that is queued on RS_WQ_PIECE when what it waits for has happened. */
struct rs_waiter {
	struct work_struct work;
	struct list_head link;
	struct rs_span rows; /* that it waits to write, if any */
};

static inline u64 rs_setting(const struct rs_base *base, enum rs_option option)
{
	return READ_ONCE(base->settings[option]);
}

static inline const char *rs_name(const struct rs_base *base)
{
	return dm_table_device_name(base->ti->table);
}

/* Destroy it even if this fails.  The same goes for every other part of an array. */
int rs_base_init(struct rs_base *base, struct dm_target *ti, const struct rs_table *table);
/* Waits for all work, and allows no more. */
void rs_base_stop(struct rs_base *base);

#endif
