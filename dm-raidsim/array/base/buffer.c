// SPDX-License-Identifier: GPL-2.0-or-later
#include "buffer.h"
#include "compat.h"

/* The kernel's routines take no more in one pass. */
#define XOR_SOURCES 4

void rs_buffer_xor(const struct rs_stripe_buffer *buffer, u32 strip, struct rs_span rows,
		   const u8 *sources, u32 count, bool spoil)
{
	rs_for_each_block(block, rows) {
		u32 done = 1;
		void *target;

		if (spoil && rs_span_bytes(block) == RS_BLOCK_BYTES)
			swap(*rs_buffer_block(buffer, strip, block.start),
			     *rs_buffer_block(buffer, sources[0], block.start));
		else if (strip != sources[0])
			rs_copy(rs_buffer_at(buffer, strip, block.start),
				rs_buffer_at(buffer, sources[0], block.start),
				rs_span_bytes(block));

		target = rs_buffer_at(buffer, strip, block.start);
		while (done < count) {
			void *blocks[XOR_SOURCES];
			u32 taken = 0;

			while (done < count && taken < XOR_SOURCES)
				blocks[taken++] =
					rs_buffer_at(buffer, sources[done++], block.start);
			xor_gen(target, blocks, taken, rs_span_bytes(block));
		}
	}
}

void rs_buffer_copy(const struct rs_stripe_buffer *to, u32 to_strip,
		    const struct rs_stripe_buffer *from, u32 from_strip, struct rs_span rows)
{
	rs_for_each_block(block, rows)
		rs_copy(rs_buffer_at(to, to_strip, block.start),
			rs_buffer_at(from, from_strip, block.start), rs_span_bytes(block));
}
