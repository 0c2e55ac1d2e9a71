/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Seeded random numbers, the same in the module and in the tool: SplitMix64
 * (Steele, Lea and Flood, 2014).  Not for secrets.
 */
#ifndef RS_CORE_RANDOM_H
#define RS_CORE_RANDOM_H

#include "types.h"

struct rs_random {
	u64 state;
};

static inline u64 rs_random_next(struct rs_random *random)
{
	u64 word;

	random->state += 0x9e3779b97f4a7c15ULL;
	word = random->state;
	word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9ULL;
	word = (word ^ (word >> 27)) * 0x94d049bb133111ebULL;
	return word ^ (word >> 31);
}

/* One seed gives many unrelated sequences, told apart by @stream. */
static inline void rs_random_seed(struct rs_random *random, u64 seed, u64 stream)
{
	random->state = seed;
	random->state = rs_random_next(random) ^ stream;
	random->state = rs_random_next(random);
}

/* Uniform in [0, @bound), with a bias under @bound / 2^64.  @bound is not 0. */
static inline u64 rs_random_below(struct rs_random *random, u64 bound)
{
	u64 word = rs_random_next(random);

	return word - div64_u64(word, bound) * bound;
}

#endif
