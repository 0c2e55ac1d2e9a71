// SPDX-License-Identifier: GPL-2.0-or-later
#include "replay/buffers.h"

#include <stdlib.h>

#include "replay/target.h"
#include "util/alloc.h"

static unsigned int order_of(u64 bytes)
{
	return 64 - __builtin_clzll(max_t(u64, bytes, TARGET_BUFFER_ALIGNMENT) - 1);
}

static void scramble(struct buffers *buffers, u64 *words, u64 bytes, u64 stride_bytes)
{
	for (u64 at = 0; at < bytes; at += stride_bytes)
		words[at / sizeof(u64)] = rs_random_next(&buffers->random);
}

void *buffers_take(struct buffers *buffers, u64 bytes)
{
	const unsigned int order = order_of(bytes);
	void *buffer = buffers->spare[order];

	if (buffer) {
		memcpy(&buffers->spare[order], buffer, sizeof(void *));
		return buffer;
	}
	buffer = alloc_check(aligned_alloc(TARGET_BUFFER_ALIGNMENT, BIT_ULL(order)));
	scramble(buffers, buffer, BIT_ULL(order), sizeof(u64));
	return buffer;
}

void buffers_give(struct buffers *buffers, void *buffer, u64 bytes)
{
	void **const list = &buffers->spare[order_of(bytes)];

	memcpy(buffer, list, sizeof(void *));
	*list = buffer;
}

void buffers_vary(struct buffers *buffers, void *buffer, u64 bytes)
{
	scramble(buffers, buffer, bytes, TARGET_BUFFER_ALIGNMENT);
}

void buffers_free(struct buffers *buffers)
{
	for (unsigned int order = 0; order <= BUFFERS_ORDER_MAX; order++) {
		while (buffers->spare[order])
			free(buffers_take(buffers, BIT_ULL(order)));
	}
}
