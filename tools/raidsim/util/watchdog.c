// SPDX-License-Identifier: GPL-2.0-or-later
#include "util/watchdog.h"

#include <errno.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "util/interrupt.h"

/* A session and a name of its own keep it out of a kill that is meant for the tool. */
static void detach(void)
{
	setsid();
	prctl(PR_SET_NAME, "watchdog-rs");
	prctl(PR_SET_PDEATHSIG, SIGHUP);
	close(STDIN_FILENO);
	close(STDOUT_FILENO);
	closefrom(STDERR_FILENO + 1);
	interrupt_accept();
}

pid_t watchdog_start(void (*undo)(void *context), void *context)
{
	const pid_t tool = getpid();
	sigset_t all, old;
	pid_t watchdog;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &old);
	watchdog = fork();
	if (!watchdog) {
		detach();
		while (getppid() == tool && sigwaitinfo(&all, NULL) != SIGUSR1)
			;
		undo(context);
		_exit(0);
	}
	pthread_sigmask(SIG_SETMASK, &old, NULL);
	if (watchdog < 0)
		interrupt_exit(-error_errno("cannot start a process"));
	return watchdog;
}

static void end(pid_t watchdog, int signal_number)
{
	if (watchdog && !kill(watchdog, signal_number))
		while (waitpid(watchdog, NULL, 0) < 0 && errno == EINTR)
			;
}

void watchdog_cancel(pid_t watchdog)
{
	end(watchdog, SIGKILL);
}

void watchdog_trigger(pid_t watchdog)
{
	end(watchdog, SIGUSR1);
}
