/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A piece's memory, and the work that is done in it.  It has an "old" strip for
 * each member that the plan reads or solves for, and a "new" one for each that is
 * written or, at level 5, worked out.
 */
#ifndef RS_ARRAY_WORKSPACE_H
#define RS_ARRAY_WORKSPACE_H

#include "cursor.h"

/* Enough for one block of every strip, which is what the reserve serves. */
#define RS_INLINE_BLOCKS (2 * RS_MAX_MEMBERS)

struct rs_workspace {
	/* Set by the piece. */
	struct rs_io *io;
	struct rs_cursor cursor; /* at the first of its sectors */
	struct rs_span sectors;
	struct rs_plan plan; /* clipped to what one buffer can hold */
	bool write;

	u64 fresh; /* the members with new strips */
	u8 old_strip[RS_MAX_MEMBERS];
	u8 new_strip[RS_MAX_MEMBERS];
	u32 wanted_pages;
	struct rs_stripe_buffer buffer;
	struct rs_page_list list;
	struct page *inline_blocks[RS_INLINE_BLOCKS];
};

/* Takes memory for the plan and, for a write, fills it.  Fails if memory is short. */
bool rs_workspace_get(struct rs_workspace *space);

/* The same after a failure, but it waits, and may clip the plan to get by with less. */
void rs_workspace_insist(struct rs_workspace *space);

void rs_workspace_put(struct rs_workspace *space);

/*
 * After the reads: works out the lost data of a read, or the parity of a write.
 * A write's old strips are spoilt.
 */
void rs_workspace_xor(struct rs_workspace *space);

/* Copies the data of a read to its caller. */
void rs_workspace_deliver(struct rs_workspace *space);

/* Fills old strips from the stripe cache.  Returns the members that need not be read. */
u64 rs_workspace_fetch(struct rs_workspace *space);

/* Hands the stripe cache what was written, or else what was read but for @unread. */
void rs_workspace_keep(struct rs_workspace *space, u64 unread);

#endif
