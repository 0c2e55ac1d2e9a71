// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/highmem.h>

#include "compat.h"
#include "cursor.h"
#include "grid.h"

#ifdef CONFIG_HIGHMEM
#error "The array addresses its callers' pages directly, which takes a kernel without highmem"
#endif

/* The kernel's routines take no more in one pass. */
#define XOR_SOURCES 4

static void copy(void *to, void *from, u32 bytes)
{
	if (bytes == PAGE_SIZE && PAGE_ALIGNED((unsigned long)to | (unsigned long)from))
		copy_page(to, from);
	else
		memcpy(to, from, bytes);
}

void rs_grid_send(const struct rs_grid *grid, u32 strip, struct rs_span rows,
		  struct rs_volley *volley, struct rs_member *member, blk_opf_t opf)
{
	struct page **page = rs_grid_cell(grid, strip, rows.start);
	struct bio *bio =
		rs_access_new(volley, member, opf, volley->array->data_sector + rows.start,
			      rs_grid_cell(grid, strip, rows.end - 1) - page + 1);

	rs_for_each_cell(cell, rows)
		__bio_add_page(bio, *page++, rs_span_bytes(cell),
			       cell.start % RS_CELL_ROWS << SECTOR_SHIFT);
	rs_access_submit(bio);
}

void rs_grid_xor(const struct rs_grid *grid, u32 strip, struct rs_span rows, const u8 *sources,
		 u32 count, bool spoil)
{
	rs_for_each_cell(cell, rows) {
		u32 done = 1;
		void *target;

		if (spoil && rs_span_bytes(cell) == RS_CELL_BYTES)
			swap(*rs_grid_cell(grid, strip, cell.start),
			     *rs_grid_cell(grid, sources[0], cell.start));
		else
			copy(rs_grid_at(grid, strip, cell.start),
			     rs_grid_at(grid, sources[0], cell.start), rs_span_bytes(cell));

		target = rs_grid_at(grid, strip, cell.start);
		while (done < count) {
			void *blocks[XOR_SOURCES];
			u32 taken = 0;

			while (done < count && taken < XOR_SOURCES)
				blocks[taken++] = rs_grid_at(grid, sources[done++], cell.start);
			xor_gen(target, blocks, taken, rs_span_bytes(cell));
		}
	}
}

void rs_grid_copy(const struct rs_grid *to, u32 to_strip, const struct rs_grid *from,
		  u32 from_strip, struct rs_span rows)
{
	rs_for_each_cell(cell, rows)
		copy(rs_grid_at(to, to_strip, cell.start), rs_grid_at(from, from_strip, cell.start),
		     rs_span_bytes(cell));
}

void rs_grid_fill(const struct rs_grid *grid, u32 strip, struct rs_span rows,
		  struct rs_cursor *cursor)
{
	rs_for_each_cell(cell, rows) {
		void *to = rs_grid_at(grid, strip, cell.start);

		for (u32 bytes = rs_span_bytes(cell); bytes;) {
			struct bio_vec vector = rs_cursor_take(cursor, bytes);

			if (to != bvec_virt(&vector))
				copy(to, bvec_virt(&vector), vector.bv_len);
			to += vector.bv_len;
			bytes -= vector.bv_len;
		}
	}
}

void rs_grid_deliver(const struct rs_grid *grid, u32 strip, struct rs_span rows,
		     struct rs_cursor *cursor)
{
	rs_for_each_cell(cell, rows) {
		void *from = rs_grid_at(grid, strip, cell.start);

		for (u32 bytes = rs_span_bytes(cell); bytes;) {
			struct bio_vec vector = rs_cursor_take(cursor, bytes);
			void *to = bvec_virt(&vector);

			copy(to, from, vector.bv_len);
			flush_dcache_page(virt_to_page(to));
			flush_dcache_page(virt_to_page(to + vector.bv_len - 1));
			from += vector.bv_len;
			bytes -= vector.bv_len;
		}
	}
}

bool rs_grid_borrow(const struct rs_grid *grid, u32 strip, struct rs_span rows,
		    struct rs_cursor *cursor)
{
	bool all = true;

	rs_for_each_cell(cell, rows) {
		for (u32 bytes = rs_span_bytes(cell); bytes;) {
			const struct bio_vec vector = rs_cursor_take(cursor, bytes);

			if (vector.bv_len == RS_CELL_BYTES && PAGE_ALIGNED(vector.bv_offset))
				*rs_grid_cell(grid, strip, cell.start) =
					vector.bv_page + vector.bv_offset / PAGE_SIZE;
			else
				all = false;
			bytes -= vector.bv_len;
		}
	}
	return all;
}
