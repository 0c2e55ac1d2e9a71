/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A piece is part of one stripe, or a run of whole stripes, that is planned and
 * locked as one: writes with parity, mirror writes from a copy, and reads that need
 * redundancy.
 */
#ifndef RS_ARRAY_PIECE_H
#define RS_ARRAY_PIECE_H

#include "workspace.h"

/* What a member's accesses are for. */
enum rs_stage {
	RS_READ_OLD,
	RS_WRITE_NEW,
	RS_HOLD,
	RS_RESTORE_OLD
};

/* A piece with more rows than a buffer can hold makes several passes, all under the one lock. */
struct rs_piece {
	struct rs_task task;
	struct rs_span rest; /* the rows from this pass on */
	u64 excluded; /* members that could not be read, nor worked out */
	u64 unread; /* members for the repair worker to make up for */
	bool by_block; /* some rows have lost too much, so each pass is one block */
	bool caches; /* it uses the stripe cache, and does not just keep it true */
	bool in_stream;
	u8 lingers; /* how many periods it has waited for sequels */
	blk_opf_t flags;
	enum rs_stage stage;
	bool has_parity; /* under RS_HOLD: it has been worked out */
	bool logged; /* this pass */
	union { /* so that a piece fits 2 KiB */
		struct hrtimer linger; /* before its first plan */
		struct rs_log_entry entry;
	};
	struct rs_workspace space;
	struct rs_job jobs[];
};

static inline struct rs_piece *rs_piece_of(struct rs_task *task)
{
	return container_of(task, struct rs_piece, task);
}

size_t rs_piece_bytes(const struct rs_io *io);

/* @cursor stands at the first of @sectors.  This may sleep until another piece ends. */
struct rs_piece *rs_piece_new(const struct rs_cursor *cursor, struct rs_span sectors);

/* The rest are for a piece that holds its lock.  The first sees it to its end. */
void rs_piece_serve(struct rs_task *task);

/* Reads the rest of the stripe that it opens into the cache.  Returns false if it does not. */
bool rs_piece_prefetch(struct rs_piece *piece, rs_phase_fn next);

#endif
