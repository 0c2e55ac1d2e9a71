/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The worker that keeps the superblocks and the bitmap on disk up to date, and
 * raises device-mapper events.  For a volatile array it does only the latter.
 */
#ifndef RS_ARRAY_METADATA_H
#define RS_ARRAY_METADATA_H

#include <linux/workqueue.h>

#include "core/raid/ledger.h"
#include "volley.h"

struct rs_metadata {
	struct work_struct commit;
	struct delayed_work sweep;

	/* Written under state_lock. */
	bool open; /* I/O is allowed: the array runs, or is being suspended */
	bool untouched; /* this table has not yet written any data */
	bool changed; /* the ledger needs a commit */
	bool advanced; /* so it does, but the next sweep is soon enough */
	bool owed; /* no write may be acknowledged until that is done */
	bool event_due;
	struct list_head waiters; /* tasks */

	/* Owned by the worker. */
	struct rs_ledger snapshot;
	struct rs_waited_volley io;
	u32 copy;
	blk_opf_t bitmap_flags;
};

struct rs_task;

void rs_metadata_init(struct rs_array *array);
void rs_metadata_resume(struct rs_array *array);
/* Leaves the members clean, if nothing is suspect. */
void rs_metadata_suspend(struct rs_array *array);

/* Commits what there is to commit, and waits for that. */
void rs_metadata_checkpoint(struct rs_array *array);

/* These need state_lock. */
void rs_metadata_owe(struct rs_array *array);
void rs_metadata_raise_event(struct rs_array *array);

/* These work in any context. */
void rs_metadata_before_write(struct rs_array *array);
/* Wakes @task once its rows are marked on disk, or the array has failed. */
void rs_metadata_mark(struct rs_array *array, struct rs_task *task);
/* If this returns false, it wakes @task when that has changed. */
bool rs_metadata_is_current(struct rs_array *array, struct rs_task *task);

#endif
