/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Range locks, granted in order of arrival as the driver's are. */
#ifndef SIM_LOCKS_H
#define SIM_LOCKS_H

#include "core/raid/claim.h"

struct lock {
	struct rs_span span;
	bool shared;

	/* Private. */
	bool wanted; /* a later lock waits for this one */
	unsigned int blockers;
	size_t index;
	u64 ticket;
	struct lock *next_granted;
};

struct locks_entry {
	struct rs_span span; /* a copy, so that a search stays in one array */
	struct lock *lock;
};

/* All zeroes is an empty set. */
struct locks {
	struct locks_entry *entries; /* held or waiting, in no order */
	size_t count, capacity;
	u64 tickets;
};

/* False if @lock must wait. */
bool locks_acquire(struct locks *locks, struct lock *lock);
/* Returns the locks that this grants, oldest first, linked by next_granted. */
struct lock *locks_release(struct locks *locks, struct lock *lock);
void locks_destroy(struct locks *locks);

#endif
