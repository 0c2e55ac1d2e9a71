// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/slab.h>
#include <linux/xarray.h>

#include "../core/quantity.h"
#include "cache.h"
#include "payload.h"

/* The cache can always write through instead. */
#define CACHE_GFP (GFP_NOIO | __GFP_NORETRY | __GFP_NOWARN)

struct rs_cache {
	struct block_device *bdev;
	unsigned int block_bytes; /* the device's logical block: at most a page */
	unsigned long max_blocks;

	struct mutex mutex; /* guards all below */
	struct xarray blocks; /* block number to kmalloc()ed data */
	unsigned long nr_blocks;
	unsigned long hand; /* eviction sweeps upwards from here */
	struct bio bio; /* for writing back, which so needs no memory */
	struct bio_vec vecs[BIO_MAX_VECS];
};

struct rs_cache *rs_cache_create(struct block_device *bdev, u64 bytes)
{
	struct rs_cache *cache = kzalloc(sizeof(*cache), GFP_KERNEL);

	if (!cache)
		return NULL;
	cache->bdev = bdev;
	cache->block_bytes = bdev_logical_block_size(bdev);
	cache->max_blocks = div_u64(bytes, cache->block_bytes);
	mutex_init(&cache->mutex);
	xa_init(&cache->blocks);
	return cache;
}

static void forget(struct rs_cache *cache, unsigned long first, unsigned long last)
{
	unsigned long block;
	void *data;

	xa_for_each_range(&cache->blocks, block, data, first, last) {
		kfree(xa_erase(&cache->blocks, block));
		WRITE_ONCE(cache->nr_blocks, cache->nr_blocks - 1);
		cond_resched();
	}
}

void rs_cache_destroy(struct rs_cache *cache)
{
	if (!cache)
		return;
	forget(cache, 0, ULONG_MAX);
	mutex_destroy(&cache->mutex);
	kfree(cache);
}

u64 rs_cache_used_bytes(const struct rs_cache *cache)
{
	return (u64)READ_ONCE(cache->nr_blocks) * cache->block_bytes;
}

static unsigned long block_of(const struct rs_cache *cache, sector_t sector)
{
	return sector >> (ilog2(cache->block_bytes) - SECTOR_SHIFT);
}

/* A block leaves only once the device has it, so a read that finds none may go straight down. */
bool rs_cache_overlaps(struct rs_cache *cache, const struct bio *bio)
{
	unsigned long first = block_of(cache, bio->bi_iter.bi_sector);

	return xa_find(&cache->blocks, &first, block_of(cache, bio_end_sector(bio) - 1),
		       XA_PRESENT);
}

/* Writes back the next run of neighbouring blocks from the hand on.  The cache is not empty. */
static int evict_run(struct rs_cache *cache, unsigned short max_blocks)
{
	struct bio *bio = &cache->bio;
	unsigned long first = cache->hand;
	void *data = xa_find(&cache->blocks, &first, ULONG_MAX, XA_PRESENT);
	int err;

	if (!data) {
		first = 0;
		data = xa_find(&cache->blocks, &first, ULONG_MAX, XA_PRESENT);
	}
	bio_init(bio, cache->bdev, cache->vecs, BIO_MAX_VECS, REQ_OP_WRITE);
	bio->bi_iter.bi_sector = (sector_t)first * (cache->block_bytes >> SECTOR_SHIFT);
	for (cache->hand = first; data && bio->bi_vcnt < max_blocks;) {
		/* kmalloc() aligns a power of two to its size, so this is within a page. */
		__bio_add_page(bio, virt_to_page(data), cache->block_bytes, offset_in_page(data));
		data = xa_load(&cache->blocks, ++cache->hand);
	}
	err = submit_bio_wait(bio);
	bio_uninit(bio);
	if (!err)
		forget(cache, first, cache->hand - 1);
	return err;
}

/* One sweep.  A run that the device refuses is tried block by block, and what it refuses stays. */
static int write_back(struct rs_cache *cache, unsigned long from, unsigned long last)
{
	unsigned long refused_end = 0;
	int first_err = 0;

	cache->hand = from;
	while (cache->hand <= last && xa_find(&cache->blocks, &cache->hand, last, XA_PRESENT)) {
		const unsigned long first = cache->hand;
		const unsigned short most =
			min_t(unsigned long, last - first, BIO_MAX_VECS - 1) + 1;
		const int err = evict_run(cache, first < refused_end ? 1 : most);

		if (err && cache->hand - first > 1) {
			refused_end = cache->hand;
			cache->hand = first;
		} else {
			first_err = first_err ?: err;
		}
	}
	return first_err;
}

void rs_cache_destage(struct rs_cache *cache, sector_t sector, unsigned int sectors)
{
	mutex_lock(&cache->mutex);
	write_back(cache, block_of(cache, sector), block_of(cache, sector + sectors - 1));
	mutex_unlock(&cache->mutex);
}

/* The place for @block's data, or NULL if no room can be had. */
static void *reserve(struct rs_cache *cache, unsigned long block)
{
	void *data = xa_load(&cache->blocks, block);

	if (data)
		return data;
	if (cache->nr_blocks == cache->max_blocks && evict_run(cache, BIO_MAX_VECS))
		return NULL;
	data = kmalloc(cache->block_bytes, CACHE_GFP);
	if (!data || xa_insert(&cache->blocks, block, data, CACHE_GFP)) {
		kfree(data);
		return NULL;
	}
	WRITE_ONCE(cache->nr_blocks, cache->nr_blocks + 1);
	return data;
}

static bool absorb(struct rs_cache *cache, const struct bio *bio, unsigned long block)
{
	struct bvec_iter iter = bio->bi_iter;

	while (iter.bi_size) {
		void *data = reserve(cache, block++);

		if (!data)
			return false;
		rs_payload_get(bio, &iter, data, cache->block_bytes);
	}
	return true;
}

static int read_through(struct rs_cache *cache, struct bio *bio, unsigned long first,
			unsigned long last)
{
	struct bvec_iter iter = bio->bi_iter;
	unsigned long block, at = first;
	int err = submit_bio_wait(bio);
	void *data;

	if (err)
		return err;
	xa_for_each_range(&cache->blocks, block, data, first, last) {
		bio_advance_iter(bio, &iter, (block - at) * cache->block_bytes);
		rs_payload_put(bio, &iter, data, cache->block_bytes);
		at = block + 1;
	}
	return 0;
}

static int serve_sectors(struct rs_cache *cache, struct bio *bio)
{
	unsigned long first = block_of(cache, bio->bi_iter.bi_sector);
	unsigned long last = block_of(cache, bio_end_sector(bio) - 1);
	int err;

	/* Not every bio is checked for this on its way here, and the copying relies on it. */
	if ((bio->bi_iter.bi_sector << SECTOR_SHIFT | bio->bi_iter.bi_size) &
	    (cache->block_bytes - 1))
		return -EIO;
	if (bio_op(bio) == REQ_OP_READ)
		return read_through(cache, bio, first, last);
	if (bio_op(bio) == REQ_OP_WRITE && !(bio->bi_opf & REQ_FUA) && absorb(cache, bio, first))
		return 0;
	err = submit_bio_wait(bio);
	if (!err)
		forget(cache, first, last);
	return err;
}

int rs_cache_flush(struct rs_cache *cache)
{
	int err;

	mutex_lock(&cache->mutex);
	err = write_back(cache, 0, ULONG_MAX);
	mutex_unlock(&cache->mutex);
	return err ?: blkdev_issue_flush(cache->bdev);
}

int rs_cache_serve(struct rs_cache *cache, struct bio *bio)
{
	int err;

	/* Device-mapper sends a flush as a bio of its own. */
	if (!bio_sectors(bio))
		return bio->bi_opf & REQ_PREFLUSH ? rs_cache_flush(cache) : 0;
	mutex_lock(&cache->mutex);
	err = serve_sectors(cache, bio);
	mutex_unlock(&cache->mutex);
	return err;
}

int rs_cache_lose(struct rs_cache *cache, u64 keep_ppb, struct rs_random *random)
{
	unsigned long block;
	void *data;
	int err;

	mutex_lock(&cache->mutex);
	xa_for_each(&cache->blocks, block, data)
		if (rs_random_below(random, RS_RATIO_ONE) >= keep_ppb)
			forget(cache, block, block);
	err = write_back(cache, 0, ULONG_MAX);
	forget(cache, 0, ULONG_MAX);
	mutex_unlock(&cache->mutex);
	return err;
}
