/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Range locks.  They are granted in order of arrival, and only ranges that
 * overlap wait for each other.  Nobody sleeps here: a waiter leaves a work item.
 */
#ifndef RS_ARRAY_LOCK_H
#define RS_ARRAY_LOCK_H

#include <linux/spinlock.h>
#include <linux/workqueue.h>

#include "core/raid/layout.h"

#define RS_LOCK_BUCKETS 256

/* Ranges hash to buckets by zone.  None is longer than a zone, so it has two at most. */
struct rs_locks {
	u32 zone_shift;
	struct workqueue_struct *wq; /* takes the work of a lock that had to wait */
	struct rs_lock_bucket {
		spinlock_t lock; /* guards claims */
		struct list_head claims; /* oldest first */
	} ____cacheline_aligned_in_smp buckets[RS_LOCK_BUCKETS];
};

struct rs_lock {
	/* Set by the owner. */
	struct rs_span span;
	bool shared;
	struct work_struct *granted;

	atomic_t blockers; /* older claims that conflict */
	struct rs_claim {
		struct list_head link;
		struct rs_lock *lock;
	} claims[2];
};

void rs_locks_init(struct rs_locks *locks, u64 longest_span, struct workqueue_struct *wq);

/* Returns whether the lock is held.  If not, lock->granted is queued once it is. */
bool rs_lock_acquire(struct rs_locks *locks, struct rs_lock *lock);

/* Works in any context. */
void rs_lock_release(struct rs_locks *locks, struct rs_lock *lock);

#endif
