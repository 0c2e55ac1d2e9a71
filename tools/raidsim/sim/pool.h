/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Objects of one size that come and go millions of times a second, and are freed together. */
#ifndef SIM_POOL_H
#define SIM_POOL_H

#include "core/types.h"

struct pool_link {
	struct pool_link *next;
};

/* All zeroes is an empty pool. */
struct pool {
	struct pool_link *spare;
	struct pool_link *chunks;
};

void pool_refill(struct pool *pool, size_t size);
void pool_destroy(struct pool *pool);

/* The object is not zeroed.  @size is the same in every call. */
static inline void *pool_take(struct pool *pool, size_t size)
{
	struct pool_link *object;

	if (!pool->spare)
		pool_refill(pool, size);
	object = pool->spare;
	pool->spare = object->next;
	return object;
}

static inline void pool_give(struct pool *pool, void *object)
{
	memcpy(object, &(struct pool_link){ pool->spare }, sizeof(struct pool_link));
	pool->spare = object;
}

#endif
