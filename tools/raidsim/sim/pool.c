// SPDX-License-Identifier: GPL-2.0-or-later
#include "sim/pool.h"

#include <stdlib.h>

#include "util/alloc.h"

#define CHUNK_OBJECTS 64

void pool_refill(struct pool *pool, size_t size)
{
	struct pool_link *chunk = alloc_zeroed(1, sizeof(*chunk) + CHUNK_OBJECTS * size);

	chunk->next = pool->chunks;
	pool->chunks = chunk;
	for (size_t i = 0; i < CHUNK_OBJECTS; i++)
		pool_give(pool, (char *)(chunk + 1) + i * size);
}

void pool_destroy(struct pool *pool)
{
	while (pool->chunks) {
		struct pool_link *chunk = pool->chunks;

		pool->chunks = chunk->next;
		free(chunk);
	}
	pool->spare = NULL;
}
