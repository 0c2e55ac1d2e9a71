// SPDX-License-Identifier: GPL-2.0-or-later
#include "array/recovery/repair.h"
#include "retry.h"

bool rs_retry_read(struct rs_cursor cursor, struct rs_span sectors, u64 failed)
{
	struct rs_io *io = cursor.request->io;
	struct rs_sync_buffer *buffer = &io->repair_buffer;
	const struct rs_geometry *geo = &io->base->geo;

	buffer->io.group.id = cursor.request->id;
	while (sectors.start < sectors.end) {
		const struct rs_place at = rs_locate(geo, sectors.start);
		const u64 length =
			min_t(u64, geo->unit_sectors - at.offset, sectors.end - sectors.start);
		const struct rs_span rows =
			rs_sync_buffer_place(buffer, (struct rs_span){ at.row, at.row + length });
		const int strip = rs_repair_read_column(
			buffer, rs_column_members(geo, at.stripe, at.column), failed, rows);

		if (strip < 0)
			return false;
		rs_cursor_deliver(&buffer->stripe, strip, rows, &cursor);
		sectors.start += rows.end - rows.start;
	}
	return true;
}

static bool recover_old_strip(struct rs_workspace *space, u32 index)
{
	struct rs_sync_buffer *buffer = &space->io->repair_buffer;
	struct rs_span extent = {};

	while (rs_plan_next_extent(&space->plan, index, false, &extent)) {
		for (struct rs_span rest = extent; rest.start < rest.end;) {
			const struct rs_span rows = rs_sync_buffer_place(buffer, rest);

			if (!rs_repair_recover(buffer, index, rows))
				return false;
			rs_buffer_copy(&space->buffer, space->old_strip[index], &buffer->stripe,
				       index, rows);
			rest.start = rows.end;
		}
	}
	return true;
}

u64 rs_retry_pre_reads(struct rs_workspace *space, u64 failed, u64 id)
{
	u64 lost = 0;

	space->io->repair_buffer.io.group.id = id;
	while (failed) {
		const u32 index = rs_pop_member(&failed);

		if (!recover_old_strip(space, index))
			lost |= BIT_ULL(index);
	}
	return lost;
}
