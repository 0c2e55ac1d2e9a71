// SPDX-License-Identifier: GPL-2.0-or-later
#include "gather.h"

static blk_opf_t access_opf(const struct rs_request *request)
{
	return request->bio->bi_opf & (REQ_OP_MASK | RS_PASSED_FLAGS);
}

/* These return false if the bio is full. */
static bool add_vector(struct bio *bio, struct bio_vec vector)
{
	if (bio->bi_vcnt == bio->bi_max_vecs)
		return false;
	__bio_add_page(bio, vector.bv_page, vector.bv_len, vector.bv_offset);
	return true;
}

static bool add_data(struct bio *bio, struct rs_cursor *cursor, u32 bytes)
{
	while (bytes) {
		const struct bio_vec vector = rs_cursor_take(cursor, bytes);

		if (!add_vector(bio, vector))
			return false;
		bytes -= vector.bv_len;
	}
	return true;
}

static bool add_sink(struct bio *bio, struct page *sink, u32 bytes)
{
	while (bytes) {
		const struct bio_vec vector = { sink, min_t(u32, bytes, PAGE_SIZE), 0 };

		if (!add_vector(bio, vector))
			return false;
		bytes -= vector.bv_len;
	}
	return true;
}

static bool add_rows(struct bio *bio, struct rs_cursor *cursor, u32 index, struct rs_span rows)
{
	const struct rs_io *io = cursor->request->io;
	const struct rs_geometry *geo = &io->base->geo;

	for (u64 stripe = rows.start / geo->unit_sectors; rows.start < rows.end; stripe++) {
		const u64 end = min(rows.end, (stripe + 1) * geo->unit_sectors);
		const u32 bytes = (end - rows.start) << SECTOR_SHIFT;

		if (io->sink && rs_parity_members(geo, stripe) & BIT_ULL(index)) {
			if (!add_sink(bio, io->sink, bytes))
				return false;
		} else {
			rs_cursor_seek(cursor, rs_row_sector(geo, index, rows.start));
			if (!add_data(bio, cursor, bytes))
				return false;
		}
		rows.start = end;
	}
	return true;
}

/* The caller's fragments need not end on a block, but a bio must. */
static void trim_to_block(struct bio *bio, u32 block_bytes)
{
	for (u32 excess = bio->bi_iter.bi_size % block_bytes; excess;) {
		struct bio_vec *last = &bio->bi_io_vec[bio->bi_vcnt - 1];
		const u32 bytes = min(excess, last->bv_len);

		last->bv_len -= bytes;
		bio->bi_vcnt -= !last->bv_len;
		bio->bi_iter.bi_size -= bytes;
		excess -= bytes;
	}
}

static void send_scattered(struct rs_cursor *cursor, struct rs_member *member, struct rs_span rows)
{
	struct rs_request *request = cursor->request;
	const struct rs_io *io = request->io;

	while (rows.start < rows.end) {
		/* A fragment may be as short as a sector. */
		struct bio *bio = rs_access_new(&request->task.group, member, access_opf(request),
						io->base->data_sector + rows.start,
						bio_max_segs(rows.end - rows.start));

		if (!add_rows(bio, cursor, member->index, rows)) {
			trim_to_block(bio, io->base->block_bytes);
			*cursor = rs_cursor_at_start(request);
		}
		rows.start += bio_sectors(bio);
		rs_access_submit(bio);
	}
}

void rs_gather_send_part(struct rs_request *request, struct bvec_iter iter,
			 struct rs_member *member, u64 row)
{
	rs_access_submit(rs_access_clone(&request->task.group, member, access_opf(request),
					 request->io->base->data_sector + row, request->bio, iter));
}

void rs_gather_send(struct rs_cursor *cursor, struct rs_member *member, struct rs_span rows)
{
	struct rs_request *request = cursor->request;
	const struct rs_geometry *geo = &request->io->base->geo;
	struct bvec_iter iter;

	if (geo->columns > 1 &&
	    rows.start % geo->unit_sectors + (rows.end - rows.start) > geo->unit_sectors) {
		send_scattered(cursor, member, rows);
		return;
	}

	rs_cursor_seek(cursor, rs_row_sector(geo, member->index, rows.start));
	iter = cursor->iter;
	iter.bi_size = (rows.end - rows.start) << SECTOR_SHIFT;
	rs_gather_send_part(request, iter, member, rows.start);
}
