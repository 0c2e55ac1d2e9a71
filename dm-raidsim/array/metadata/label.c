// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/blkdev.h>

#include "compat.h"
#include "label.h"

u32 rs_label_checksum(const void *data, size_t bytes)
{
	return ~crc32c(~0U, data, bytes);
}

static int transfer(struct rs_member *member, blk_opf_t opf, sector_t sector, struct page *page)
{
	struct bio_vec vector;
	struct bio bio;
	int error;

	bio_init(&bio, member->dev->bdev, &vector, 1, opf | REQ_SYNC | REQ_META);
	bio.bi_iter.bi_sector = sector;
	__bio_add_page(&bio, page, RS_SUPER_BYTES, 0);
	error = submit_bio_wait(&bio);
	bio_uninit(&bio);
	return error;
}

static const void *read_block(struct rs_member *member, sector_t sector, struct page *page)
{
	/* A member such as null_blk succeeds without touching the page. */
	clear_page(page_address(page));
	return transfer(member, REQ_OP_READ, sector, page) ? NULL : page_address(page);
}

void rs_label_read(struct rs_member *member, struct page *scratch, struct rs_label *label)
{
	const struct rs_raw_super *const copies[RS_SUPER_COPIES] = {
		read_block(member, RS_SUPER_SECTOR(0), member->super_page),
		read_block(member, RS_SUPER_SECTOR(1), scratch),
	};

	label->verdict = rs_super_decode(&label->super, copies, rs_label_checksum);
	label->unreadable = label->verdict == RS_SUPER_ABSENT && (!copies[0] || !copies[1]);
}

const __le64 *rs_label_read_bitmap(struct rs_member *member, sector_t sector)
{
	return read_block(member, sector, member->super_page);
}

void rs_label_encode(struct rs_member *member, const struct rs_identity *identity, u32 role,
		     const struct rs_states *states)
{
	rs_super_encode(page_address(member->super_page), identity, role, states,
			rs_label_checksum);
}

int rs_label_write(struct rs_member *member)
{
	int error = 0;

	for (u32 copy = 0; copy < RS_SUPER_COPIES && !error; copy++)
		error = transfer(member, REQ_OP_WRITE | REQ_FUA, RS_SUPER_SECTOR(copy),
				 member->super_page);
	return error;
}
