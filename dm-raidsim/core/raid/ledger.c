// SPDX-License-Identifier: GPL-2.0-or-later
#include "ledger.h"

const char *const rs_array_state_names[RS_ARRAY_STATES] = {
	[RS_HEALTHY] = "healthy",
	[RS_SYNCING] = "syncing",
	[RS_DEGRADED] = "degraded",
	[RS_FAILED] = "failed",
};

const char *const rs_member_state_names[RS_MEMBER_STATES] = {
	[RS_MEMBER_IN_SYNC] = "in-sync",
	[RS_MEMBER_REBUILDING] = "rebuilding",
	[RS_MEMBER_FAILED] = "failed",
	[RS_MEMBER_MISSING] = "missing",
};

void rs_ledger_appoint(struct rs_ledger *ledger, u32 member, u64 device_id)
{
	struct rs_role *role = &ledger->roles[member];

	role->device_id = device_id;
	role->generation++;
	role->valid_rows = 0;
	rs_ledger_fill_holes(ledger, member, (struct rs_span){ 0, RS_ALL_ROWS });
}

static bool append_hole(struct rs_ledger *ledger, u32 member, struct rs_span rows)
{
	if (ledger->nr_holes == RS_MAX_HOLES)
		return false;
	ledger->holes[ledger->nr_holes++] = (struct rs_hole){ rows, member };
	return true;
}

static void remove_hole(struct rs_ledger *ledger, u32 index)
{
	ledger->holes[index] = ledger->holes[--ledger->nr_holes];
}

bool rs_ledger_add_hole(struct rs_ledger *ledger, u32 member, struct rs_span rows)
{
	for (u32 i = ledger->nr_holes; i--;) {
		const struct rs_hole *hole = &ledger->holes[i];

		if (hole->member != member || hole->rows.start > rows.end ||
		    hole->rows.end < rows.start)
			continue;
		rows.start = min(rows.start, hole->rows.start);
		rows.end = max(rows.end, hole->rows.end);
		remove_hole(ledger, i);
	}
	return append_hole(ledger, member, rows);
}

bool rs_ledger_fill_holes(struct rs_ledger *ledger, u32 member, struct rs_span rows)
{
	bool changed = false;

	for (u32 i = ledger->nr_holes; i--;) {
		struct rs_span *hole = &ledger->holes[i].rows;

		if (ledger->holes[i].member != member || !rs_spans_overlap(*hole, rows))
			continue;

		if (hole->start < rows.start) {
			if (hole->end > rows.end &&
			    !append_hole(ledger, member, (struct rs_span){ rows.end, hole->end }))
				continue;
			hole->end = rows.start;
		} else if (hole->end > rows.end) {
			hole->start = rows.end;
		} else {
			remove_hole(ledger, i);
		}
		changed = true;
	}
	return changed;
}

bool rs_ledger_has_hole(const struct rs_ledger *ledger, u32 member, struct rs_span rows)
{
	for (u32 i = 0; i < ledger->nr_holes; i++)
		if (ledger->holes[i].member == member &&
		    rs_spans_overlap(ledger->holes[i].rows, rows))
			return true;
	return false;
}
