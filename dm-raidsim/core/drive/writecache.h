/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The writes that a drive has acknowledged and not yet destaged: their places, not their data. */
#ifndef RS_CORE_WRITECACHE_H
#define RS_CORE_WRITECACHE_H

#include "media.h"

struct rs_dirty_run {
	u64 sector;
	u32 sectors;
	u32 angle_ns; /* of its first sector */
	struct rs_track track;
	u64 due_ns; /* on a disk, when it has crossed the link; on flash, when it is programmed */
};

/* All zeroes is an empty cache. */
struct rs_write_cache {
	u32 first; /* of the ring @runs, which for flash is in order of age */
	u32 nr_runs;
	struct rs_dirty_run destaging; /* has left @runs for the media; or has no sectors */
	u64 sectors; /* in all of them */
	struct rs_dirty_run runs[RS_MODEL_MAX_WRITE_SEGMENTS];
};

/* Where in the ring the run with @index is. */
static inline u32 rs_write_cache_slot(const struct rs_write_cache *cache, u32 index)
{
	return (cache->first + index) % RS_MODEL_MAX_WRITE_SEGMENTS;
}

/* Takes @write in, and returns its run for the caller to set due_ns.  NULL if there is no room. */
struct rs_dirty_run *rs_write_cache_add(struct rs_write_cache *cache, const struct rs_media *media,
					const struct rs_drive_access *write);

bool rs_write_cache_holds(const struct rs_write_cache *cache, const struct rs_drive_access *read);

/* The index of the run that the head reaches first, @spun_ns after the platters' epoch. */
u32 rs_write_cache_nearest(const struct rs_write_cache *cache, const struct rs_media *media,
			   u64 spun_ns);

/* A run keeps its room from the first of these to the second.  One is destaged at a time. */
struct rs_dirty_run rs_write_cache_begin_destage(struct rs_write_cache *cache, u32 index);
void rs_write_cache_end_destage(struct rs_write_cache *cache);

#endif
