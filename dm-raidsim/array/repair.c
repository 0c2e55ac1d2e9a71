// SPDX-License-Identifier: GPL-2.0-or-later
#include "repair.h"

/* So many places that a rewrite did not cure, and the member is not worth keeping. */
#define MAX_STRIKES 16

static bool holds_parity(const struct rs_geometry *geo, u32 index, struct rs_span rows)
{
	const u64 stripe = rows.start / geo->unit_sectors;

	return stripe == (rows.end - 1) / geo->unit_sectors &&
	       rs_parity_member(geo, stripe) == index;
}

int rs_repair_derive(struct rs_sheet *sheet, u32 index, struct rs_span rows)
{
	struct rs_array *array = rs_sheet_array(sheet);
	const u64 unreadable = rs_roster_unreadable(array, rows);
	const u64 peers = rs_peers(&array->geo, index);

	if (rs_is_mirrored(&array->geo)) {
		for (u64 rest = peers & ~unreadable; rest;) {
			const u32 copy = rs_pop_member(&rest);

			if (!rs_sheet_read(sheet, BIT_ULL(copy), rows))
				return (int)copy;
		}
		return -1;
	}

	if (!rs_sync_trusts_parity(array, rows) && !holds_parity(&array->geo, index, rows))
		return -1;
	if (peers & unreadable || rs_sheet_read(sheet, peers, rows))
		return -1;
	rs_sheet_xor(sheet, index, rows, peers);
	return (int)index;
}

void rs_repair_probe(struct rs_sheet *sheet)
{
	const struct rs_array *array = rs_sheet_array(sheet);

	sheet->io.volley.send = rs_access_send_flush;
	rs_volley_add(&sheet->io.volley, array->geo.everyone & ~rs_roster_absent(&array->roster),
		      false);
	rs_sheet_wait(sheet);
}

static void strike(struct rs_array *array, struct rs_member *member, struct rs_span rows)
{
	/* One bad sector that is read again and again is still one. */
	if (xchg(&member->last_strike_row, rows.end) != rows.end &&
	    atomic_inc_return(&member->strikes) >= MAX_STRIKES)
		rs_roster_evict(array, member, "too many read errors");
}

static void rewrite(struct rs_sheet *sheet, u32 index, struct rs_span rows)
{
	struct rs_array *array = rs_sheet_array(sheet);
	struct rs_member *member = rs_roster_member(&array->roster, index);

	if (!array->writable || READ_ONCE(array->roster.failed) || !member ||
	    rows.end > READ_ONCE(member->valid_rows))
		return;

	rs_sheet_send(sheet, index, rows, member, REQ_OP_WRITE | REQ_SYNC | REQ_FUA);
	rs_sheet_wait(sheet);
	if (rs_member_failed(member))
		return;
	atomic64_add(rows.end - rows.start, &array->repaired_sectors);

	rs_sheet_send(sheet, sheet->scratch, rows, member, REQ_OP_READ);
	if (rs_sheet_wait(sheet))
		strike(array, member, rows);
}

bool rs_repair_mend(struct rs_sheet *sheet, u32 index, struct rs_span rows)
{
	const int strip = rs_repair_derive(sheet, index, rows);

	if (strip < 0)
		return false;
	if (strip != index)
		rs_grid_copy(&sheet->grid, index, &sheet->grid, strip, rows);
	rewrite(sheet, index, rows);
	return true;
}

/* Fills a member's strip block by block if need be, from its peers or else from itself. */
static bool recover(struct rs_sheet *sheet, u32 index, struct rs_span rows)
{
	const u32 block_rows = rs_sheet_array(sheet)->identity.block_bytes >> SECTOR_SHIFT;
	struct rs_stride stride = rs_stride_over(rows, block_rows);

	while (!rs_stride_done(&stride)) {
		if (rs_repair_mend(sheet, index, stride.rows) ||
		    !rs_sheet_read(sheet, BIT_ULL(index), stride.rows))
			rs_stride_advance(&stride);
		else if (!rs_stride_narrow(&stride))
			return false;
	}
	return true;
}

/* Returns the strip that has a column's @rows, or -1. */
static int read_column(struct rs_sheet *sheet, u64 copies, u64 failed, struct rs_span rows)
{
	const u64 readable = copies & ~rs_roster_unreadable(rs_sheet_array(sheet), rows);
	const u64 present = copies & ~rs_roster_absent(&rs_sheet_array(sheet)->roster);
	const u32 index = __ffs64(readable & failed ?: readable ?: present ?: copies);

	if (!(failed & BIT_ULL(index)) && !rs_sheet_read(sheet, BIT_ULL(index), rows))
		return (int)index;
	return recover(sheet, index, rows) ? (int)index : -1;
}

bool rs_repair_read(struct rs_cursor cursor, struct rs_span sectors, u64 failed)
{
	struct rs_array *array = cursor.request->array;
	struct rs_sheet *sheet = &array->repair_sheet;
	const struct rs_geometry *geo = &array->geo;

	sheet->io.volley.id = cursor.request->id;
	while (sectors.start < sectors.end) {
		const struct rs_place at = rs_locate(geo, sectors.start);
		const u64 length =
			min_t(u64, geo->unit_sectors - at.offset, sectors.end - sectors.start);
		const struct rs_span rows =
			rs_sheet_place(sheet, (struct rs_span){ at.row, at.row + length });
		const int strip = read_column(sheet, rs_column_members(geo, at.stripe, at.column),
					      failed, rows);

		if (strip < 0)
			return false;
		rs_grid_deliver(&sheet->grid, strip, rows, &cursor);
		sectors.start += rows.end - rows.start;
	}
	return true;
}

static bool recover_old_strip(struct rs_workspace *space, u32 index)
{
	struct rs_sheet *sheet = &space->array->repair_sheet;
	struct rs_span extent = {};

	while (rs_plan_next_extent(&space->plan, index, false, &extent)) {
		for (struct rs_span rest = extent; rest.start < rest.end;) {
			const struct rs_span rows = rs_sheet_place(sheet, rest);

			if (!recover(sheet, index, rows))
				return false;
			rs_grid_copy(&space->grid, space->old_strip[index], &sheet->grid, index,
				     rows);
			rest.start = rows.end;
		}
	}
	return true;
}

u64 rs_repair_pre_reads(struct rs_workspace *space, u64 failed, u64 id)
{
	u64 lost = 0;

	space->array->repair_sheet.io.volley.id = id;
	while (failed) {
		const u32 index = rs_pop_member(&failed);

		if (!recover_old_strip(space, index))
			lost |= BIT_ULL(index);
	}
	return lost;
}
