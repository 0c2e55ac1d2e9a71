/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A volatile write cache in front of a block device.  It holds only what the
 * device lacks.  Every call sleeps until its I/O is done.
 */
#ifndef RS_DISK_CACHE_H
#define RS_DISK_CACHE_H

#include <linux/blkdev.h>

#include "../core/random.h"

struct rs_cache;

struct rs_cache *rs_cache_create(struct block_device *bdev, u64 bytes);
void rs_cache_destroy(struct rs_cache *cache);

/* Takes the place of submit_bio_wait(). */
int rs_cache_serve(struct rs_cache *cache, struct bio *bio);

/* Writes back what it holds of these sectors.  What the device refuses stays. */
void rs_cache_destage(struct rs_cache *cache, sector_t sector, unsigned int sectors);

/* Writes everything back and flushes the device. */
int rs_cache_flush(struct rs_cache *cache);

/* Writes each block back with the chance @keep_ppb, and forgets them all. */
int rs_cache_lose(struct rs_cache *cache, u64 keep_ppb, struct rs_random *random);

/* These two do not sleep. */
bool rs_cache_overlaps(struct rs_cache *cache, const struct bio *bio);
u64 rs_cache_used_bytes(const struct rs_cache *cache);

#endif
