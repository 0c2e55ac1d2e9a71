/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Other programs, run from PATH with no shell. */
#ifndef RAIDSIM_UTIL_CHILD_H
#define RAIDSIM_UTIL_CHILD_H

#include <sys/types.h>

#include "util/error.h"

struct child {
	/* Set by the caller; all but argv may be left zero. */
	const char *const *argv;
	const char *const *env; /* extra "NAME=value" strings, ended by NULL */
	const char *package; /* to suggest if the program is missing */
	const char *directory;
	const char *input; /* standard input's text; otherwise it is empty */
	bool capture; /* collect standard output; otherwise it joins standard error */
	bool capture_errors; /* collect standard error, and show it only on failure */
	bool may_fail; /* the caller judges the status, and nothing is reported */
	bool with_descendants; /* all that it starts ends with it or with the tool; needs root */

	/* Results, once it has ended.  The caller frees the texts. */
	char *output;
	char *errors;
	int status; /* as a shell gives it */

	/* Private. */
	pid_t pid, watchdog;
	int output_fd, errors_fd;
};

/* Starts and waits.  Ctrl-C ends the child first, and gives an error. */
int child_run(struct child *child);

/* After a successful start, call child_wait() or child_stop(). */
int child_start(struct child *child);
bool child_running(const struct child *child);
int child_wait(struct child *child);
/* Sends SIGTERM, and SIGKILL if that is not enough. */
void child_stop(struct child *child);

bool child_installed(const char *program);

#endif
