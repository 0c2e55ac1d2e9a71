/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The write-intent bitmap, in memory.  A region's bit is on disk before the
 * region is written, and is cleared only after those writes have been flushed.
 * metadata.c does the I/O.
 */
#ifndef RS_ARRAY_BITMAP_H
#define RS_ARRAY_BITMAP_H

#include <linux/bitmap.h>

#include "array/base/base.h"
#include "core/raid/super.h"

struct rs_bitmap {
	u32 shift;
	u32 regions;
	u32 group; /* so many regions are marked and cleared together, under fast_marks */
	atomic_t *writers; /* by region; NULL if the array keeps no bitmap */
	DECLARE_BITMAP(touched, RS_BITMAP_BITS); /* written since the last sweep */

	/* Written by the metadata worker alone. */
	DECLARE_BITMAP(marked, RS_BITMAP_BITS); /* on enough members, and to stay there */
	DECLARE_BITMAP(image, RS_BITMAP_BITS);
	DECLARE_BITMAP(idle, RS_BITMAP_BITS); /* this sweep clears them, unless they are wanted */
	DECLARE_BITMAP(missed, RS_BITMAP_BITS); /* cleared since a member was last in sync */
	struct page *page;

	/* Written under the members' lock. */
	DECLARE_BITMAP(wanted, RS_BITMAP_BITS); /* a writer waits for these */
	DECLARE_BITMAP(suspect, RS_BITMAP_BITS); /* found set at the start; not yet resynced */
	DECLARE_BITMAP(behind, RS_BITMAP_BITS); /* what the members that catch up lack */
	u32 nr_suspect;
	bool forced; /* their parity is to be trusted all the same */
	bool harmless; /* with a log, only stripes that were being written whole are torn */
};

int rs_bitmap_init(struct rs_bitmap *bitmap, const struct rs_base *base);
void rs_bitmap_destroy(struct rs_bitmap *bitmap);

/* Returns false if the write must wait for rs_metadata_mark().  End it either way. */
bool rs_bitmap_start_write(struct rs_bitmap *bitmap, struct rs_span rows);
void rs_bitmap_end_write(struct rs_bitmap *bitmap, struct rs_span rows);

bool rs_bitmap_is_marked(const struct rs_bitmap *bitmap, struct rs_span rows);
bool rs_bitmap_any_suspect(const struct rs_bitmap *bitmap, struct rs_span rows);

static inline bool rs_bitmap_trusts_suspects(const struct rs_bitmap *bitmap)
{
	return READ_ONCE(bitmap->forced) || READ_ONCE(bitmap->harmless);
}

void rs_bitmap_add(const struct rs_bitmap *bitmap, struct rs_span rows, unsigned long *regions);

/* Adds a member's bitmap to a set of regions, or all regions if it is NULL. */
void rs_bitmap_decode(const struct rs_bitmap *bitmap, const __le64 *raw, unsigned long *regions);

/* These need the members' lock. */
/* Before the array starts: these regions stay marked until they are resynced. */
void rs_bitmap_set_suspects(struct rs_bitmap *bitmap, const unsigned long *regions);
/* With @fast it wants whole groups and, if it follows marked ones, some after them. */
void rs_bitmap_want(struct rs_bitmap *bitmap, struct rs_span rows, bool fast);
/* Moves what is wanted to the image.  Returns whether that has to be written. */
bool rs_bitmap_collect(struct rs_bitmap *bitmap);
void rs_bitmap_resynced(struct rs_bitmap *bitmap, u32 region);

/* For the metadata worker. */
void rs_bitmap_encode(struct rs_bitmap *bitmap, const unsigned long *regions);
void rs_bitmap_publish(struct rs_bitmap *bitmap);
/* Unmarks the regions that nobody writes, nor has lately unless @all.  Returns if any. */
bool rs_bitmap_find_idle(struct rs_bitmap *bitmap, bool all, bool fast);
void rs_bitmap_clear_idle(struct rs_bitmap *bitmap);

#endif
