/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Memory for some rows of several members.  A stripe buffer is a number of strips,
 * each a member's rows as 4 KiB blocks, so the blocks of one row lie alike in all.
 */
#ifndef RS_ARRAY_BUFFER_H
#define RS_ARRAY_BUFFER_H

#include <linux/blkdev.h>
#include <linux/mm.h>

#include "core/raid/cut.h"

#define RS_BLOCK_BYTES (RS_BLOCK_ROWS << SECTOR_SHIFT)

/* So that a strip fits one bio. */
#define RS_MAX_STRIP_BLOCKS BIO_MAX_VECS
static_assert(RS_PIECE_ROWS / RS_BLOCK_ROWS <= RS_MAX_STRIP_BLOCKS);

struct rs_stripe_buffer {
	struct page **blocks; /* strip after strip */
	u64 top_row; /* a multiple of RS_BLOCK_ROWS */
	u32 height; /* blocks in a strip */
};

static inline struct page **rs_buffer_block(const struct rs_stripe_buffer *buffer, u32 strip,
					    u64 row)
{
	return &buffer->blocks[strip * buffer->height + (row - buffer->top_row) / RS_BLOCK_ROWS];
}

static inline void *rs_block_at(struct page *block, u64 row)
{
	return page_address(block) + (row % RS_BLOCK_ROWS << SECTOR_SHIFT);
}

static inline void *rs_buffer_at(const struct rs_stripe_buffer *buffer, u32 strip, u64 row)
{
	return rs_block_at(*rs_buffer_block(buffer, strip, row), row);
}

/* The part of @rows that lies in its first block. */
static inline struct rs_span rs_first_block(struct rs_span rows)
{
	return (struct rs_span){ rows.start,
				 min(rows.end, (rows.start | (RS_BLOCK_ROWS - 1)) + 1) };
}

#define rs_for_each_block(block, rows)                                              \
	for (struct rs_span block = rs_first_block(rows); block.start < (rows).end; \
	     block = rs_first_block((struct rs_span){ block.end, (rows).end }))

/* The part of @rows that lies in its first stripe. */
static inline struct rs_span rs_first_unit(const struct rs_geometry *geo, struct rs_span rows)
{
	rows.end = min(rows.end, (rows.start / geo->unit_sectors + 1) * geo->unit_sectors);
	return rows;
}

#define rs_for_each_unit(unit, geo, rows)                                             \
	for (struct rs_span unit = rs_first_unit(geo, rows); unit.start < (rows).end; \
	     unit = rs_first_unit(geo, (struct rs_span){ unit.end, (rows).end }))

static inline u32 rs_span_bytes(struct rs_span span)
{
	return (span.end - span.start) << SECTOR_SHIFT;
}

static inline void rs_copy(void *to, void *from, u32 bytes)
{
	if (bytes == PAGE_SIZE && PAGE_ALIGNED((unsigned long)to | (unsigned long)from))
		copy_page(to, from);
	else
		memcpy(to, from, bytes);
}

/*
 * Makes @strip the XOR of @count strips, at least one; the first may be
 * @strip itself.  It saves a copy if it may @spoil the first, whose pages must
 * then be the buffer's own.
 */
void rs_buffer_xor(const struct rs_stripe_buffer *buffer, u32 strip, struct rs_span rows,
		   const u8 *sources, u32 count, bool spoil);

void rs_buffer_copy(const struct rs_stripe_buffer *to, u32 to_strip,
		    const struct rs_stripe_buffer *from, u32 from_strip, struct rs_span rows);

#endif
