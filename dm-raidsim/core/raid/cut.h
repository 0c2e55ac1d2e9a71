/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How requests are joined and cut.  A request that is too long is cut as it
 * arrives.  Those that are served in pieces wait for the rest of their batch,
 * where adjacent writes are merged.  The result is cut into pieces, and a piece
 * with too many rows is served in several passes.
 */
#ifndef RS_CORE_CUT_H
#define RS_CORE_CUT_H

#include "plan.h"

#define RS_BLOCK_ROWS 8

/* A pass has at most this many rows.  So has a run of whole stripes, unless it is one stripe. */
#define RS_PIECE_ROWS 2048

u32 rs_max_request_sectors(const struct rs_geometry *geo);

/* How much of a request that is longer than that is served now.  It ends with a stripe. */
u32 rs_long_request_head(const struct rs_geometry *geo, u64 start);

/* A read is served in pieces if rs_route_read() fails. */
static inline bool rs_writes_in_pieces(const struct rs_geometry *geo, bool write_copy)
{
	return geo->parities || (rs_is_mirrored(geo) && write_copy);
}

/* If so, a batch is served in the order of its first sectors, and otherwise as it arrived. */
static inline bool rs_batch_merges(const struct rs_geometry *geo, bool write_merge)
{
	return geo->parities && write_merge;
}

/* For two neighbours in such a batch. */
static inline bool rs_requests_merge(struct rs_span first, struct rs_span second, bool both_write)
{
	return both_write && first.end == second.start;
}

/* Where the first piece of @sectors ends. */
u64 rs_piece_end(const struct rs_geometry *geo, struct rs_span sectors);

/* Leaves of a piece's plan the pass that starts at @row, or at the first planned row after it. */
static inline void rs_clip_to_pass(struct rs_plan *plan, u64 row)
{
	struct rs_span rows = rs_plan_rows(plan);

	if (row <= rows.start &&
	    rows.end - rows.start + rows.start % RS_BLOCK_ROWS <= RS_PIECE_ROWS)
		return;

	/* There may be a gap between two bands. */
	rows.start = row;
	rs_plan_clip(plan, rows);
	rows.start = rs_plan_rows(plan).start;
	rows.end = rows.start - rows.start % RS_BLOCK_ROWS + RS_PIECE_ROWS;
	rs_plan_clip(plan, rows);
}

#endif
