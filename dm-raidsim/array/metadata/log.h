/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The log that closes the write hole.  A write to part of a stripe is on record, new
 * data and parity alike, before any of it is written in place.  Other writes go past
 * the log, under the bitmap.  Documentation/log.rst has the reasoning.
 */
#ifndef RS_ARRAY_LOG_H
#define RS_ARRAY_LOG_H

#include "core/raid/ring.h"
#include "metadata.h"

/* One pass of a piece. */
struct rs_log_entry {
	struct list_head link;
	struct work_struct *logged; /* queued on RS_WQ_PIECE */
	const struct rs_plan *plan;
	const struct rs_stripe_buffer *buffer;
	const u8 *strips; /* by member */
};

struct rs_log {
	/* Fixed once the array has started. */
	struct rs_metadata *meta;
	u64 id; /* 0 if the array has no log */
	struct rs_raw_record *record; /* RS_RECORD_BLOCKS of virtual memory */
	struct work_struct work;

	spinlock_t lock; /* guards the two lists */
	struct list_head entries;
	struct list_head waiters; /* for a checkpoint */

	/* These need no lock. */
	atomic_t applying; /* entries that are logged, and not yet written in place */
	wait_queue_head_t applied;
	bool open; /* this table has written a marker */
	DECLARE_BITMAP(live, RS_STRIPE_SET_BITS); /* stripes that have records */
	DECLARE_BITMAP(unflushed, RS_STRIPE_SET_BITS); /* stripes that were written without */

	/* Owned by the worker or, while the array is suspended, by its caller. */
	struct rs_raw_marker marker;
	struct rs_ring ring;
	struct rs_waited_group io;
};

void rs_log_init(struct rs_log *log, struct rs_metadata *meta);
int rs_log_allocate(struct rs_log *log);
void rs_log_destroy(struct rs_log *log);

/* Makes every record needless, and opens a generation.  Returns false if the array has failed. */
bool rs_log_checkpoint(struct rs_log *log);
void rs_log_suspend(struct rs_log *log);

/* Waits until the superblocks record every member that has failed or joined. */
void rs_log_settle(struct rs_log *log);

/* Writes log->record at the heads of some rings. */
void rs_log_send_record(struct rs_log *log, u64 holders);

/* Adds @sectors of log->record, from its sector @first on, to a bio with room for them. */
void rs_log_add_to_bio(const struct rs_log *log, struct bio *bio, u32 first, u32 sectors);

/* Of a marker or a record. */
__le32 rs_log_checksum(const void *raw, size_t bytes);

/* The rest work in any context, for the holder of a lock on the rows. */

/* Unless the array has failed by then, the entry is logged when its work is queued. */
void rs_log_add(struct rs_log *log, struct rs_log_entry *entry);
/* Follows that, once the entry is written in place or given up. */
void rs_log_applied(struct rs_log *log);

/* For a write that is not logged.  If this returns false, it wakes @waiter when that changes. */
bool rs_log_may_bypass(struct rs_log *log, struct rs_span rows, struct rs_waiter *waiter);
/* Follows that, once the write has ended. */
void rs_log_bypassed(struct rs_log *log, struct rs_span rows);

#endif
