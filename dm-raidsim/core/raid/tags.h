/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Which blocks the stripe cache holds.  It is direct-mapped: a slot has one block's
 * rows, of any of the members.  The tags are the caller's to keep and to guard.
 */
#ifndef RS_CORE_TAGS_H
#define RS_CORE_TAGS_H

#include "cut.h"
#include "table.h"

struct rs_tag {
	u64 block; /* its first row, over RS_BLOCK_ROWS */
	u64 members;
};

struct rs_tags {
	struct rs_tag *tags;
	u32 slots; /* a power of two, or 0 if there is no cache */
};

/* Whoever asks for a method, a schedule or no merging gets the accesses of the textbook. */
static inline bool rs_writes_by_the_book(const u64 settings[RS_SETTINGS])
{
	return !READ_ONCE(settings[RS_OPT_WRITE_MERGE]) ||
	       READ_ONCE(settings[RS_OPT_WRITE_POLICY]) != RS_WRITE_AUTO ||
	       settings[RS_OPT_PARITY_SCHEDULE] != RS_SCHEDULE_FIFO;
}

/* The cache keeps the pages that were written from, so they must be the array's own. */
static inline u32 rs_tag_slots(const struct rs_geometry *geo, const u64 settings[RS_SETTINGS])
{
	u64 fit = div_u64(settings[RS_OPT_STRIPE_CACHE], geo->members * RS_BLOCK_ROWS * 512);

	if (!geo->parities || !settings[RS_OPT_WRITE_COPY])
		return 0;
	while (fit & (fit - 1))
		fit &= fit - 1;
	return (u32)fit;
}

static inline struct rs_tag *rs_tag_of(const struct rs_tags *cache, u64 block)
{
	return &cache->tags[block & (cache->slots - 1)];
}

static inline u64 rs_tag_members(const struct rs_tag *tag, u64 block)
{
	return READ_ONCE(tag->block) == block ? READ_ONCE(tag->members) : 0;
}

/* The members that it has in all of @rows.  Without the slots' locks this is only a hint. */
static inline u64 rs_tags_hold(const struct rs_tags *cache, struct rs_span rows)
{
	u64 members = U64_MAX;

	for (u64 block = rows.start / RS_BLOCK_ROWS; members && block * RS_BLOCK_ROWS < rows.end;
	     block++)
		members &= rs_tag_members(rs_tag_of(cache, block), block);
	return members;
}

/* The members of which it has at least one band's pre-read. */
static inline u64 rs_tags_may_serve(const struct rs_tags *cache, const struct rs_plan *plan)
{
	u64 members = 0;

	for (u32 i = 0; i < plan->nr_bands; i++)
		members |= plan->bands[i].read & rs_tags_hold(cache, plan->bands[i].rows);
	return members;
}

/*
 * Notes that the members in @known have new contents in all or part of a block, and
 * that those in @unknown may have.  Returns the members whose contents are to be kept.
 */
static inline u64 rs_tag_update(struct rs_tag *tag, u64 block, bool whole, u64 known, u64 unknown)
{
	u64 members = rs_tag_members(tag, block) & ~unknown;

	if (whole && known) {
		WRITE_ONCE(tag->block, block);
		members |= known;
	}
	if (tag->block == block)
		WRITE_ONCE(tag->members, members);
	return members & known;
}

/* A long write that is no part of a stream is seldom followed by another to its stripe. */
static inline bool rs_plan_is_cached(const struct rs_plan *plan, bool in_stream)
{
	return plan->method != RS_METHOD_FULL_STRIPE && (in_stream || hweight64(plan->data) <= 2);
}

/* The members whose rows a band of a write changes, but which are not written. */
static inline u64 rs_band_skips(const struct rs_geometry *geo, const struct rs_plan *plan,
				const struct rs_band *band)
{
	return (band->data | rs_parity_members(geo, plan->stripe)) & ~band->write;
}

#endif
