// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/blkdev.h>
#include <linux/slab.h>

#include "array.h"

static u32 nr_cells(const struct rs_sheet *sheet)
{
	return (sheet->scratch + 1) * sheet->grid.height;
}

int rs_sheet_init(struct rs_sheet *sheet, struct rs_array *array, u32 cells,
		  enum rs_purpose purpose)
{
	const gfp_t gfp = GFP_NOIO | __GFP_NOWARN;
	struct rs_grid *grid = &sheet->grid;

	rs_waited_volley_init(&sheet->io, array, purpose);
	sheet->scratch = array->geo.members;
	grid->height = clamp_t(u32, cells / (sheet->scratch + 1), 1, RS_MAX_GRID_HEIGHT);
	grid->cells = kcalloc(nr_cells(sheet), sizeof(*grid->cells), gfp);
	if (!grid->cells)
		return -ENOMEM;

	for (u32 i = 0; i < nr_cells(sheet); i++) {
		grid->cells[i] = alloc_page(gfp);
		if (!grid->cells[i])
			return -ENOMEM;
	}
	return 0;
}

void rs_sheet_destroy(struct rs_sheet *sheet)
{
	struct page **cells = sheet->grid.cells;

	for (u32 i = 0; cells && i < nr_cells(sheet) && cells[i]; i++)
		__free_page(cells[i]);
	kfree(cells);
	sheet->grid.cells = NULL;
}

struct rs_span rs_sheet_place(struct rs_sheet *sheet, struct rs_span rows)
{
	struct rs_grid *grid = &sheet->grid;

	grid->top_row = round_down(rows.start, RS_CELL_ROWS);
	rows.end = min(rows.end, grid->top_row + (u64)grid->height * RS_CELL_ROWS);
	return rows;
}

u64 rs_sheet_read(struct rs_sheet *sheet, u64 members, struct rs_span rows)
{
	u64 missing = 0;

	while (members) {
		const u32 index = rs_pop_member(&members);
		struct rs_member *member = rs_roster_member(&rs_sheet_array(sheet)->roster, index);

		if (member)
			rs_sheet_send(sheet, index, rows, member, REQ_OP_READ);
		else
			missing |= BIT_ULL(index);
	}
	cond_resched();
	return rs_sheet_wait(sheet) | missing;
}

void rs_sheet_xor(struct rs_sheet *sheet, u32 strip, struct rs_span rows, u64 members)
{
	u8 sources[RS_MAX_MEMBERS];
	u32 count = 0;

	while (members)
		sources[count++] = rs_pop_member(&members);
	rs_grid_xor(&sheet->grid, strip, rows, sources, count, false);
}

/* Ends on a cell where it can: a disk with 4 KiB sectors heals only if one is written whole. */
static void set_length(struct rs_stride *stride, u64 length)
{
	const u64 end = stride->rows.start + length;
	const u64 aligned = round_down(end, RS_CELL_ROWS);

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
