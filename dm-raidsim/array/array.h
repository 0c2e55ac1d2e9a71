/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One table's array.  Documentation/design.rst walks a write through its parts. */
#ifndef RS_ARRAY_ARRAY_H
#define RS_ARRAY_ARRAY_H

#include <linux/device-mapper.h>
#include <linux/mempool.h>
#include <linux/workqueue.h>

#include "bitmap.h"
#include "core/raid/super.h"
#include "core/raid/table.h"
#include "lock.h"
#include "metadata.h"
#include "pages.h"
#include "roster.h"
#include "sheet.h"
#include "stats.h"
#include "sync.h"

#define DM_MSG_PREFIX "raidsim"

/* Work on one of these may wait only for work on those after it. */
enum rs_workqueue {
	RS_WQ_SYNC,
	RS_WQ_BATCH,
	RS_WQ_STARVED,
	RS_WQ_REPAIR,
	RS_WQ_META,
	RS_WQ_PIECE,
	RS_WQ_QUEUE,
	RS_WORKQUEUES
};

struct rs_array {
	/* Fixed once the array has started. */
	struct dm_target *ti;
	struct rs_geometry geo;
	struct rs_identity identity;
	u64 rows;
	u32 data_sector; /* where row 0 lies on a member */
	u32 max_request_sectors;
	dev_t devt;
	bool persistent;
	bool writable;
	bool format, assume_clean, force; /* as the table said */

	/* Messages change the live ones under state_lock; read with rs_setting(). */
	u64 settings[RS_SETTINGS];
	u32 settings_given;

	/* Guards what roster, metadata, bitmap and sync say it does.  No healthy I/O takes it. */
	spinlock_t state_lock;
	bool running; /* between resume and suspend */
	struct rs_roster roster;
	struct rs_metadata metadata;
	struct rs_bitmap bitmap;
	struct rs_sync sync;

	struct rs_locks locks;
	struct rs_stats stats;
	struct mutex stats_mutex;
	struct rs_balance balance;
	atomic_t busy[RS_MAX_MEMBERS]; /* mirrors: a member's accesses and queued jobs */
	struct rs_queue *queues; /* one for each member, if there is a queue_depth */
	struct rs_batch __percpu *batches;
	struct workqueue_struct *wq[RS_WORKQUEUES];

	struct bio_set bios;
	mempool_t pieces;
	struct rs_pages pages;
	struct page *sink; /* takes the parity that read_through passes over */

	struct rs_sheet repair_sheet; /* owned by the repair worker */
	atomic64_t repaired_sectors;

	struct rs_admission *admission; /* until it has started */

	/* Written under the registry's mutex. */
	struct list_head registered;
	bool started;
	bool superseded;
};

static inline u64 rs_setting(const struct rs_array *array, enum rs_option option)
{
	return READ_ONCE(array->settings[option]);
}

static inline const char *rs_array_name(const struct rs_array *array)
{
	return dm_table_device_name(array->ti->table);
}

/* Returns NULL if memory is short.  The array has no devices yet. */
struct rs_array *rs_array_new(struct dm_target *ti, const struct rs_table *table);
void rs_array_free(struct rs_array *array);

#endif
