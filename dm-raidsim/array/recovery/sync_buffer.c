// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/blkdev.h>
#include <linux/slab.h>

#include "array/base/pages.h"
#include "array/base/syndrome.h"
#include "sync_buffer.h"

static u32 nr_blocks(const struct rs_sync_buffer *buffer)
{
	return buffer->strips * buffer->stripe.height;
}

int rs_sync_buffer_init(struct rs_sync_buffer *buffer, struct rs_metadata *meta, u32 blocks,
			enum rs_purpose purpose)
{
	/* A suspend waits for the caller, and may be what keeps reclaim from freeing memory. */
	const gfp_t gfp = GFP_NOIO | __GFP_RETRY_MAYFAIL | __GFP_NOWARN;
	struct rs_stripe_buffer *stripe = &buffer->stripe;

	buffer->meta = meta;
	rs_waited_group_init(&buffer->io, meta->members, purpose);
	buffer->scratch = meta->base->geo.members;
	buffer->strips = buffer->scratch + max(meta->base->geo.parities, 1U);
	stripe->height = clamp_t(u32, blocks / buffer->strips, 1, RS_MAX_STRIP_BLOCKS);
	stripe->blocks = kcalloc(nr_blocks(buffer), sizeof(*stripe->blocks), gfp);
	if (!stripe->blocks)
		return -ENOMEM;

	for (u32 i = 0; i < nr_blocks(buffer); i++) {
		stripe->blocks[i] = alloc_page(gfp);
		if (!stripe->blocks[i])
			return -ENOMEM;
	}
	return 0;
}

void rs_sync_buffer_destroy(struct rs_sync_buffer *buffer)
{
	struct page **blocks = buffer->stripe.blocks;

	for (u32 i = 0; blocks && i < nr_blocks(buffer) && blocks[i]; i++)
		__free_page(blocks[i]);
	kfree(blocks);
	buffer->stripe.blocks = NULL;
}

struct rs_span rs_sync_buffer_place(struct rs_sync_buffer *buffer, struct rs_span rows)
{
	struct rs_stripe_buffer *stripe = &buffer->stripe;

	stripe->top_row = round_down(rows.start, RS_BLOCK_ROWS);
	rows.end = min(rows.end, stripe->top_row + (u64)stripe->height * RS_BLOCK_ROWS);
	return rows;
}

u64 rs_sync_buffer_wait(struct rs_sync_buffer *buffer)
{
	const u64 failed = rs_waited_group_finish(&buffer->io);

	for (u32 i = 0; buffer->io.group.abandoned && i < nr_blocks(buffer); i++)
		buffer->stripe.blocks[i] = rs_page_unshare(buffer->stripe.blocks[i]);
	buffer->io.group.abandoned = false;
	return failed;
}

u64 rs_sync_buffer_read(struct rs_sync_buffer *buffer, u64 members, struct rs_span rows)
{
	u64 missing = 0;

	while (members) {
		const u32 index = rs_pop_member(&members);
		struct rs_member *member = rs_members_at(buffer->meta->members, index);

		if (member)
			rs_sync_buffer_send(buffer, index, rows, member, REQ_OP_READ);
		else
			missing |= BIT_ULL(index);
	}
	cond_resched();
	return rs_sync_buffer_wait(buffer) | missing;
}

static void xor_strips(struct rs_sync_buffer *buffer, u32 strip, struct rs_span rows, u64 members)
{
	u8 sources[RS_MAX_MEMBERS];
	u32 count = 0;

	while (members)
		sources[count++] = rs_pop_member(&members);
	rs_buffer_xor(&buffer->stripe, strip, rows, sources, count, false);
}

static void own_strips(u8 strips[RS_MAX_MEMBERS])
{
	for (u32 i = 0; i < RS_MAX_MEMBERS; i++)
		strips[i] = i;
}

void rs_sync_buffer_solve(struct rs_sync_buffer *buffer, struct rs_span rows, u64 unknown)
{
	const struct rs_geometry *geo = &buffer->meta->base->geo;
	u8 strips[RS_MAX_MEMBERS];

	if (geo->parities == 1) {
		xor_strips(buffer, __ffs64(unknown), rows, geo->everyone & ~unknown);
		return;
	}
	rs_for_each_unit(unit, geo, rows) {
		const u64 stripe = unit.start / geo->unit_sectors;
		const u64 parities = rs_parity_members(geo, stripe);

		own_strips(strips);
		rs_syndrome_solve(&buffer->stripe, geo, unit, strips, unknown);
		if (!(unknown & parities))
			continue;
		/* A parity that was read stays as it was read. */
		if (parities & ~unknown)
			strips[__ffs64(parities & ~unknown)] = buffer->scratch;
		rs_syndrome_make(&buffer->stripe, geo, unit, strips);
	}
}

void rs_sync_buffer_make_parity(struct rs_sync_buffer *buffer, struct rs_span rows)
{
	const struct rs_geometry *geo = &buffer->meta->base->geo;
	const u32 p = rs_parity_member(geo, rows.start / geo->unit_sectors);
	u8 strips[RS_MAX_MEMBERS];

	if (geo->parities == 1) {
		xor_strips(buffer, buffer->scratch, rows, rs_peers(geo, p));
		return;
	}
	own_strips(strips);
	strips[p] = buffer->scratch;
	strips[rs_next_member(geo, p)] = buffer->scratch + 1;
	rs_syndrome_make(&buffer->stripe, geo, rows, strips);
}

/* Ends on a block where it can: a disk with 4 KiB sectors heals only if one is written whole. */
static void set_length(struct rs_stride *stride, u64 length)
{
	const u64 end = stride->rows.start + length;
	const u64 aligned = round_down(end, RS_BLOCK_ROWS);

	stride->rows.end = min(aligned > stride->rows.start ? aligned : end, stride->end);
}

void rs_stride_advance(struct rs_stride *stride)
{
	const u64 length = stride->rows.end - stride->rows.start;

	stride->rows.start = stride->rows.end;
	set_length(stride, 2 * length);
}

bool rs_stride_narrow(struct rs_stride *stride)
{
	const u64 length = stride->rows.end - stride->rows.start;

	if (length <= stride->min_rows)
		return false;
	set_length(stride, round_up(length / 2, stride->min_rows));
	return true;
}
