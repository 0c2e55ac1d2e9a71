// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/slab.h>

#include "stripe_cache.h"

static u32 slot_of(const struct rs_stripe_cache *cache, u64 block)
{
	return rs_tag_of(&cache->tags, block) - cache->tags.tags;
}

bool rs_stripe_cache_fetch(struct rs_stripe_cache *cache, u32 member, struct rs_span rows,
			   const struct rs_stripe_buffer *buffer, u32 strip)
{
	if (!(rs_tags_hold(&cache->tags, rows) & BIT_ULL(member)))
		return false;

	rs_for_each_block(part, rows) {
		const u64 block = part.start / RS_BLOCK_ROWS;
		const u32 slot = slot_of(cache, block);
		unsigned long flags;
		bool hit;

		spin_lock_irqsave(&cache->locks[slot], flags);
		hit = rs_tag_members(&cache->tags.tags[slot], block) & BIT_ULL(member);
		if (hit)
			rs_copy(rs_buffer_at(buffer, strip, part.start),
				rs_block_at(cache->pages[slot * cache->members + member],
					    part.start),
				rs_span_bytes(part));
		spin_unlock_irqrestore(&cache->locks[slot], flags);
		if (!hit)
			return false;
	}
	return true;
}

/* Gives a member that has no page one that the slot no longer needs, if there is any. */
static void reuse_page(const struct rs_stripe_cache *cache, u32 slot, u32 member)
{
	struct page **pages = &cache->pages[slot * cache->members];

	for (u32 i = 0; i < cache->members && !pages[member]; i++)
		if (!(cache->tags.tags[slot].members & BIT_ULL(i)))
			swap(pages[member], pages[i]);
}

static void keep(struct page **kept, const struct rs_stripe_cache_offer *offer, u32 member,
		 struct rs_span part)
{
	struct page *page = *rs_buffer_block(offer->buffer, offer->strips[member], part.start);

	if (rs_span_bytes(part) == RS_BLOCK_BYTES) {
		rs_pages_trade(offer->pool, offer->list, page, *kept);
		*kept = page;
	} else {
		memcpy(rs_block_at(*kept, part.start), rs_block_at(page, part.start),
		       rs_span_bytes(part));
	}
}

void rs_stripe_cache_store(struct rs_stripe_cache *cache, const struct rs_stripe_cache_offer *offer,
			   struct rs_span rows, u64 known, u64 unknown)
{
	rs_for_each_block(part, rows) {
		const u64 block = part.start / RS_BLOCK_ROWS;
		const u32 slot = slot_of(cache, block);
		unsigned long flags;
		u64 rest;

		spin_lock_irqsave(&cache->locks[slot], flags);
		rest = rs_tag_update(&cache->tags.tags[slot], block,
				     rs_span_bytes(part) == RS_BLOCK_BYTES, known, unknown);
		while (rest) {
			const u32 member = rs_pop_member(&rest);

			reuse_page(cache, slot, member);
			keep(&cache->pages[slot * cache->members + member], offer, member, part);
		}
		spin_unlock_irqrestore(&cache->locks[slot], flags);
	}
}

void rs_stripe_cache_forget(struct rs_stripe_cache *cache, struct rs_span rows)
{
	if (!cache->tags.slots)
		return;

	for (u64 block = rows.start / RS_BLOCK_ROWS; block * RS_BLOCK_ROWS < rows.end; block++) {
		const u32 slot = slot_of(cache, block);
		unsigned long flags;

		/* Only the holder of a lock on all its rows can bring a block in. */
		if (!rs_tag_members(&cache->tags.tags[slot], block))
			continue;
		spin_lock_irqsave(&cache->locks[slot], flags);
		rs_tag_update(&cache->tags.tags[slot], block, false, 0, U64_MAX);
		spin_unlock_irqrestore(&cache->locks[slot], flags);
	}
}

void rs_stripe_cache_empty(struct rs_stripe_cache *cache)
{
	for (u32 slot = 0; slot < cache->tags.slots; slot++)
		cache->tags.tags[slot].members = 0;
}

int rs_stripe_cache_init(struct rs_stripe_cache *cache, const struct rs_table *table, u64 rows)
{
	const u32 slots = rs_tag_slots(&table->geo, table->value);

	cache->members = table->geo.members;
	cache->tags.tags = kvcalloc(slots, sizeof(*cache->tags.tags), GFP_KERNEL);
	cache->locks = kvcalloc(slots, sizeof(*cache->locks), GFP_KERNEL);
	cache->pages = kvcalloc(slots, cache->members * sizeof(*cache->pages), GFP_KERNEL);
	if (!cache->tags.tags || !cache->locks || !cache->pages)
		return -ENOMEM;

	for (u32 slot = 0; slot < slots; slot++)
		spin_lock_init(&cache->locks[slot]);
	cache->tags.slots = slots;

	/* A slot starts with what a small write leaves there, so that those allocate nothing. */
	for (u32 slot = 0; slot < min_t(u64, slots, rows / RS_BLOCK_ROWS); slot++)
		for (u32 i = 0; i <= table->geo.parities; i++)
			cache->pages[slot * cache->members + i] = alloc_page(RS_GFP_TRY);
	return 0;
}

void rs_stripe_cache_destroy(struct rs_stripe_cache *cache)
{
	for (u32 i = 0; i < cache->tags.slots * cache->members; i++)
		if (cache->pages[i])
			__free_page(cache->pages[i]);
	kvfree(cache->pages);
	kvfree(cache->locks);
	kvfree(cache->tags.tags);
}
