// SPDX-License-Identifier: GPL-2.0-or-later
/* What a disk cannot do without sleeping, done one request at a time and in order. */
#include "io.h"
#include "payload.h"

static int transfer(struct rs_disk *disk, struct bio *bio)
{
	return disk->cache ? rs_cache_serve(disk->cache, bio) : submit_bio_wait(bio);
}

/*
 * The writer's pages are not ours to change.  So a write is stored as it came,
 * and the block at byte @offset of it is then overwritten with a damaged copy.
 */
static int damage_block(const struct rs_disk_io *io, u32 offset, blk_opf_t fua)
{
	const struct rs_verdict *verdict = &io->verdict;
	struct rs_disk *disk = io->disk;
	u32 block_bytes = disk->block_sectors << SECTOR_SHIFT;
	struct bvec_iter iter = io->bio->bi_iter;
	u8 *data = page_address(disk->scratch);
	struct bio_vec vec;
	struct bio bio;
	int err;

	/* A torn write may end before it. */
	if (offset + block_bytes > verdict->sectors << SECTOR_SHIFT)
		return 0;
	bio_advance_iter(io->bio, &iter, offset);
	rs_payload_get(io->bio, &iter, data, block_bytes);
	for (u32 i = 0; i < verdict->nr_damaged; i++) {
		const struct rs_damage *damage = &verdict->damage[i];
		u32 at = damage->offset - offset;

		if (at < block_bytes)
			data[at] = (data[at] & damage->keep) ^ damage->flip;
	}

	bio_init(&bio, disk->dev->bdev, &vec, 1, REQ_OP_WRITE | fua);
	bio.bi_iter.bi_sector = disk->table.offset + verdict->sector + (offset >> SECTOR_SHIFT);
	__bio_add_page(&bio, disk->scratch, block_bytes, 0);
	err = transfer(disk, &bio);
	bio_uninit(&bio);
	return err;
}

static blk_status_t serve(struct rs_disk_io *io)
{
	u32 block_bytes = io->disk->block_sectors << SECTOR_SHIFT;
	/* The clone may have gained this flag, and may lose it on its way down. */
	const blk_opf_t fua = io->clone.bi_opf & REQ_FUA;
	int err = transfer(io->disk, &io->clone);

	if (bio_op(io->bio) == REQ_OP_WRITE)
		for (u32 i = 0; i < io->verdict.nr_damaged && !err; i++)
			err = damage_block(
				io, round_down(io->verdict.damage[i].offset, block_bytes), fua);
	return errno_to_blk_status(err);
}

static void suffer_cut(struct rs_disk *disk)
{
	struct rs_random random;
	int err;

	rs_random_seed(&random, disk->bay.cut.seed, disk->bay.slot);
	err = rs_cache_lose(disk->cache, disk->bay.cut.keep_ppb, &random);
	if (err)
		DMERR("%s: cannot store what survived the power cut: error %d", disk->dev->name,
		      err);

	spin_lock_irq(&disk->bay.enclosure->lock);
	disk->bay.cut_pending = false;
	spin_unlock_irq(&disk->bay.enclosure->lock);
	wake_up_all(&disk->bay.enclosure->cut_suffered);
}

/*
 * Destages and requests keep the order in which they came.  All that the model had
 * destaged at a power cut is stored before the cache suffers it, and nothing later.
 */
static bool take_destage(struct rs_disk *disk, const struct rs_disk_io *io,
			 struct rs_destage *destage)
{
	u64 until_ns = io ? io->start_ns : RS_NEVER;

	if (disk->bay.cut_pending)
		until_ns = disk->cut_ns;
	return disk->destages && kfifo_peek(&disk->destaged, destage) &&
	       destage->time_ns <= until_ns && kfifo_get(&disk->destaged, destage);
}

/* Returns false if there was nothing to do. */
static bool work_once(struct rs_disk *disk)
{
	bool was_cut, destaged, released = false, stale = false, missed = false;
	struct rs_destage destage;
	struct rs_disk_io *io;

	spin_lock_irq(&disk->bay.enclosure->lock);
	was_cut = disk->bay.cut_pending;
	/* A cut goes first, so that no request from after it finds the cache as it was. */
	io = was_cut ? NULL : list_first_entry_or_null(&disk->deferred, typeof(*io), work_node);
	destaged = take_destage(disk, io, &destage);
	if (io && !destaged) {
		list_del(&io->work_node);
		released = io->state == RS_IO_RELEASED;
		stale = io->power_cuts != disk->bay.power_cuts;
	} else if (!destaged && !was_cut) {
		missed = disk->destages_missed;
		disk->destages_missed = false;
	}
	spin_unlock_irq(&disk->bay.enclosure->lock);

	if (destaged)
		rs_cache_destage(disk->cache, disk->table.offset + destage.sector, destage.sectors);
	else if (was_cut)
		suffer_cut(disk);
	else if (released)
		rs_disk_io_start(io);
	else if (io)
		rs_disk_io_below_done(io, stale ? BLK_STS_IOERR : serve(io));
	else if (missed)
		rs_cache_flush(disk->cache); /* what it cannot store fails the next flush */
	return destaged || was_cut || io || missed;
}

void rs_disk_work(struct work_struct *work)
{
	while (work_once(container_of(work, struct rs_disk, work)))
		cond_resched();
}
