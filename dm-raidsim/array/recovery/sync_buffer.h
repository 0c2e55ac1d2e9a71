/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A stripe buffer with a strip for every member and one or two to spare, for a
 * worker that waits for its I/O.  The worker must hold a lock on the rows.
 */
#ifndef RS_ARRAY_SYNC_BUFFER_H
#define RS_ARRAY_SYNC_BUFFER_H

#include "array/metadata/metadata.h"

struct rs_sync_buffer {
	struct rs_metadata *meta;
	struct rs_stripe_buffer stripe;
	u32 scratch; /* the first spare strip */
	u32 strips;
	struct rs_waited_group io;
};

/* Rows to work through in strides that shrink around trouble, and grow again past it. */
struct rs_stride {
	struct rs_span rows;
	u64 end;
	u32 min_rows;
};

/* Takes about @blocks pages in all.  Destroy the buffer even if this fails. */
int rs_sync_buffer_init(struct rs_sync_buffer *buffer, struct rs_metadata *meta, u32 blocks,
			enum rs_purpose purpose);
void rs_sync_buffer_destroy(struct rs_sync_buffer *buffer);

/* Moves the buffer to the start of @rows, and returns as many of them as it holds. */
struct rs_span rs_sync_buffer_place(struct rs_sync_buffer *buffer, struct rs_span rows);

/* Reads each member into its own strip.  Returns those that failed. */
u64 rs_sync_buffer_read(struct rs_sync_buffer *buffer, u64 members, struct rs_span rows);

static inline void rs_sync_buffer_send(struct rs_sync_buffer *buffer, u32 strip,
				       struct rs_span rows, struct rs_member *member, blk_opf_t opf)
{
	if (op_is_write(opf))
		rs_stripe_cache_forget(&buffer->meta->base->cache, rows);
	do {
		rs_access_send_strip(&buffer->stripe, strip, rows, &buffer->io.group, member, opf);
		member = rs_member_successor(member);
	} while (member);
}

/* Returns the members that failed a read. */
u64 rs_sync_buffer_wait(struct rs_sync_buffer *buffer);

/* Works out the strips of @unknown from all the others. */
void rs_sync_buffer_solve(struct rs_sync_buffer *buffer, struct rs_span rows, u64 unknown);

/* Makes the parities of rows in one stripe from its data, in the spare strips. */
void rs_sync_buffer_make_parity(struct rs_sync_buffer *buffer, struct rs_span rows);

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
