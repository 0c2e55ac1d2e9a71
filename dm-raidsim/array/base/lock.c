// SPDX-License-Identifier: GPL-2.0-or-later
#include "lock.h"
#include "core/raid/stream.h"

void rs_locks_init(struct rs_locks *locks, const struct rs_geometry *geo,
		   struct workqueue_struct *wq)
{
	locks->wq = wq;
	locks->zone_shift = rs_zone_shift(geo);
	for (u32 i = 0; i < RS_LOCK_BUCKETS; i++) {
		spin_lock_init(&locks->buckets[i].lock);
		locks->buckets[i].oldest = NULL;
	}
}

static void end_lingering(struct rs_locks *locks, const struct rs_claim *claim,
			  const struct rs_range *waiter)
{
	for (; claim->range != waiter; claim = claim->younger) {
		struct rs_lock *holder = container_of(claim->range, struct rs_lock, range);

		if (claim->range->kind && holder->linger &&
		    rs_ranges_conflict(claim->range, waiter) &&
		    hrtimer_try_to_cancel(holder->linger) == 1)
			queue_work(locks->wq, holder->granted);
	}
}

bool rs_lock_acquire(struct rs_locks *locks, struct rs_lock *lock)
{
	struct rs_lock_bucket *low, *high;
	unsigned long flags;
	u32 buckets[2];
	int waiting;

	rs_find_buckets(locks->zone_shift, lock->range.span, buckets);
	low = &locks->buckets[buckets[0]];
	high = &locks->buckets[buckets[1]];

	/* Both claims are staked at once, or two locks could each be the older. */
	spin_lock_irqsave(&low->lock, flags);
	waiting = rs_claim_stake(&low->oldest, &lock->range, 0);
	if (high == low) {
		atomic_set(&lock->waiting, waiting);
		if (waiting && lock->range.kind && lock->fills_stripe)
			end_lingering(locks, low->oldest, &lock->range);
	} else {
		lock->range.kind = 0;
		spin_lock_nested(&high->lock, SINGLE_DEPTH_NESTING);
		waiting += rs_claim_stake(&high->oldest, &lock->range, 1);
		atomic_set(&lock->waiting, waiting);
		spin_unlock(&high->lock);
	}
	spin_unlock_irqrestore(&low->lock, flags);
	return !waiting;
}

static void claim_freed(struct rs_range *range, void *wq)
{
	struct rs_lock *lock = container_of(range, struct rs_lock, range);

	if (atomic_dec_and_test(&lock->waiting))
		queue_work(wq, lock->granted);
}

struct rs_lock *rs_lock_take_sequel(struct rs_locks *locks, struct rs_lock *lock,
				    struct hrtimer *linger)
{
	struct rs_range *sequel;
	unsigned long flags;
	u32 buckets[2];

	rs_find_buckets(locks->zone_shift, lock->range.span, buckets);
	spin_lock_irqsave(&locks->buckets[buckets[0]].lock, flags);
	sequel = rs_claim_find_sequel(&lock->range);
	lock->linger = sequel ? NULL : linger;
	if (sequel) {
		rs_claim_withdraw(&sequel->claims[0], claim_freed, locks->wq);
		lock->range.sectors.end = sequel->sectors.end;
	} else if (linger) {
		hrtimer_start(linger, RS_LINGER_NS, HRTIMER_MODE_REL);
	}
	spin_unlock_irqrestore(&locks->buckets[buckets[0]].lock, flags);
	return sequel ? container_of(sequel, struct rs_lock, range) : NULL;
}

static void withdraw(struct rs_locks *locks, u32 bucket, struct rs_claim *claim)
{
	unsigned long flags;

	spin_lock_irqsave(&locks->buckets[bucket].lock, flags);
	rs_claim_withdraw(claim, claim_freed, locks->wq);
	spin_unlock_irqrestore(&locks->buckets[bucket].lock, flags);
}

void rs_lock_release(struct rs_locks *locks, struct rs_lock *lock)
{
	u32 buckets[2];

	rs_find_buckets(locks->zone_shift, lock->range.span, buckets);
	withdraw(locks, buckets[0], &lock->range.claims[0]);
	if (buckets[1] != buckets[0])
		withdraw(locks, buckets[1], &lock->range.claims[1]);
}
