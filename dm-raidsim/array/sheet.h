/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A grid with a strip for every member and one to spare, for a worker that
 * waits for its I/O.  The worker must hold a lock on the rows.
 */
#ifndef RS_ARRAY_SHEET_H
#define RS_ARRAY_SHEET_H

#include "grid.h"

struct rs_sheet {
	struct rs_grid grid;
	u32 scratch; /* the last strip */
	struct rs_waited_volley io;
};

/* Rows to work through in strides that shrink around trouble, and grow again past it. */
struct rs_stride {
	struct rs_span rows;
	u64 end;
	u32 min_rows;
};

static inline struct rs_array *rs_sheet_array(const struct rs_sheet *sheet)
{
	return sheet->io.volley.array;
}

/* Takes about @cells pages in all.  Destroy the sheet even if this fails. */
int rs_sheet_init(struct rs_sheet *sheet, struct rs_array *array, u32 cells,
		  enum rs_purpose purpose);
void rs_sheet_destroy(struct rs_sheet *sheet);

/* Moves the sheet to the start of @rows, and returns as many of them as it holds. */
struct rs_span rs_sheet_place(struct rs_sheet *sheet, struct rs_span rows);

/* Reads each member into its own strip.  Returns those that failed. */
u64 rs_sheet_read(struct rs_sheet *sheet, u64 members, struct rs_span rows);

static inline void rs_sheet_send(struct rs_sheet *sheet, u32 strip, struct rs_span rows,
				 struct rs_member *member, blk_opf_t opf)
{
	rs_grid_send(&sheet->grid, strip, rows, &sheet->io.volley, member, opf);
}

/* Returns the members that failed a read. */
static inline u64 rs_sheet_wait(struct rs_sheet *sheet)
{
	return rs_waited_volley_finish(&sheet->io);
}

/* Makes @strip the XOR of the strips of @members. */
void rs_sheet_xor(struct rs_sheet *sheet, u32 strip, struct rs_span rows, u64 members);

static inline struct rs_stride rs_stride_over(struct rs_span rows, u32 min_rows)
{
	return (struct rs_stride){ rows, rows.end, min_rows };
}

static inline bool rs_stride_done(const struct rs_stride *stride)
{
	return stride->rows.start == stride->end;
}

void rs_stride_advance(struct rs_stride *stride);

/* Returns false if the stride is as short as it can be. */
bool rs_stride_narrow(struct rs_stride *stride);

#endif
