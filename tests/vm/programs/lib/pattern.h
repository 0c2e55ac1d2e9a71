/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the tests write.  A sector's contents follow from its address and from a stamp, the number
 * of the write that stored it, so a sector that is stale, misplaced or mixed gives itself away.
 */
#ifndef TEST_PATTERN_H
#define TEST_PATTERN_H

#include "core/types.h"

#define SECTOR_BYTES 512
#define SECTOR_WORDS (SECTOR_BYTES / 8)

#define STAMP_ZEROES 0
#define STAMP_GARBAGE U32_MAX

struct sector {
	u64 word[SECTOR_WORDS];
};

/* Aligned for direct I/O. */
struct sector *sectors_alloc(size_t count);

void pattern_fill(struct sector *data, u64 sector, u32 stamp);

/* STAMP_GARBAGE if no write to @sector stored this. */
u32 pattern_stamp(const struct sector *data, u64 sector);

#endif
