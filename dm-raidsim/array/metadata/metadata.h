/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The worker that keeps the superblocks and the bitmap on disk up to date, and
 * raises device-mapper events.  For a volatile array it does only the latter.
 */
#ifndef RS_ARRAY_METADATA_H
#define RS_ARRAY_METADATA_H

#include "array/member/access.h"
#include "bitmap.h"

struct rs_metadata {
	struct rs_base *base;
	struct rs_members *members;
	struct work_struct commit;
	struct delayed_work sweep;
	struct work_struct clean; /* a sweep that spares no idle region */
	struct completion cleaned;
	struct rs_bitmap bitmap;
	u64 epoch_id;
	bool written; /* a write has ended since the last commit began; no lock */

	/* Written under the members' lock. */
	struct rs_identity identity; /* fixed once the array has started */
	bool open; /* I/O is allowed: the array runs, or is being suspended */
	bool untouched; /* this table has not yet written any data */
	struct list_head waiters;

	/* Owned by the worker. */
	struct rs_states snapshot;
	struct rs_waited_group io;
	u32 step; /* 0 for each member's older superblock, then 1 for its other */
	blk_opf_t bitmap_flags;
	u32 bitmap_sector;
	u64 markers; /* the members that took the last marks */
};

int rs_metadata_init(struct rs_metadata *meta, struct rs_members *members);
/* The first allows commits alone, for the replay of the log. */
void rs_metadata_open(struct rs_metadata *meta);
void rs_metadata_resume(struct rs_metadata *meta);
/* Leaves the members clean, if nothing is suspect. */
void rs_metadata_suspend(struct rs_metadata *meta);

/* Does the same for an array that runs on, at a shutdown.  It gives up after a while. */
void rs_metadata_shut_down(struct rs_metadata *meta);

/* Commits what there is to commit, and waits for that. */
void rs_metadata_checkpoint(struct rs_metadata *meta);

/* Has the worker look at what has changed.  Needs the members' lock. */
void rs_metadata_review(struct rs_metadata *meta);

/* The rest work in any context. */
void rs_metadata_before_write(struct rs_metadata *meta);
/* Has @rows marked on disk.  Wakes @waiter, if any, once they are or the array has failed. */
void rs_metadata_mark(struct rs_metadata *meta, struct rs_span rows, struct rs_waiter *waiter);
/* If this returns false, it wakes @waiter when that has changed. */
bool rs_metadata_is_current(struct rs_metadata *meta, struct rs_waiter *waiter);

/* The next sweep then commits, so that an image from before this write is known to be old. */
static inline void rs_metadata_after_write(struct rs_metadata *meta)
{
	if (unlikely(!READ_ONCE(meta->written)))
		WRITE_ONCE(meta->written, true);
}

/* Whether a write can do without rs_metadata_before_write() and rs_metadata_is_current(). */
static inline bool rs_metadata_is_quiet(const struct rs_metadata *meta)
{
	/* Pairs with the release in rs_metadata_before_write(). */
	return !smp_load_acquire(&meta->untouched) && !READ_ONCE(meta->members->commit_needed);
}

static inline bool rs_metadata_any_suspect(const struct rs_metadata *meta, struct rs_span rows)
{
	return unlikely(READ_ONCE(meta->bitmap.nr_suspect)) &&
	       rs_bitmap_any_suspect(&meta->bitmap, rows);
}

/* Whether the copies or the parity of @rows are known to agree with the data. */
static inline bool rs_metadata_is_consistent(const struct rs_metadata *meta, struct rs_span rows)
{
	return rows.end <= READ_ONCE(meta->members->synced_rows) &&
	       !rs_metadata_any_suspect(meta, rows);
}

/*
 * Whether data may be worked out from parity.  That holds before the first sync
 * too: there a write makes its rows' parity afresh, and other rows hold nothing.
 */
static inline bool rs_metadata_trusts_parity(const struct rs_metadata *meta, struct rs_span rows)
{
	return !rs_metadata_any_suspect(meta, rows) || rs_bitmap_trusts_suspects(&meta->bitmap);
}

#endif
