/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Range locks, in the order that core/raid/claim.h gives them.  Nobody sleeps
 * here: a waiter leaves a work item.
 */
#ifndef RS_ARRAY_LOCK_H
#define RS_ARRAY_LOCK_H

#include <linux/hrtimer.h>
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
	bool fills_stripe; /* if it has a kind: a holder that lingers is to go on */

	atomic_t waiting; /* claims that have blockers */
	struct hrtimer *linger; /* if it has a kind; under the bucket's lock */
};

void rs_locks_init(struct rs_locks *locks, const struct rs_geometry *geo,
		   struct workqueue_struct *wq);

/* Returns whether the lock is held.  If not, lock->granted is queued once it is. */
bool rs_lock_acquire(struct rs_locks *locks, struct rs_lock *lock);

/*
 * For a lock that is held and has a kind: takes over the write that continues it, whose
 * own lock is then no more.  If there is none it starts @linger, unless that is NULL.  The
 * timer must queue lock->granted, which also happens as soon as the stripe can be filled.
 */
struct rs_lock *rs_lock_take_sequel(struct rs_locks *locks, struct rs_lock *lock,
				    struct hrtimer *linger);

/* Works in any context. */
void rs_lock_release(struct rs_locks *locks, struct rs_lock *lock);

#endif
