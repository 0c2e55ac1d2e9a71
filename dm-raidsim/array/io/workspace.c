// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/slab.h>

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
	if (!space->write)
		return band->data & ~band->read;
	return first_copies(&space->io->base->geo, band->data | band->write);
}

/* Returns how many there are. */
static u32 number_strips(struct rs_workspace *space)
{
	const struct rs_geometry *geo = &space->io->base->geo;
	u32 strips = 0;

	space->fresh = 0;
	for (u32 i = 0; i < space->plan.nr_bands; i++)
		space->fresh |= fresh_members(space, &space->plan.bands[i]);

	for (u64 rest = space->plan.read; rest;)
		space->old_strip[rs_pop_member(&rest)] = strips++;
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

		for (u64 rest = band->read; rest;)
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

static void xor_parity(struct rs_workspace *space, const struct rs_band *band)
{
	const struct rs_geometry *geo = &space->io->base->geo;
	struct rs_span rows = { band->rows.start, band->rows.start };

	for (u64 stripe = rows.start / geo->unit_sectors; rows.end < band->rows.end; stripe++) {
		const u32 parity = rs_parity_member(geo, stripe);

		rows.start = rows.end;
		rows.end = min(band->rows.end, (stripe + 1) * geo->unit_sectors);
		if (band->write & BIT_ULL(parity))
			combine(space, parity, rows, band->read, band->data & ~BIT_ULL(parity));
	}
}

void rs_workspace_xor(struct rs_workspace *space)
{
	if (!space->io->base->geo.parities)
		return;

	for (u32 i = 0; i < space->plan.nr_bands; i++) {
		const struct rs_band *band = &space->plan.bands[i];
		const u64 lost = band->data & ~band->read;

		if (space->write)
			xor_parity(space, band);
		else if (lost)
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
