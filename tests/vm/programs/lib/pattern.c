// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <stdlib.h>

#include "core/random.h"
#include "pattern.h"

struct sector *sectors_alloc(size_t count)
{
	void *data;

	if (posix_memalign(&data, 4096, count * SECTOR_BYTES))
		errx(2, "out of memory");
	return data;
}

/* Sums carry, so no XOR of several sectors looks like another. */
static u64 step_of(u64 sector, u32 stamp)
{
	struct rs_random random = { sector << 24 ^ stamp };

	return stamp == STAMP_ZEROES ? 0 : rs_random_next(&random);
}

void pattern_fill(struct sector *data, u64 sector, u32 stamp)
{
	const u64 step = step_of(sector, stamp);
	u64 word = stamp;

	for (u32 i = 0; i < SECTOR_WORDS; i++, word += step)
		data->word[i] = word;
}

u32 pattern_stamp(const struct sector *data, u64 sector)
{
	const u32 stamp = (u32)data->word[0];
	const u64 step = step_of(sector, stamp);
	u64 word = stamp, wrong = 0;

	for (u32 i = 0; i < SECTOR_WORDS; i++, word += step)
		wrong |= data->word[i] ^ word;
	return wrong ? STAMP_GARBAGE : stamp;
}
