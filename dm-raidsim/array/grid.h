/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Memory for some rows of several members.  A grid is a number of strips, each
 * a member's rows as 4 KiB cells, so the cells of one row lie alike in all.
 */
#ifndef RS_ARRAY_GRID_H
#define RS_ARRAY_GRID_H

#include <linux/mm.h>

#include "volley.h"

#define RS_CELL_ROWS 8
#define RS_CELL_BYTES (RS_CELL_ROWS << SECTOR_SHIFT)

/* So that a strip fits one bio. */
#define RS_MAX_GRID_HEIGHT BIO_MAX_VECS

struct rs_grid {
	struct page **cells; /* strip after strip */
	u64 top_row; /* a multiple of RS_CELL_ROWS */
	u32 height; /* cells in a strip */
};

struct rs_cursor;

static inline struct page **rs_grid_cell(const struct rs_grid *grid, u32 strip, u64 row)
{
	return &grid->cells[strip * grid->height + (row - grid->top_row) / RS_CELL_ROWS];
}

static inline void *rs_grid_at(const struct rs_grid *grid, u32 strip, u64 row)
{
	return page_address(*rs_grid_cell(grid, strip, row)) + (row % RS_CELL_ROWS << SECTOR_SHIFT);
}

/* The part of @rows that lies in its first cell. */
static inline struct rs_span rs_first_cell(struct rs_span rows)
{
	return (struct rs_span){ rows.start, min(rows.end, (rows.start | (RS_CELL_ROWS - 1)) + 1) };
}

#define rs_for_each_cell(cell, rows)                                             \
	for (struct rs_span cell = rs_first_cell(rows); cell.start < (rows).end; \
	     cell = rs_first_cell((struct rs_span){ cell.end, (rows).end }))

static inline u32 rs_span_bytes(struct rs_span span)
{
	return (span.end - span.start) << SECTOR_SHIFT;
}

/* Reads or writes a member's @rows. */
void rs_grid_send(const struct rs_grid *grid, u32 strip, struct rs_span rows,
		  struct rs_volley *volley, struct rs_member *member, blk_opf_t opf);

/*
 * Makes @strip the XOR of @count other strips, at least one.  It saves a copy
 * if it may @spoil the first, whose pages must then be the grid's own.
 */
void rs_grid_xor(const struct rs_grid *grid, u32 strip, struct rs_span rows, const u8 *sources,
		 u32 count, bool spoil);

void rs_grid_copy(const struct rs_grid *to, u32 to_strip, const struct rs_grid *from,
		  u32 from_strip, struct rs_span rows);

/* These move the cursor past @rows.  Cells that were borrowed are not filled again. */
void rs_grid_fill(const struct rs_grid *grid, u32 strip, struct rs_span rows,
		  struct rs_cursor *cursor);
void rs_grid_deliver(const struct rs_grid *grid, u32 strip, struct rs_span rows,
		     struct rs_cursor *cursor);

/* Makes cells of the caller's pages where they fit.  Returns whether they all did. */
bool rs_grid_borrow(const struct rs_grid *grid, u32 strip, struct rs_span rows,
		    struct rs_cursor *cursor);

#endif
