/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One drive.  Without a buffer it is only its media.  With one, a command takes
 * one of these ways:
 *
 *	arrived -+-> a hit, or flash ------------------+-> finishing
 *	         +-> a miss, or FUA -> the media ------+
 *	         +-> [stalled] -> the write cache -----+    and later a destage
 *	         +-> a flush, until all is destaged ---+
 *
 * shelf.h is the interface for those who submit commands.
 */
#ifndef RS_CORE_DRIVE_H
#define RS_CORE_DRIVE_H

#include "flash.h"
#include "readcache.h"
#include "writecache.h"

/* All zeroes is an idle, empty buffer. */
struct rs_buffer {
	struct rs_drive_queue arrived; /* yet to be looked at */
	struct rs_drive_queue stalled; /* writes that wait for room */
	struct rs_drive_queue finishing; /* in order of done_ns, which is final */
	struct rs_drive_access *flush; /* waits for the destages, and holds up @arrived */
	u64 flushed_ns; /* the last flush holds up @arrived until then */
	u64 link_free_ns;
	u64 destage_busy_ns; /* that no access has reported yet */
	struct rs_segment written; /* the last run of writes, which reads still hit */
	struct rs_drive_access destage;
	struct rs_read_cache reads;
	struct rs_write_cache writes;
	struct rs_flash flash;
};

struct rs_drive {
	const struct rs_model *model;
	bool buffered;
	u64 link_sector_ps;
	/* Optional.  Called from rs_shelf_advance() when cached writes have reached the media. */
	void (*destaged)(struct rs_drive *drive, u64 sector, u32 sectors);
	struct rs_media media;
	struct rs_buffer buffer;
};

/* @model is finished, and outlives the drive.  @seed and @slot choose the spindle. */
void rs_drive_init(struct rs_drive *drive, const struct rs_model *model, u64 seed, u32 slot);

/* The rest is for shelf.c, which starts idle media after each call. */

/* The access's overhead_ns is that of the controller so far. */
void rs_drive_submit(struct rs_drive *drive, struct rs_drive_access *access);

/* When the buffer next has work, or RS_NEVER. */
u64 rs_drive_next_ns(const struct rs_drive *drive);

/* Each returns a command that is done, or NULL.  The first does the buffer's next work. */
struct rs_drive_access *rs_drive_step(struct rs_drive *drive, u64 now_ns, u64 epoch_ns);
struct rs_drive_access *rs_drive_media_done(struct rs_drive *drive, u64 epoch_ns);

/* Removes any one command.  Once there is none it returns NULL, and empties the caches. */
struct rs_drive_access *rs_drive_evict(struct rs_drive *drive);

#endif
