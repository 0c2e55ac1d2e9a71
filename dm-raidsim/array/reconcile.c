// SPDX-License-Identifier: GPL-2.0-or-later
#include "reconcile.h"
#include "repair.h"

struct survey {
	struct rs_sheet *sheet;
	struct rs_array *array;
	enum rs_action action;
	DECLARE_BITMAP(differing, RS_MAX_GRID_HEIGHT);
};

static void correct(const struct survey *survey, u32 index, u32 truth, struct rs_span rows)
{
	if (rows.start < rows.end && survey->action != RS_CHECK)
		rs_sheet_send(survey->sheet, truth, rows,
			      rs_roster_member(&survey->array->roster, index), REQ_OP_WRITE);
}

/* For whole sectors.  memcmp() must find the first difference, and would be a third of a scrub. */
static bool differ(const u64 *a, const u64 *b, u32 bytes)
{
	u64 difference = 0;

	for (const u64 *end = a + bytes / sizeof(*a); a < end; a += 4, b += 4)
		difference |= (a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2]) | (a[3] ^ b[3]);
	return difference;
}

/* Holds a member's strip against the strip @truth, and corrects it run by run. */
static void compare(struct survey *survey, u32 index, u32 truth, struct rs_span rows)
{
	const struct rs_grid *grid = &survey->sheet->grid;
	struct rs_span wrong = { rows.start, rows.start };

	rs_for_each_cell(cell, rows) {
		if (differ(rs_grid_at(grid, index, cell.start), rs_grid_at(grid, truth, cell.start),
			   rs_span_bytes(cell))) {
			__set_bit((cell.start - grid->top_row) / RS_CELL_ROWS, survey->differing);
		} else {
			correct(survey, index, truth, wrong);
			wrong.start = cell.end;
		}
		wrong.end = cell.end;
	}
	correct(survey, index, truth, wrong);
}

static void compare_parity(struct survey *survey, struct rs_span rows)
{
	const struct rs_geometry *geo = &survey->array->geo;
	struct rs_sheet *sheet = survey->sheet;

	for (u64 stripe = rows.start / geo->unit_sectors; rows.start < rows.end; stripe++) {
		const struct rs_span unit = { rows.start,
					      min(rows.end, (stripe + 1) * geo->unit_sectors) };
		const u32 parity = rs_parity_member(geo, stripe);

		rs_sheet_xor(sheet, sheet->scratch, unit, rs_peers(geo, parity));
		compare(survey, parity, sheet->scratch, unit);
		rows.start = unit.end;
	}
}

static void compare_copies(struct survey *survey, u64 members, struct rs_span rows)
{
	while (members) {
		const u32 first = rs_pop_member(&members);
		u64 copies = rs_peers(&survey->array->geo, first) & members;

		members &= ~copies;
		while (copies)
			compare(survey, rs_pop_member(&copies), first, rows);
	}
}

/* Returns false if a loss could not be recorded. */
static bool mend_cell(const struct survey *survey, u64 failed, struct rs_span rows)
{
	struct rs_array *array = survey->array;
	bool mended = true;
	u32 parity;

	while (failed)
		mended &= rs_repair_mend(survey->sheet, rs_pop_member(&failed), rows);
	if (mended || array->geo.level != RS_LEVEL_5 || survey->action != RS_RESYNC)
		return true;

	/* If a member has died, the rows stay suspect, and "force" can still have them. */
	rs_repair_probe(survey->sheet);
	if (rs_roster_lacking(&array->roster, rows.end))
		return true;

	/* These rows are about to count as resynced, but their parity is unknown. */
	parity = rs_parity_member(&array->geo, rows.start / array->geo.unit_sectors);
	return rs_roster_add_hole(array, rs_roster_member(&array->roster, parity), rows);
}

enum rs_step_result rs_reconcile(struct rs_sheet *sheet, enum rs_action action, u64 lacking,
				 struct rs_span rows, u64 *mismatches)
{
	struct survey survey = { .sheet = sheet, .array = rs_sheet_array(sheet), .action = action };
	struct rs_stride stride = rs_stride_over(rows, RS_CELL_ROWS);
	const struct rs_geometry *geo = &survey.array->geo;
	const u64 members = geo->everyone & ~lacking;

	/* Without all members there is no parity to check; the rebuild will make it right. */
	if (geo->level == RS_LEVEL_5 && lacking)
		return RS_STEP_DONE;

	while (!rs_stride_done(&stride)) {
		const u64 failed = rs_sheet_read(sheet, members, stride.rows);

		if (rs_roster_lacking(&survey.array->roster, rows.end) != lacking)
			return RS_STEP_OVERTAKEN;
		if (failed && rs_stride_narrow(&stride))
			continue;

		if (geo->level != RS_LEVEL_5)
			compare_copies(&survey, members & ~failed, stride.rows);
		else if (!failed)
			compare_parity(&survey, stride.rows);
		rs_sheet_wait(sheet);

		if (!mend_cell(&survey, failed, stride.rows))
			return RS_STEP_STALLED;
		rs_stride_advance(&stride);
	}
	*mismatches = bitmap_weight(survey.differing, RS_MAX_GRID_HEIGHT);
	return RS_STEP_DONE;
}
