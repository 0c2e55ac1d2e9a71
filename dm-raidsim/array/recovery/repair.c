// SPDX-License-Identifier: GPL-2.0-or-later
#include "repair.h"

/* So many places that a rewrite did not cure, and the member is not worth keeping. */
#define MAX_BAD_PLACES 16

static bool hold_only_parity(const struct rs_geometry *geo, u64 members, struct rs_span rows)
{
	const u64 stripe = rows.start / geo->unit_sectors;

	return stripe == (rows.end - 1) / geo->unit_sectors &&
	       !(members & ~rs_parity_members(geo, stripe));
}

static bool may_solve(const struct rs_metadata *meta, u64 unknown, struct rs_span rows)
{
	return rs_survives(&meta->base->geo, unknown) &&
	       (rs_metadata_trusts_parity(meta, rows) ||
		hold_only_parity(&meta->base->geo, unknown, rows));
}

bool rs_repair_solve(struct rs_sync_buffer *buffer, u64 unknown, struct rs_span rows)
{
	struct rs_metadata *meta = buffer->meta;

	unknown |= rs_members_unreadable(meta->members, rows);
	if (!may_solve(meta, unknown, rows))
		return false;
	unknown |= rs_sync_buffer_read(buffer, meta->base->geo.everyone & ~unknown, rows);
	unknown |= rs_members_unsafe(meta->members, rows);
	if (!may_solve(meta, unknown, rows))
		return false;
	rs_sync_buffer_solve(buffer, rows, unknown);
	return true;
}

int rs_repair_derive(struct rs_sync_buffer *buffer, u32 index, struct rs_span rows)
{
	const struct rs_metadata *meta = buffer->meta;
	u64 copies = rs_peers(&meta->base->geo, index);

	if (meta->base->geo.parities)
		return rs_repair_solve(buffer, BIT_ULL(index), rows) ? (int)index : -1;

	for (copies &= ~rs_members_unreadable(meta->members, rows); copies;) {
		const u32 copy = rs_pop_member(&copies);

		if (!rs_sync_buffer_read(buffer, BIT_ULL(copy), rows))
			return (int)copy;
	}
	return -1;
}

void rs_repair_probe(struct rs_sync_buffer *buffer)
{
	const struct rs_metadata *meta = buffer->meta;

	buffer->io.group.send = rs_access_send_flush;
	rs_group_add(&buffer->io.group,
		     meta->base->geo.everyone & ~rs_members_absent(meta->members), false);
	rs_sync_buffer_wait(buffer);
}

static void count_bad_place(struct rs_metadata *meta, struct rs_member *member, struct rs_span rows)
{
	/* One bad sector that is read again and again is still one. */
	if (xchg(&member->last_bad_row, rows.end) != rows.end &&
	    atomic_inc_return(&member->bad_places) >= MAX_BAD_PLACES)
		rs_members_evict(meta->members, member, "too many read errors");
}

static void rewrite(struct rs_sync_buffer *buffer, u32 index, struct rs_span rows)
{
	struct rs_metadata *meta = buffer->meta;
	struct rs_member *member = rs_members_at(meta->members, index);

	if (!meta->base->writable || READ_ONCE(meta->members->failed) || !member ||
	    rows.end > READ_ONCE(member->valid_rows))
		return;

	rs_sync_buffer_send(buffer, index, rows, member, REQ_OP_WRITE | REQ_SYNC | REQ_FUA);
	rs_sync_buffer_wait(buffer);
	if (rs_member_failed(member))
		return;
	atomic64_add(rows.end - rows.start, &meta->members->repaired_sectors);

	rs_sync_buffer_send(buffer, buffer->scratch, rows, member, REQ_OP_READ);
	if (rs_sync_buffer_wait(buffer))
		count_bad_place(meta, member, rows);
}

bool rs_repair_mend(struct rs_sync_buffer *buffer, u32 index, struct rs_span rows)
{
	const int strip = rs_repair_derive(buffer, index, rows);

	if (strip < 0)
		return false;
	if (strip != index)
		rs_buffer_copy(&buffer->stripe, index, &buffer->stripe, strip, rows);
	rewrite(buffer, index, rows);
	return true;
}

bool rs_repair_recover(struct rs_sync_buffer *buffer, u32 index, struct rs_span rows)
{
	const u32 block_rows = buffer->meta->base->block_bytes >> SECTOR_SHIFT;
	struct rs_stride stride = rs_stride_over(rows, block_rows);

	while (!rs_stride_done(&stride)) {
		if (rs_repair_mend(buffer, index, stride.rows) ||
		    !rs_sync_buffer_read(buffer, BIT_ULL(index), stride.rows))
			rs_stride_advance(&stride);
		else if (!rs_stride_narrow(&stride))
			return false;
	}
	return true;
}

int rs_repair_read_column(struct rs_sync_buffer *buffer, u64 copies, u64 failed,
			  struct rs_span rows)
{
	const u64 readable = copies & ~rs_members_unreadable(buffer->meta->members, rows);
	const u64 present = copies & ~rs_members_absent(buffer->meta->members);
	const u32 index = __ffs64(readable & failed ?: readable ?: present ?: copies);

	if (!(failed & BIT_ULL(index)) && !rs_sync_buffer_read(buffer, BIT_ULL(index), rows))
		return (int)index;
	return rs_repair_recover(buffer, index, rows) ? (int)index : -1;
}
