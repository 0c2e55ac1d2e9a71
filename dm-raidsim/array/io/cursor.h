/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A position in the data of a request, or of several that were merged.  It only moves forward. */
#ifndef RS_ARRAY_CURSOR_H
#define RS_ARRAY_CURSOR_H

#include <linux/bvec.h>

#include "array/base/buffer.h"
#include "request.h"

struct rs_cursor {
	struct rs_request *request;
	struct bvec_iter iter; /* bi_size is what is left of the request; bi_sector is unused */
};

static inline struct rs_cursor rs_cursor_at_start(struct rs_request *request)
{
	return (struct rs_cursor){ request, request->iter };
}

static inline void rs_cursor_seek(struct rs_cursor *cursor, u64 sector)
{
	u32 left_bytes;

	while (sector >= cursor->request->sectors.end)
		*cursor = rs_cursor_at_start(cursor->request->next);

	left_bytes = (cursor->request->sectors.end - sector) << SECTOR_SHIFT;
	if (left_bytes != cursor->iter.bi_size)
		bvec_iter_advance(cursor->request->bio->bi_io_vec, &cursor->iter,
				  cursor->iter.bi_size - left_bytes);
}

/* Takes the next bytes, at most @bytes, that are contiguous in memory. */
static inline struct bio_vec rs_cursor_take(struct rs_cursor *cursor, u32 bytes)
{
	const struct bio_vec *vectors;
	struct bio_vec taken;

	if (!cursor->iter.bi_size)
		*cursor = rs_cursor_at_start(cursor->request->next);

	vectors = cursor->request->bio->bi_io_vec;
	taken = mp_bvec_iter_bvec(vectors, cursor->iter);
	taken.bv_len = min(taken.bv_len, bytes);
	bvec_iter_advance_single(vectors, &cursor->iter, taken.bv_len);
	return taken;
}

/* These move the cursor past @rows.  Blocks that were lent are not filled again. */
void rs_cursor_fill(const struct rs_stripe_buffer *buffer, u32 strip, struct rs_span rows,
		    struct rs_cursor *cursor);
void rs_cursor_deliver(const struct rs_stripe_buffer *buffer, u32 strip, struct rs_span rows,
		       struct rs_cursor *cursor);

/* Makes blocks of the caller's pages where they fit.  Returns whether they all did. */
bool rs_cursor_lend(const struct rs_stripe_buffer *buffer, u32 strip, struct rs_span rows,
		    struct rs_cursor *cursor);

#endif
