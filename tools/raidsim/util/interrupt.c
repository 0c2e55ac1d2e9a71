// SPDX-License-Identifier: GPL-2.0-or-later
#include "util/interrupt.h"

#include <signal.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "util/units.h"

struct cleanup {
	struct cleanup *next;
	void (*undo)(void *context);
	void *context;
};

static struct cleanup *cleanups;
static void (*last_cleanup)(void);
static _Atomic int holds;
static _Atomic int caught;

/* Safe in a signal handler. */
__attribute__((noreturn)) static void die_of(int number)
{
	static const char message[] = "raidsim: interrupted\n";

	if (last_cleanup)
		last_cleanup();
	error_erase_status_line();
	if (number != SIGPIPE && write(STDERR_FILENO, message, sizeof(message) - 1) < 0)
		_exit(128 + number);
	signal(number, SIG_DFL);
	raise(number);
	_exit(128 + number);
}

static void on_signal(int number)
{
	if (!holds)
		die_of(number);
	caught = number;
	error_set_interrupted(true);
}

void interrupt_init(void)
{
	static const int numbers[] = { SIGINT, SIGTERM, SIGHUP, SIGPIPE };
	/* No SA_RESTART, so that blocking calls return.  SA_NODEFER lets die_of() raise. */
	const struct sigaction action = { .sa_handler = on_signal, .sa_flags = SA_NODEFER };
	struct sigaction old;

	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++) {
		sigaction(numbers[i], NULL, &old);
		/* Under nohup a hang-up stays ignored. */
		if (numbers[i] != SIGHUP || old.sa_handler != SIG_IGN)
			sigaction(numbers[i], &action, NULL);
	}
	/* A file-size limit is then a failed write, like a full disk. */
	signal(SIGXFSZ, SIG_IGN);
}

void interrupt_hold(void)
{
	holds++;
}

void interrupt_release(void)
{
	holds--;
}

void interrupt_add_cleanup(void (*undo)(void *context), void *context)
{
	struct cleanup *cleanup = malloc(sizeof(*cleanup));

	if (!cleanup)
		interrupt_exit(-error_report("out of memory"));
	interrupt_hold();
	*cleanup = (struct cleanup){ cleanups, undo, context };
	cleanups = cleanup;
}

void interrupt_set_last_cleanup(void (*undo)(void))
{
	last_cleanup = undo;
}

void interrupt_cancel_cleanup(void (*undo)(void *context), void *context)
{
	for (struct cleanup **link = &cleanups; *link; link = &(*link)->next) {
		struct cleanup *cleanup = *link;

		if (cleanup->undo == undo && cleanup->context == context) {
			*link = cleanup->next;
			free(cleanup);
			interrupt_release();
			return;
		}
	}
}

bool interrupt_pending(void)
{
	return caught;
}

int interrupt_check(void)
{
	return caught ? ERROR_FAILURE : 0;
}

void interrupt_accept(void)
{
	caught = 0;
	error_set_interrupted(false);
}

int interrupt_sleep(u64 ns)
{
	struct timespec left = { (time_t)(ns / NSEC_PER_SEC), (long)(ns % NSEC_PER_SEC) };

	while (!caught && nanosleep(&left, &left))
		;
	return interrupt_check();
}

void interrupt_exit(int status)
{
	interrupt_hold();
	while (cleanups) {
		const struct cleanup cleanup = *cleanups;

		interrupt_cancel_cleanup(cleanup.undo, cleanup.context);
		cleanup.undo(cleanup.context);
	}
	if (caught)
		die_of(caught);
	if (last_cleanup)
		last_cleanup();
	error_erase_status_line();
	exit(status);
}
