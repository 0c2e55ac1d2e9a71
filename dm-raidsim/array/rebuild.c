// SPDX-License-Identifier: GPL-2.0-or-later
#include "rebuild.h"
#include "repair.h"

enum rs_step_result rs_rebuild(struct rs_sync *sync, struct rs_member *member, struct rs_span *rows)
{
	struct rs_sheet *sheet = &sync->sheet;
	struct rs_array *array = rs_sheet_array(sheet);
	struct rs_stride stride =
		rs_stride_over(*rows, array->identity.block_bytes >> SECTOR_SHIFT);

	while (!rs_stride_done(&stride)) {
		const int strip = rs_repair_derive(sheet, member->index, stride.rows);

		if (READ_ONCE(array->roster.failed) || rs_member_failed(member))
			return RS_STEP_OVERTAKEN;

		if (strip >= 0) {
			sync->losing = false;
			rs_sheet_send(sheet, strip, stride.rows, member, REQ_OP_WRITE);
			rs_sheet_wait(sheet);
		} else if (rs_stride_narrow(&stride)) {
			continue;
		} else if (!sync->losing) {
			sync->losing = true;
			rs_repair_probe(sheet);
			continue;
		} else if (!rs_roster_add_hole(array, member, stride.rows)) {
			rows->end = stride.rows.start;
			return rows->start < rows->end ? RS_STEP_DONE : RS_STEP_STALLED;
		}
		rs_stride_advance(&stride);
	}
	return RS_STEP_DONE;
}
