/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Buffers for direct I/O, kept for reuse so that a request pays for no page fault. */
#ifndef RAIDSIM_REPLAY_BUFFERS_H
#define RAIDSIM_REPLAY_BUFFERS_H

#include "core/random.h"

#define BUFFERS_ORDER_MAX 24
#define BUFFERS_BYTES_MAX BIT_ULL(BUFFERS_ORDER_MAX)

/* All zeroes is an empty pool. */
struct buffers {
	void *spare[BUFFERS_ORDER_MAX + 1]; /* a list for each power of two */
	struct rs_random random;
};

/* A new buffer holds random bytes, which no device can compress; a used one, what it held. */
void *buffers_take(struct buffers *buffers, u64 bytes);
void buffers_give(struct buffers *buffers, void *buffer, u64 bytes);
/* Makes each 4 KiB of a buffer unlike any other, so that no device can deduplicate it. */
void buffers_vary(struct buffers *buffers, void *buffer, u64 bytes);
void buffers_free(struct buffers *buffers);

#endif
