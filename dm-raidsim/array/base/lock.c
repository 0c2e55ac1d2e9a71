// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/log2.h>

#include "lock.h"

void rs_locks_init(struct rs_locks *locks, u64 longest_span, struct workqueue_struct *wq)
{
	locks->wq = wq;
	locks->zone_shift = order_base_2(longest_span);
	for (u32 i = 0; i < RS_LOCK_BUCKETS; i++) {
		spin_lock_init(&locks->buckets[i].lock);
		INIT_LIST_HEAD(&locks->buckets[i].claims);
	}
}

/* In address order, which is the order of locking.  They may be the same. */
static void find_buckets(struct rs_locks *locks, struct rs_span span,
			 struct rs_lock_bucket *buckets[2])
{
	const u32 first = (span.start >> locks->zone_shift) % RS_LOCK_BUCKETS;
	const u32 last = ((span.end - 1) >> locks->zone_shift) % RS_LOCK_BUCKETS;

	buckets[0] = &locks->buckets[min(first, last)];
	buckets[1] = &locks->buckets[max(first, last)];
}

static bool conflict(const struct rs_lock *a, const struct rs_lock *b)
{
	return rs_spans_overlap(a->span, b->span) && !(a->shared && b->shared);
}

/* Returns the number of claims that this one must wait for. */
static int stake(struct rs_lock_bucket *bucket, struct rs_lock *lock, struct rs_claim *claim)
{
	const struct rs_claim *older;
	int blockers = 0;

	list_for_each_entry(older, &bucket->claims, link)
		blockers += conflict(older->lock, lock);
	claim->lock = lock;
	list_add_tail(&claim->link, &bucket->claims);
	return blockers;
}

bool rs_lock_acquire(struct rs_locks *locks, struct rs_lock *lock)
{
	struct rs_lock_bucket *buckets[2];
	unsigned long flags;
	int blockers;

	find_buckets(locks, lock->span, buckets);

	/* Both claims are staked at once, or two locks could each be the older. */
	spin_lock_irqsave(&buckets[0]->lock, flags);
	blockers = stake(buckets[0], lock, &lock->claims[0]);
	if (buckets[1] == buckets[0]) {
		atomic_set(&lock->blockers, blockers);
	} else {
		spin_lock_nested(&buckets[1]->lock, SINGLE_DEPTH_NESTING);
		blockers += stake(buckets[1], lock, &lock->claims[1]);
		atomic_set(&lock->blockers, blockers);
		spin_unlock(&buckets[1]->lock);
	}
	spin_unlock_irqrestore(&buckets[0]->lock, flags);
	return !blockers;
}

static void withdraw(struct rs_locks *locks, struct rs_lock_bucket *bucket, struct rs_claim *claim)
{
	struct rs_claim *younger = claim;
	unsigned long flags;

	spin_lock_irqsave(&bucket->lock, flags);
	list_for_each_entry_continue(younger, &bucket->claims, link)
		if (conflict(younger->lock, claim->lock) &&
		    atomic_dec_and_test(&younger->lock->blockers))
			queue_work(locks->wq, younger->lock->granted);
	list_del(&claim->link);
	spin_unlock_irqrestore(&bucket->lock, flags);
}

void rs_lock_release(struct rs_locks *locks, struct rs_lock *lock)
{
	struct rs_lock_bucket *buckets[2];

	find_buckets(locks, lock->span, buckets);
	withdraw(locks, buckets[0], &lock->claims[0]);
	if (buckets[1] != buckets[0])
		withdraw(locks, buckets[1], &lock->claims[1]);
}
