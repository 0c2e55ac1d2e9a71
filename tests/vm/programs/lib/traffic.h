/* SPDX-License-Identifier: GPL-2.0-or-later */
/* I/O on the testbed's array, checked against what the array has promised. */
#ifndef TEST_TRAFFIC_H
#define TEST_TRAFFIC_H

#include "promise.h"

struct traffic {
	struct queue queue;
	struct promises promises;
	struct rs_span confined; /* the only stripes to work on, unless it is empty */
	u64 writes, flushes, scrubs;
};

extern struct traffic traffic;

/* Nothing is promised of the sectors that the array has yet to grow into. */
void traffic_init(void);
u64 max_array_sectors(void);

/* Queues a request, which the next wait sends. */
void submit(enum op op, struct rs_span span);

/* These return false if the power has gone, which is the only excuse for an error. */
bool drain(u32 depth);
bool work(u32 requests);

/* Sends a batch of writes, and leaves what is left of it in flight once a fault of @disk hits. */
void write_until_hit(u32 disk);

/* Often a single write, for the smallest gap is the hardest to see. */
void write_a_little(void);

/* Reads everything.  If @settle, what was in doubt must from now on stay as it is found. */
void verify(bool settle);

/* Waits for the array to be healthy, and checks all its data, every copy and all parity. */
void check_health(void);

void clear_faults(u32 disk);

/* Cuts the power unless a fault has, stops the array, and makes the disks sound again. */
void cut_power(const char *keep);

#endif
