/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A huge array of small structures, all zeroes at first, that stores only the ones touched. */
#ifndef RAIDSIM_TRACES_SPARSE_H
#define RAIDSIM_TRACES_SPARSE_H

#include "core/types.h"

struct sparse {
	u64 *slots; /* each a tag, the index plus one or 0 if free, and then the element */
	size_t slot_words;
	unsigned int bits; /* there are 2^bits slots */
	size_t count;
};

void sparse_init(struct sparse *sparse, size_t element_bytes);
void sparse_free(struct sparse *sparse);

/* Any @index but U64_MAX.  An element stays where it is until the next sparse_touch(). */
void *sparse_touch(struct sparse *sparse, u64 index);
/* NULL if the element was never touched. */
void *sparse_find(const struct sparse *sparse, u64 index);
/* Drops the elements for which @keep returns false. */
void sparse_filter(struct sparse *sparse,
		   bool (*keep)(u64 index, const void *element, void *context), void *context);
/* The indices of all sparse->count elements in ascending order, to be freed. */
u64 *sparse_indices(const struct sparse *sparse);

#endif
