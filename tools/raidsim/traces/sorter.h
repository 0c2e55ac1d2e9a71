/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Puts a nearly sorted stream of requests in order of time, in bounded memory.  Requests
 * of the same time keep their order.  One that is already in order costs a copy; only
 * stragglers pay for a heap.
 */
#ifndef RAIDSIM_TRACES_SORTER_H
#define RAIDSIM_TRACES_SORTER_H

#include "traces/formats/request.h"

/* How many later requests one can overtake. */
#define SORTER_DEPTH 131072

struct sorter_entry {
	struct trace_request request;
	u64 arrival;
};

/* All zeroes is an empty sorter. */
struct sorter {
	struct sorter_entry *ring; /* ascending from ring_head */
	size_t ring_head, ring_count, ring_capacity;
	struct sorter_entry *heap;
	size_t heap_count, heap_capacity;
	u64 arrivals;
};

static inline bool sorter_is_full(const struct sorter *sorter)
{
	return sorter->ring_count + sorter->heap_count == SORTER_DEPTH;
}

void sorter_push(struct sorter *sorter, const struct trace_request *request);
/* Takes out the earliest; false if there is none. */
bool sorter_pop(struct sorter *sorter, struct trace_request *request);
void sorter_free(struct sorter *sorter);

#endif
