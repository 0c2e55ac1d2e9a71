/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Range locks, in the order that core/raid/claim.h gives them.  Nobody sleeps
 * here: a waiter leaves a work item.
 */
#ifndef RS_ARRAY_LOCK_H
#define RS_ARRAY_LOCK_H

#include <linux/spinlock.h>
#include <linux/workqueue.h>

#include "core/raid/claim.h"

struct rs_locks {
	u32 zone_shift;
	struct workqueue_struct *wq; /* takes the work of a lock that had to wait */
	struct rs_lock_bucket {
		spinlock_t lock; /* guards the claims */
		struct rs_claim *oldest;
	} ____cacheline_aligned_in_smp buckets[RS_LOCK_BUCKETS];
};

struct rs_lock {
	/* Set by the owner. */
	struct rs_range range;
	struct work_struct *granted;

	atomic_t waiting; /* claims that have blockers */
};

void rs_locks_init(struct rs_locks *locks, const struct rs_geometry *geo,
		   struct workqueue_struct *wq);

/* Returns whether the lock is held.  If not, lock->granted is queued once it is. */
bool rs_lock_acquire(struct rs_locks *locks, struct rs_lock *lock);

/* Works in any context. */
void rs_lock_release(struct rs_locks *locks, struct rs_lock *lock);

#endif
