/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Who waits for whom among range locks.  They are granted in order of arrival,
 * and only ranges that overlap wait for each other.
 *
 * Ranges hash to buckets by zone.  None is longer than a zone, so it has two
 * buckets at most.  It stakes a claim in each, and is held once no claim of its
 * own has a blocker.  A bucket is a list of claims, oldest first, and is the
 * caller's to keep and to guard.
 */
#ifndef RS_CORE_CLAIM_H
#define RS_CORE_CLAIM_H

#include "cut.h"

#define RS_LOCK_BUCKETS 256

struct rs_range {
	/* Set by the owner. */
	struct rs_span span;
	bool shared;
	u32 kind; /* writes of one kind may be combined; 0 for any other range */
	struct rs_span sectors; /* of such a write */

	struct rs_claim {
		struct rs_claim *younger, **link;
		struct rs_range *range;
		u32 blockers; /* older claims that conflict */
	} claims[2];
};

/*
 * What a request or a piece locks.  Parity ties a row's sectors together, so
 * levels 5 and 6 lock rows; copies need only agree on the order of writes that really
 * overlap, so the other levels lock array sectors.
 */
static inline struct rs_span rs_lock_span(const struct rs_geometry *geo, struct rs_span sectors)
{
	return geo->parities ? rs_touched_rows(geo, sectors) : sectors;
}

static inline u32 rs_zone_shift(const struct rs_geometry *geo)
{
	const u64 sectors = (u64)rs_max_request_sectors(geo) + geo->stripe_sectors;
	const u64 longest = geo->parities ? div_u64(sectors, geo->columns) : sectors;
	u32 shift = 0;

	while (BIT_ULL(shift) < longest)
		shift++;
	return shift;
}

/* The lower comes first.  They may be the same, and then only the first claim is used. */
static inline void rs_find_buckets(u32 zone_shift, struct rs_span span, u32 buckets[2])
{
	const u32 first = (span.start >> zone_shift) % RS_LOCK_BUCKETS;
	const u32 last = ((span.end - 1) >> zone_shift) % RS_LOCK_BUCKETS;

	buckets[0] = min(first, last);
	buckets[1] = max(first, last);
}

static inline bool rs_ranges_conflict(const struct rs_range *a, const struct rs_range *b)
{
	return rs_spans_overlap(a->span, b->span) && !(a->shared && b->shared);
}

/* Stakes the range's @nth claim.  Returns whether that must wait. */
static inline bool rs_claim_stake(struct rs_claim **bucket, struct rs_range *range, u32 nth)
{
	struct rs_claim **link = bucket;
	u32 blockers = 0;

	for (; *link; link = &(*link)->younger)
		blockers += rs_ranges_conflict((*link)->range, range);
	range->claims[nth] = (struct rs_claim){ NULL, link, range, blockers };
	*link = &range->claims[nth];
	return blockers;
}

/* Calls @freed for each claim that waited for this one alone, oldest first. */
static inline void rs_claim_withdraw(struct rs_claim *claim,
				     void (*freed)(struct rs_range *range, void *context),
				     void *context)
{
	*claim->link = claim->younger;
	if (claim->younger)
		claim->younger->link = claim->link;

	for (struct rs_claim *other = claim->younger; other; other = other->younger)
		if (rs_ranges_conflict(other->range, claim->range) && !--other->blockers)
			freed(other->range, context);
}

/*
 * Finds the write that continues a @held one, and waits for nothing else and for no
 * other rows.  Its claim is to be withdrawn, which frees nobody.  Both have one bucket.
 */
static inline struct rs_range *rs_claim_find_sequel(const struct rs_range *held)
{
	for (const struct rs_claim *other = held->claims[0].younger; other;
	     other = other->younger) {
		struct rs_range *range = other->range;

		if (range->kind == held->kind && other->blockers == 1 &&
		    range->sectors.start == held->sectors.end &&
		    range->span.start >= held->span.start && range->span.end <= held->span.end)
			return range;
	}
	return NULL;
}

#endif
