// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/sorter.h"

#include <stdlib.h>

#include "util/alloc.h"

static bool precedes(const struct sorter_entry *a, const struct sorter_entry *b)
{
	if (a->request.time_ns != b->request.time_ns)
		return a->request.time_ns < b->request.time_ns;
	return a->arrival < b->arrival;
}

static size_t ring_index(const struct sorter *sorter, size_t position)
{
	return (sorter->ring_head + position) % SORTER_DEPTH;
}

static void push_ring(struct sorter *sorter, const struct sorter_entry *entry)
{
	const size_t at = ring_index(sorter, sorter->ring_count++);

	if (at >= sorter->ring_capacity)
		sorter->ring = alloc_grow(sorter->ring, at, &sorter->ring_capacity, sizeof(*entry));
	sorter->ring[at] = *entry;
}

static void push_heap(struct sorter *sorter, const struct sorter_entry *entry)
{
	size_t at = sorter->heap_count++;

	sorter->heap = alloc_grow(sorter->heap, at, &sorter->heap_capacity, sizeof(*entry));
	for (; at && precedes(entry, &sorter->heap[(at - 1) / 2]); at = (at - 1) / 2)
		sorter->heap[at] = sorter->heap[(at - 1) / 2];
	sorter->heap[at] = *entry;
}

static void drop_heap_top(struct sorter *sorter)
{
	struct sorter_entry *const heap = sorter->heap;
	const size_t count = --sorter->heap_count;
	size_t at = 0;

	for (size_t child = 1; child < count; at = child, child = 2 * at + 1) {
		child += child + 1 < count && precedes(&heap[child + 1], &heap[child]);
		if (precedes(&heap[count], &heap[child]))
			break;
		heap[at] = heap[child];
	}
	heap[at] = heap[count];
}

void sorter_push(struct sorter *sorter, const struct trace_request *request)
{
	const struct sorter_entry entry = { *request, sorter->arrivals++ };

	if (sorter->ring_count &&
	    precedes(&entry, &sorter->ring[ring_index(sorter, sorter->ring_count - 1)]))
		push_heap(sorter, &entry);
	else
		push_ring(sorter, &entry);
}

bool sorter_pop(struct sorter *sorter, struct trace_request *request)
{
	if (sorter->heap_count &&
	    (!sorter->ring_count || precedes(sorter->heap, &sorter->ring[sorter->ring_head]))) {
		*request = sorter->heap->request;
		drop_heap_top(sorter);
		return true;
	}
	if (!sorter->ring_count)
		return false;
	*request = sorter->ring[sorter->ring_head].request;
	sorter->ring_head = ring_index(sorter, 1);
	sorter->ring_count--;
	return true;
}

void sorter_free(struct sorter *sorter)
{
	free(sorter->ring);
	free(sorter->heap);
}
