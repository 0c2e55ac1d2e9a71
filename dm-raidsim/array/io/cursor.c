// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/highmem.h>

#include "cursor.h"

#ifdef CONFIG_HIGHMEM
#error "The array addresses its callers' pages directly, which takes a kernel without highmem"
#endif

void rs_cursor_fill(const struct rs_stripe_buffer *buffer, u32 strip, struct rs_span rows,
		    struct rs_cursor *cursor)
{
	rs_for_each_block(block, rows) {
		void *to = rs_buffer_at(buffer, strip, block.start);

		for (u32 bytes = rs_span_bytes(block); bytes;) {
			struct bio_vec vector = rs_cursor_take(cursor, bytes);

			if (to != bvec_virt(&vector))
				rs_copy(to, bvec_virt(&vector), vector.bv_len);
			to += vector.bv_len;
			bytes -= vector.bv_len;
		}
	}
}

void rs_cursor_deliver(const struct rs_stripe_buffer *buffer, u32 strip, struct rs_span rows,
		       struct rs_cursor *cursor)
{
	rs_for_each_block(block, rows) {
		void *from = rs_buffer_at(buffer, strip, block.start);

		for (u32 bytes = rs_span_bytes(block); bytes;) {
			struct bio_vec vector = rs_cursor_take(cursor, bytes);
			void *to = bvec_virt(&vector);

			rs_copy(to, from, vector.bv_len);
			flush_dcache_page(virt_to_page(to));
			flush_dcache_page(virt_to_page(to + vector.bv_len - 1));
			from += vector.bv_len;
			bytes -= vector.bv_len;
		}
	}
}

bool rs_cursor_lend(const struct rs_stripe_buffer *buffer, u32 strip, struct rs_span rows,
		    struct rs_cursor *cursor)
{
	bool all = true;

	rs_for_each_block(block, rows) {
		for (u32 bytes = rs_span_bytes(block); bytes;) {
			const struct bio_vec vector = rs_cursor_take(cursor, bytes);

			if (vector.bv_len == RS_BLOCK_BYTES && PAGE_ALIGNED(vector.bv_offset))
				*rs_buffer_block(buffer, strip, block.start) =
					vector.bv_page + vector.bv_offset / PAGE_SIZE;
			else
				all = false;
			bytes -= vector.bv_len;
		}
	}
	return all;
}
