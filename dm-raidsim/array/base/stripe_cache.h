/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The stripe cache: copies of what the members hold, which stand in for pre-reads.
 * Nothing in it is ever dirty.  Its users hold a range lock on their rows, and whoever
 * changes a member's rows tells it before unlocking.  All of it works in any context.
 */
#ifndef RS_ARRAY_STRIPE_CACHE_H
#define RS_ARRAY_STRIPE_CACHE_H

#include "buffer.h"
#include "core/raid/tags.h"
#include "pages.h"

struct rs_stripe_cache {
	struct rs_tags tags;
	u32 members;
	spinlock_t *locks; /* by slot: each guards its tag and its pages */
	struct page **pages; /* by slot, then by member; a slot keeps those that it has had */
};

/* Some members' rows, in pages that are on @list. */
struct rs_stripe_cache_offer {
	const struct rs_stripe_buffer *buffer;
	const u8 *strips; /* by member */
	struct rs_pages *pool;
	struct rs_page_list *list;
};

int rs_stripe_cache_init(struct rs_stripe_cache *cache, const struct rs_table *table, u64 rows);
void rs_stripe_cache_destroy(struct rs_stripe_cache *cache);

/* Only while there is no I/O. */
void rs_stripe_cache_empty(struct rs_stripe_cache *cache);

/* Copies a member's @rows to a strip.  Returns false if they are not all there. */
bool rs_stripe_cache_fetch(struct rs_stripe_cache *cache, u32 member, struct rs_span rows,
			   const struct rs_stripe_buffer *buffer, u32 strip);

/* Keeps the rows of @known, by taking their pages, and forgets those of @unknown. */
void rs_stripe_cache_store(struct rs_stripe_cache *cache, const struct rs_stripe_cache_offer *offer,
			   struct rs_span rows, u64 known, u64 unknown);

void rs_stripe_cache_forget(struct rs_stripe_cache *cache, struct rs_span rows);

#endif
