// SPDX-License-Identifier: GPL-2.0-or-later
#include "util/parallel.h"

#include <pthread.h>
#include <sched.h>

#include "util/alloc.h"

struct thread_pool {
	int (*work)(void *context, size_t index);
	void *context;
	size_t count;
	_Atomic size_t next;
	_Atomic int err;
};

static void *take_turns(void *argument)
{
	struct thread_pool *thread_pool = argument;
	size_t index;

	while (!thread_pool->err && (index = thread_pool->next++) < thread_pool->count) {
		const int err = thread_pool->work(thread_pool->context, index);

		if (err)
			thread_pool->err = err;
	}
	return NULL;
}

static unsigned int count_cores(void)
{
	cpu_set_t cores;

	return sched_getaffinity(0, sizeof(cores), &cores) ? 1 : CPU_COUNT(&cores);
}

int parallel_for(unsigned int threads, size_t count, int (*work)(void *context, size_t index),
		 void *context)
{
	const size_t wanted = min_t(size_t, threads ?: count_cores(), count);
	__autofree pthread_t *others = alloc_zeroed(wanted + 1, sizeof(*others));
	struct thread_pool thread_pool = { .work = work, .context = context, .count = count };
	size_t started = 0;

	/* If a thread cannot be had, those that there are do its share. */
	while (started + 1 < wanted &&
	       !pthread_create(&others[started], NULL, take_turns, &thread_pool))
		started++;
	take_turns(&thread_pool);
	while (started)
		pthread_join(others[--started], NULL);
	return thread_pool.err;
}
