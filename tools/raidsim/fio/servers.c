// SPDX-License-Identifier: GPL-2.0-or-later
#include "fio/servers.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fio/job.h"
#include "util/alloc.h"

/* fio's client takes a job from a file only. */
static int store_job(const char *path, const char *device)
{
	struct job job;
	int fd = job_load(&job, path, device);

	if (fd)
		return fd;
	fd = memfd_create("job.fio", MFD_CLOEXEC);
	if (fd < 0 || dprintf(fd, "%s", job.text) < 0)
		fd = error_errno("cannot make a file in memory");
	job_release(&job);
	return fd;
}

int servers_prepare(struct servers *servers, const struct option_list *specs, const char *job_path)
{
	char **arg = servers->args;

	*servers = (struct servers){};
	for (unsigned int i = 0; i < specs->count; i++) {
		const char *spec = specs->values[i], *equals = strchr(spec, '=');
		int fd;

		if (!equals || equals == spec || equals[1] != '/' || strpbrk(spec, "\n;#$"))
			return error_usage("--server '%s' is not like HOST,PORT=/dev/sdb", spec);
		fd = store_job(job_path, equals + 1);
		if (fd < 0)
			return fd;
		servers->job_fds[servers->count++] = fd;
		*arg++ = alloc_printf("--client=%.*s", (int)(equals - spec), spec);
		*arg++ = alloc_printf("/proc/%d/fd/%d", getpid(), fd);
	}
	return 0;
}

void servers_release(struct servers *servers)
{
	for (char **arg = servers->args; *arg; arg++)
		free(*arg);
	while (servers->count)
		close(servers->job_fds[--servers->count]);
}
