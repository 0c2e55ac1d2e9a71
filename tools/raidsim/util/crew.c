// SPDX-License-Identifier: GPL-2.0-or-later
#include "util/crew.h"

#include <pthread.h>
#include <sched.h>

#include "util/alloc.h"

struct crew {
	int (*work)(void *context, size_t index);
	void *context;
	size_t count;
	_Atomic size_t next;
	_Atomic int err;
};

static void *take_turns(void *argument)
{
	struct crew *crew = argument;
	size_t index;

	while (!crew->err && (index = crew->next++) < crew->count) {
		const int err = crew->work(crew->context, index);

		if (err)
			crew->err = err;
	}
	return NULL;
}

static unsigned int count_cores(void)
{
	cpu_set_t cores;

	return sched_getaffinity(0, sizeof(cores), &cores) ? 1 : CPU_COUNT(&cores);
}

int crew_run(unsigned int threads, size_t count, int (*work)(void *context, size_t index),
	     void *context)
{
	const size_t wanted = min_t(size_t, threads ?: count_cores(), count);
	__autofree pthread_t *others = alloc_zeroed(wanted + 1, sizeof(*others));
	struct crew crew = { .work = work, .context = context, .count = count };
	size_t started = 0;

	/* If a thread cannot be had, those that there are do its share. */
	while (started + 1 < wanted && !pthread_create(&others[started], NULL, take_turns, &crew))
		started++;
	take_turns(&crew);
	while (started)
		pthread_join(others[--started], NULL);
	return crew.err;
}
