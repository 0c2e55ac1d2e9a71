// SPDX-License-Identifier: GPL-2.0-or-later
#include "util/child.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/text.h"
#include "util/watchdog.h"

#define STOP_POLL_US 50000
#define STOP_POLLS 100
#define OWN_NAMESPACE "/proc/thread-self/ns/uts"

/* Files in memory stand in for pipes, so that neither side can block on the other. */
static int memory_file(const char *text)
{
	const int fd = memfd_create("raidsim-child", MFD_CLOEXEC);

	if (fd < 0 || pwrite(fd, text, strlen(text), 0) != (ssize_t)strlen(text))
		interrupt_exit(-error_errno("cannot make a file in memory"));
	return fd;
}

static char *take_text(int fd)
{
	off_t size;
	char *text;

	if (fd < 0)
		return NULL;
	size = max_t(off_t, lseek(fd, 0, SEEK_END), 0);
	text = alloc_zeroed(size + 1, 1);
	if (pread(fd, text, size, 0) != size)
		error_errno("cannot read a program's output");
	close(fd);
	return text;
}

static bool is_overridden(const char *variable, const char *const *extra)
{
	for (; extra && *extra; extra++)
		if (!strncmp(variable, *extra, strcspn(*extra, "=") + 1))
			return true;
	return false;
}

static const char **make_environment(const char *const *extra)
{
	size_t count = 0, capacity = 0;
	const char **all = NULL;

	for (char **variable = environ; *variable; variable++) {
		all = alloc_grow(all, count, &capacity, sizeof(*all));
		if (!is_overridden(*variable, extra))
			all[count++] = *variable;
	}
	do {
		all = alloc_grow(all, count, &capacity, sizeof(*all));
		all[count] = extra ? *extra++ : NULL;
	} while (all[count++]);
	return all;
}

static int spawn(struct child *child)
{
	__autofree const char **environment = make_environment(child->env);
	const int input_fd = memory_file(child->input ?: "");
	posix_spawn_file_actions_t actions;
	int cause;

	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, input_fd, STDIN_FILENO);
	if (child->capture_errors)
		posix_spawn_file_actions_adddup2(&actions, child->errors_fd, STDERR_FILENO);
	posix_spawn_file_actions_adddup2(
		&actions, child->capture ? child->output_fd : STDERR_FILENO, STDOUT_FILENO);
	if (child->directory)
		posix_spawn_file_actions_addchdir_np(&actions, child->directory);

	cause = posix_spawnp(&child->pid, child->argv[0], &actions, NULL, (char **)child->argv,
			     (char **)environment);
	posix_spawn_file_actions_destroy(&actions);
	close(input_fd);
	return cause;
}

/* Signals every other process in the caller's UTS namespace, and says whether there is one. */
static bool signal_namespace(int number)
{
	DIR *processes = opendir("/proc");
	const struct dirent *entry;
	struct stat own, other;
	bool found = false;

	if (!processes)
		return false;
	while (!stat(OWN_NAMESPACE, &own) && (entry = readdir(processes))) {
		const long pid = strtol(entry->d_name, NULL, 10);
		int fd;

		if (!pid || pid == getpid())
			continue;
		/* Unlike its number, a process's directory never comes to stand for another. */
		fd = openat(dirfd(processes), entry->d_name, O_RDONLY | O_DIRECTORY);
		if (fd < 0)
			continue;
		if (!fstatat(fd, "ns/uts", &other, 0) && other.st_ino == own.st_ino)
			found |= !syscall(SYS_pidfd_send_signal, fd, number, NULL, 0);
		close(fd);
	}
	closedir(processes);
	return found;
}

static void stop_namespace(void *unused)
{
	bool left = signal_namespace(SIGTERM);

	for (unsigned int i = 0; left && i < 2 * STOP_POLLS; i++) {
		usleep(STOP_POLL_US);
		left = signal_namespace(i < STOP_POLLS ? 0 : SIGKILL);
	}
}

/*
 * A process group will not hold a program's descendants: each job of fio starts a
 * session.  They do inherit a UTS namespace, which changes nothing else for them.
 */
static int spawn_in_namespace(struct child *child)
{
	const int home_fd = open(OWN_NAMESPACE, O_RDONLY | O_CLOEXEC);
	const bool apart = home_fd >= 0 && !unshare(CLONE_NEWUTS);
	int cause;

	if (apart)
		child->watchdog = watchdog_start(stop_namespace, NULL);
	cause = spawn(child);
	if (apart && setns(home_fd, CLONE_NEWUTS)) {
		/* The tool is still among them. */
		watchdog_cancel(child->watchdog);
		child->watchdog = 0;
	}
	if (home_fd >= 0)
		close(home_fd);
	return cause;
}

static void stop_descendants(struct child *child)
{
	watchdog_trigger(child->watchdog);
	child->watchdog = 0;
}

static void stop_at_exit(void *child)
{
	child_stop(child);
}

static void collect(struct child *child, int wait_status)
{
	stop_descendants(child);
	child->pid = 0;
	child->status =
		WIFEXITED(wait_status) ? WEXITSTATUS(wait_status) : 128 + WTERMSIG(wait_status);
	child->output = take_text(child->output_fd);
	child->errors = take_text(child->errors_fd);
	interrupt_cancel_cleanup(stop_at_exit, child);
}

int child_start(struct child *child)
{
	const char *program = child->argv[0];
	int cause;

	child->output_fd = child->capture ? memory_file("") : -1;
	child->errors_fd = child->capture_errors ? memory_file("") : -1;
	interrupt_add_cleanup(stop_at_exit, child);
	cause = child->with_descendants ? spawn_in_namespace(child) : spawn(child);
	if (!cause)
		return 0;

	collect(child, W_EXITCODE(127, 0));
	if (cause == ENOENT && !child_installed(program))
		return error_report("%s is not installed; install the package %s", program,
				    child->package ?: program);
	return error_report("cannot run %s: %s", program, strerror(cause));
}

bool child_running(const struct child *child)
{
	siginfo_t info = {};

	return child->pid && !waitid(P_PID, child->pid, &info, WEXITED | WNOHANG | WNOWAIT) &&
	       !info.si_pid;
}

void child_stop(struct child *child)
{
	int wait_status = 0;

	if (!child->pid)
		return;
	stop_descendants(child);
	kill(child->pid, SIGTERM);
	for (unsigned int i = 0; i < STOP_POLLS && child_running(child); i++)
		usleep(STOP_POLL_US);
	kill(child->pid, SIGKILL);
	while (waitpid(child->pid, &wait_status, 0) < 0 && errno == EINTR)
		;
	collect(child, wait_status);
}

int child_wait(struct child *child)
{
	int wait_status;

	while (child->pid && !interrupt_pending()) {
		if (waitpid(child->pid, &wait_status, 0) > 0)
			collect(child, wait_status);
		else if (errno != EINTR)
			return error_errno("cannot wait for %s", child->argv[0]);
	}
	if (interrupt_pending()) {
		child_stop(child);
		return ERROR_FAILURE;
	}
	if (!child->status || child->may_fail)
		return 0;
	return error_report("%s failed with status %d%s%s", child->argv[0], child->status,
			    child->errors && *child->errors ? ":\n" : "",
			    child->errors ? text_trim(child->errors) : "");
}

int child_run(struct child *child)
{
	return child_start(child) ?: child_wait(child);
}

bool child_installed(const char *program)
{
	__autofree char *path = alloc_string(getenv("PATH") ?: "/bin:/usr/bin");
	char *rest = path;

	if (strchr(program, '/'))
		return !access(program, X_OK);
	while (rest) {
		const char *directory = strsep(&rest, ":");
		__autofree char *file =
			alloc_printf("%s/%s", *directory ? directory : ".", program);

		if (!access(file, X_OK))
			return true;
	}
	return false;
}
