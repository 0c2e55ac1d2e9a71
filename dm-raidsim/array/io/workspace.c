// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/slab.h>

#include "array/base/syndrome.h"
#include "workspace.h"

/* Stands in a block that needs a page, until there is one. */
#define WANTED ((struct page *)ZERO_SIZE_PTR)

/* The sectors of a piece that lie in one unit and in the planned rows. */
struct chunk {
	struct rs_place next;
	u64 next_sector;
	struct rs_cursor cursor;

	u32 index; /* of the first copy */
	struct rs_span rows;
};

static struct chunk before_first_chunk(const struct rs_workspace *space)
{
	return (struct chunk){
		.next = rs_locate(&space->io->base->geo, space->sectors.start),
		.next_sector = space->sectors.start,
		.cursor = space->cursor,
	};
}

static bool next_chunk(const struct rs_workspace *space, struct chunk *chunk)
{
	const struct rs_geometry *geo = &space->io->base->geo;
	const struct rs_span planned = rs_plan_rows(&space->plan);
	struct rs_place *at = &chunk->next;

	while (chunk->next_sector < space->sectors.end) {
		const u64 sector = chunk->next_sector;
		const u64 row = at->stripe * geo->unit_sectors + at->offset;
		const u64 length =
			min_t(u64, geo->unit_sectors - at->offset, space->sectors.end - sector);

		chunk->index = __ffs64(rs_column_members(geo, at->stripe, at->column));
		chunk->rows.start = max(row, planned.start);
		chunk->rows.end = min(row + length, planned.end);

		chunk->next_sector += length;
		at->offset = 0;
		if (++at->column == geo->columns) {
			at->column = 0;
			at->stripe++;
		}

		if (chunk->rows.start < chunk->rows.end) {
			rs_cursor_seek(&chunk->cursor, sector + (chunk->rows.start - row));
			return true;
		}
	}
	return false;
}

/* All copies of a column are written from the strip of the first. */
static u64 first_copies(const struct rs_geometry *geo, u64 members)
{
	u64 firsts = 0;

	if (!rs_is_mirrored(geo))
		return members;
	while (members) {
		const u32 index = rs_pop_member(&members);

		firsts |= BIT_ULL(__ffs64(BIT_ULL(index) | rs_peers(geo, index)));
	}
	return firsts;
}

static u64 fresh_members(const struct rs_workspace *space, const struct rs_band *band)
{
	const struct rs_geometry *geo = &space->io->base->geo;

	if (!space->write)
		return band->data & ~(band->read | band->solve);
	/* P and Q are made together, even if one has nowhere to go. */
	if (geo->parities > 1 && band->write & ~band->data)
		return band->data | rs_parity_members(geo, space->plan.stripe);
	return first_copies(geo, band->data | band->write);
}

/* Returns how many there are. */
static u32 number_strips(struct rs_workspace *space)
{
	const struct rs_geometry *geo = &space->io->base->geo;
	u64 old = space->plan.read;
	u32 strips = 0;

	space->fresh = 0;
	for (u32 i = 0; i < space->plan.nr_bands; i++) {
		space->fresh |= fresh_members(space, &space->plan.bands[i]);
		old |= space->plan.bands[i].solve;
	}

	while (old)
		space->old_strip[rs_pop_member(&old)] = strips++;
	for (u64 rest = space->fresh; rest; strips++) {
		const u32 index = rs_pop_member(&rest);

		space->new_strip[index] = strips;
		for (u64 copies = rs_is_mirrored(geo) ? rs_peers(geo, index) : 0; copies;)
			space->new_strip[rs_pop_member(&copies)] = strips;
	}
	return strips;
}

static bool lay_out_buffer(struct rs_workspace *space)
{
	const struct rs_span rows = rs_plan_rows(&space->plan);
	struct rs_stripe_buffer *buffer = &space->buffer;
	size_t blocks;

	buffer->top_row = round_down(rows.start, RS_BLOCK_ROWS);
	buffer->height = DIV_ROUND_UP(rows.end - buffer->top_row, RS_BLOCK_ROWS);
	blocks = (size_t)number_strips(space) * buffer->height;

	if (blocks > RS_INLINE_BLOCKS) {
		buffer->blocks = kcalloc(blocks, sizeof(*buffer->blocks), RS_GFP_TRY);
		return buffer->blocks;
	}
	buffer->blocks = space->inline_blocks;
	for (size_t i = 0; i < blocks; i++)
		buffer->blocks[i] = NULL;
	return true;
}

static void free_buffer(struct rs_workspace *space)
{
	if (space->buffer.blocks != space->inline_blocks)
		kfree(space->buffer.blocks);
}

static bool borrow_data(struct rs_workspace *space)
{
	bool all = true;

	for (struct chunk chunk = before_first_chunk(space); next_chunk(space, &chunk);)
		all &= rs_cursor_lend(&space->buffer, space->new_strip[chunk.index], chunk.rows,
				      &chunk.cursor);
	return all;
}

static void copy_data(struct rs_workspace *space)
{
	for (struct chunk chunk = before_first_chunk(space); next_chunk(space, &chunk);)
		rs_cursor_fill(&space->buffer, space->new_strip[chunk.index], chunk.rows,
			       &chunk.cursor);
}

static void want_blocks(struct rs_workspace *space, u32 strip, struct rs_span rows)
{
	struct page **const last = rs_buffer_block(&space->buffer, strip, rows.end - 1);

	for (struct page **block = rs_buffer_block(&space->buffer, strip, rows.start);
	     block <= last; block++) {
		if (!*block) {
			*block = WANTED;
			space->wanted_pages++;
		}
	}
}

static void want_pages(struct rs_workspace *space)
{
	space->wanted_pages = 0;
	for (u32 i = 0; i < space->plan.nr_bands; i++) {
		const struct rs_band *band = &space->plan.bands[i];

		for (u64 rest = band->read | band->solve; rest;)
			want_blocks(space, space->old_strip[rs_pop_member(&rest)], band->rows);
		for (u64 rest = fresh_members(space, band); rest;)
			want_blocks(space, space->new_strip[rs_pop_member(&rest)], band->rows);
	}
}

static void deal_pages(struct rs_workspace *space)
{
	struct page *page = list_first_entry(&space->list.pages, struct page, lru);
	struct page **block = space->buffer.blocks;

	for (u32 left = space->wanted_pages; left; block++) {
		if (*block == WANTED) {
			*block = page;
			page = list_next_entry(page, lru);
			left--;
		}
	}
}

static bool set_up(struct rs_workspace *space, bool from_reserve)
{
	struct rs_pages *pool = &space->io->pages;
	bool filled = !space->write;

	space->wanted_pages = 0;
	if (!lay_out_buffer(space))
		return false;
	if (space->write && !rs_setting(space->io->base, RS_OPT_WRITE_COPY))
		filled = borrow_data(space);

	want_pages(space);
	if (from_reserve) {
		rs_pages_get_reserve(pool, &space->list);
	} else if (!rs_pages_get(pool, &space->list, space->wanted_pages)) {
		free_buffer(space);
		return false;
	}
	deal_pages(space);

	if (!filled)
		copy_data(space);
	return true;
}

bool rs_workspace_get(struct rs_workspace *space)
{
	return set_up(space, false);
}

void rs_workspace_insist(struct rs_workspace *space)
{
	rs_pages_await_room(&space->io->pages, space->wanted_pages);
	if (set_up(space, false))
		return;

	rs_plan_clip(&space->plan, rs_first_block(rs_plan_rows(&space->plan)));
	set_up(space, true);
}

void rs_workspace_put(struct rs_workspace *space)
{
	rs_pages_put(&space->io->pages, &space->list);
	free_buffer(space);
}

/* Makes @target's new rows the XOR of some old strips and some new ones. */
static void combine(struct rs_workspace *space, u32 target, struct rs_span rows, u64 old, u64 new)
{
	u8 sources[RS_INLINE_BLOCKS];
	const bool spoil = old && space->write;
	u32 count = 0;

	while (old)
		sources[count++] = space->old_strip[rs_pop_member(&old)];
	while (new)
		sources[count++] = space->new_strip[rs_pop_member(&new)];
	rs_buffer_xor(&space->buffer, space->new_strip[target], rows, sources, count, spoil);
}

/* Adds to the old P and Q by how much the data changes. */
static void update_syndrome(struct rs_workspace *space, const struct rs_band *band, u8 *strips,
			    u64 parities)
{
	for (u64 rest = band->read & parities; rest;) {
		const u32 index = rs_pop_member(&rest);

		combine(space, index, band->rows, BIT_ULL(index), 0);
	}
	for (u64 rest = band->data; rest;) {
		const u32 index = rs_pop_member(&rest);
		const u8 sources[] = { space->old_strip[index], space->new_strip[index] };

		strips[index] = sources[0];
		rs_buffer_xor(&space->buffer, sources[0], band->rows, sources, 2, false);
	}
	rs_syndrome_add(&space->buffer, &space->io->base->geo, band->rows, strips, band->data);
}

static noinline void make_syndrome(struct rs_workspace *space, const struct rs_band *band,
				   struct rs_span rows, u64 parities)
{
	const struct rs_geometry *geo = &space->io->base->geo;
	u8 strips[RS_MAX_MEMBERS];

	for (u32 i = 0; i < geo->members; i++)
		strips[i] = (band->data | parities) & BIT_ULL(i) ? space->new_strip[i] :
								   space->old_strip[i];
	if (band->read & parities && !band->solve)
		update_syndrome(space, band, strips, parities);
	else
		rs_syndrome_make(&space->buffer, geo, rows, strips);
}

static void xor_parity(struct rs_workspace *space, const struct rs_band *band)
{
	const struct rs_geometry *geo = &space->io->base->geo;
	struct rs_span rows = { band->rows.start, band->rows.start };

	for (u64 stripe = rows.start / geo->unit_sectors; rows.end < band->rows.end; stripe++) {
		const u64 parities = rs_parity_members(geo, stripe);

		rows.start = rows.end;
		rows.end = min(band->rows.end, (stripe + 1) * geo->unit_sectors);
		if (!(band->write & parities))
			continue;
		/* By either method, P is the XOR of all that is read and all the data written. */
		if (geo->parities == 1)
			combine(space, __ffs64(parities), rows, band->read, band->data & ~parities);
		else
			make_syndrome(space, band, rows, parities);
	}
}

void rs_workspace_xor(struct rs_workspace *space)
{
	if (!space->io->base->geo.parities)
		return;

	for (u32 i = 0; i < space->plan.nr_bands; i++) {
		const struct rs_band *band = &space->plan.bands[i];
		const u64 lost = band->data & ~band->read;

		if (unlikely(band->solve))
			rs_syndrome_solve(&space->buffer, &space->io->base->geo, band->rows,
					  space->old_strip, band->solve);
		if (space->write)
			xor_parity(space, band);
		else if (lost && !band->solve)
			combine(space, __ffs64(lost), band->rows, band->read, 0);
	}
}

void rs_workspace_deliver(struct rs_workspace *space)
{
	for (struct chunk chunk = before_first_chunk(space); next_chunk(space, &chunk);)
		rs_cursor_deliver(&space->buffer,
				  space->fresh & BIT_ULL(chunk.index) ?
					  space->new_strip[chunk.index] :
					  space->old_strip[chunk.index],
				  chunk.rows, &chunk.cursor);
}

/* Returns the sectors, or 0 if some are not there. */
static u32 fetch_strip(struct rs_workspace *space, u32 index)
{
	u32 sectors = 0;

	for (struct rs_span rows = {}; rs_plan_next_extent(&space->plan, index, false, &rows);) {
		if (!rs_stripe_cache_fetch(&space->io->base->cache, index, rows, &space->buffer,
					   space->old_strip[index]))
			return 0;
		sectors += rows.end - rows.start;
	}
	return sectors;
}

u64 rs_workspace_fetch(struct rs_workspace *space)
{
	struct rs_base *base = space->io->base;
	u64 rest = rs_tags_may_serve(&base->cache.tags, &space->plan), hits = 0;

	/* Rows may have gone on record as bad since they were cached. */
	if (rest)
		rest &= ~rs_members_unreadable(space->io->members, rs_plan_rows(&space->plan));
	while (rest) {
		const u32 index = rs_pop_member(&rest);
		const u32 sectors = fetch_strip(space, index);

		if (sectors) {
			hits |= BIT_ULL(index);
			rs_counter_add(base->stats.mechanisms + RS_STRIPE_CACHE_HIT, 1, sectors, 0,
				       false);
		}
	}
	return hits;
}

void rs_workspace_keep(struct rs_workspace *space, u64 unread)
{
	struct rs_base *base = space->io->base;
	const struct rs_stripe_cache_offer offer = {
		.buffer = &space->buffer,
		.strips = space->write ? space->new_strip : space->old_strip,
		.pool = &space->io->pages,
		.list = &space->list,
	};

	for (u32 i = 0; i < space->plan.nr_bands; i++) {
		const struct rs_band *band = &space->plan.bands[i];

		if (space->write)
			rs_stripe_cache_store(&base->cache, &offer, band->rows, band->write,
					      rs_band_skips(&base->geo, &space->plan, band));
		else
			rs_stripe_cache_store(&base->cache, &offer, band->rows,
					      band->read & ~unread, 0);
	}
}
