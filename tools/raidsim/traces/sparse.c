// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/sparse.h"

#include <stdlib.h>

#include "util/alloc.h"

#define INITIAL_BITS 6
#define GOLDEN_RATIO_64 0x9e3779b97f4a7c15ULL

static size_t capacity(const struct sparse *sparse)
{
	return (size_t)1 << sparse->bits;
}

static void allocate(struct sparse *sparse, unsigned int bits)
{
	sparse->bits = bits;
	sparse->slots = alloc_zeroed(capacity(sparse), sparse->slot_words * sizeof(u64));
}

void sparse_init(struct sparse *sparse, size_t element_bytes)
{
	*sparse = (struct sparse){ .slot_words = 1 + (element_bytes + 7) / sizeof(u64) };
	allocate(sparse, INITIAL_BITS);
}

void sparse_free(struct sparse *sparse)
{
	free(sparse->slots);
	sparse->slots = NULL;
}

/* The slot that holds @tag, or the free one where it belongs. */
static u64 *probe(const struct sparse *sparse, u64 tag)
{
	/* One multiplication alone would crowd some strides into few slots. */
	const u64 product = tag * GOLDEN_RATIO_64;
	size_t at = (product ^ product >> 32) * GOLDEN_RATIO_64 >> (64 - sparse->bits);

	for (;; at = (at + 1) & (capacity(sparse) - 1)) {
		u64 *const slot = sparse->slots + at * sparse->slot_words;

		if (*slot == tag || !*slot)
			return slot;
	}
}

static void grow(struct sparse *sparse)
{
	struct sparse old = *sparse;

	allocate(sparse, old.bits + 1);
	for (size_t at = 0; at < capacity(&old); at++) {
		const u64 *const slot = old.slots + at * old.slot_words;

		if (*slot)
			memcpy(probe(sparse, *slot), slot, old.slot_words * sizeof(u64));
	}
	sparse_free(&old);
}

void *sparse_touch(struct sparse *sparse, u64 index)
{
	u64 *slot = probe(sparse, index + 1);

	if (*slot)
		return slot + 1;
	if (++sparse->count > capacity(sparse) / 4 * 3) {
		grow(sparse);
		slot = probe(sparse, index + 1);
	}
	*slot = index + 1;
	return slot + 1;
}

void *sparse_find(const struct sparse *sparse, u64 index)
{
	u64 *const slot = probe(sparse, index + 1);

	return *slot ? slot + 1 : NULL;
}

/* No probe passes a free slot, so from one onwards each element can only move backwards. */
void sparse_filter(struct sparse *sparse,
		   bool (*keep)(u64 index, const void *element, void *context), void *context)
{
	const size_t slot_bytes = sparse->slot_words * sizeof(u64);
	size_t start = 0;

	while (sparse->slots[start * sparse->slot_words])
		start++;
	for (size_t i = 1; i < capacity(sparse); i++) {
		u64 *const slot =
			sparse->slots + ((start + i) & (capacity(sparse) - 1)) * sparse->slot_words;
		u64 *place = NULL;

		if (!*slot)
			continue;
		if (keep(*slot - 1, slot + 1, context))
			place = probe(sparse, *slot);
		if (place == slot)
			continue;
		if (place)
			memcpy(place, slot, slot_bytes);
		else
			sparse->count--;
		memset(slot, 0, slot_bytes);
	}
}

static int compare_indices(const void *a, const void *b)
{
	const u64 left = *(const u64 *)a, right = *(const u64 *)b;

	return (left > right) - (left < right);
}

u64 *sparse_indices(const struct sparse *sparse)
{
	u64 *const indices = alloc_zeroed(sparse->count + 1, sizeof(*indices));
	size_t count = 0;

	for (size_t at = 0; at < capacity(sparse); at++) {
		const u64 tag = sparse->slots[at * sparse->slot_words];

		if (tag)
			indices[count++] = tag - 1;
	}
	qsort(indices, count, sizeof(*indices), compare_indices);
	return indices;
}
