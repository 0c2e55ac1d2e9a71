/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A disk's read cache: segments that each hold one run of sectors.  After a read
 * the arm goes on filling its segment until it is needed elsewhere.  That takes no
 * events: how far it has come is worked out when somebody asks.
 */
#ifndef RS_CORE_READCACHE_H
#define RS_CORE_READCACHE_H

#include "media.h"

struct rs_segment {
	u64 start, end;
};

/* All zeroes is an empty cache. */
struct rs_read_cache {
	bool reading; /* the arm is on segments[0], which it fills up to its end */
	u64 filled; /* while reading: all before this sector is known to be there */
	u64 origin_ns; /* while reading: a later sector is there at this plus its stream time */
	struct rs_segment segments[RS_MODEL_MAX_READ_SEGMENTS]; /* the last used first */
};

/* The media have just finished @read. */
void rs_read_cache_fill(struct rs_read_cache *cache, const struct rs_media *media,
			const struct rs_drive_access *read);

/* When the last sector of @read is in the cache, and @now_ns at the soonest; or RS_NEVER. */
u64 rs_read_cache_find(struct rs_read_cache *cache, struct rs_media *media,
		       const struct rs_drive_access *read, u64 now_ns);

/* Frees the arm at @now_ns, or once it has read what was promised. */
void rs_read_cache_stop(struct rs_read_cache *cache, struct rs_media *media, u64 now_ns);

/* Empties the segments that @write makes stale. */
void rs_read_cache_drop(struct rs_read_cache *cache, struct rs_media *media,
			const struct rs_drive_access *write, u64 now_ns);

#endif
