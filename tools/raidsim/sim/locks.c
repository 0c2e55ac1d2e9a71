// SPDX-License-Identifier: GPL-2.0-or-later
#include "sim/locks.h"

#include <stdlib.h>

#include "util/alloc.h"

static bool conflict(const struct locks_entry *entry, const struct lock *lock)
{
	/* One test, not two: the first alone would be true at random. */
	const bool overlap =
		max(entry->span.start, lock->span.start) < min(entry->span.end, lock->span.end);

	return overlap && !(entry->lock->shared && lock->shared);
}

bool locks_acquire(struct locks *locks, struct lock *lock)
{
	lock->wanted = false;
	lock->blockers = 0;
	lock->ticket = locks->tickets++;
	for (size_t i = 0; i < locks->count; i++) {
		if (conflict(&locks->entries[i], lock)) {
			locks->entries[i].lock->wanted = true;
			lock->blockers++;
		}
	}
	lock->index = locks->count++;
	locks->entries =
		alloc_grow(locks->entries, lock->index, &locks->capacity, sizeof(*locks->entries));
	locks->entries[lock->index] = (struct locks_entry){ lock->span, lock };
	return !lock->blockers;
}

static void add_by_age(struct lock **list, struct lock *lock)
{
	while (*list && (*list)->ticket < lock->ticket)
		list = &(*list)->next_granted;
	lock->next_granted = *list;
	*list = lock;
}

struct lock *locks_release(struct locks *locks, struct lock *lock)
{
	struct lock *granted = NULL;

	locks->entries[lock->index] = locks->entries[--locks->count];
	locks->entries[lock->index].lock->index = lock->index;
	/* @lock was held, so whatever conflicts with it came later and counted it. */
	for (size_t i = 0; lock->wanted && i < locks->count; i++)
		if (conflict(&locks->entries[i], lock) && !--locks->entries[i].lock->blockers)
			add_by_age(&granted, locks->entries[i].lock);
	return granted;
}

void locks_destroy(struct locks *locks)
{
	free(locks->entries);
}
