// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <fcntl.h>
#include <libdevmapper.h>
#include <unistd.h>

#include "control.h"

/* Refusals are often expected, and the caller knows when. */
static void discard_log(int level, const char *file, int line, int error, const char *format, ...)
{
}

static struct dm_task *begin(int type, const char *name, enum control_flags flags)
{
	const bool by_name = type == DM_DEVICE_CREATE || type == DM_DEVICE_RENAME;
	struct dm_task *task;

	dm_log_with_errno_init(discard_log);
	task = dm_task_create(type);
	if (!task || (by_name && !dm_task_set_name(task, name)) ||
	    (type != DM_DEVICE_RENAME && !dm_task_set_uuid(task, name)))
		errx(2, "cannot reach device-mapper");
	if (flags & CONTROL_READ_ONLY)
		dm_task_set_ro(task);
	if (flags & CONTROL_NO_FLUSH)
		dm_task_no_flush(task);
	if (flags & CONTROL_INACTIVE)
		dm_task_query_inactive_table(task);
	if (flags & CONTROL_DEFERRED)
		dm_task_deferred_remove(task);
	return task;
}

static bool run(struct dm_task *task)
{
	const bool done = dm_task_run(task);

	dm_task_destroy(task);
	dm_task_update_nodes();
	return done;
}

static bool load(int type, const char *name, struct control_table table)
{
	struct dm_task *task = begin(type, name, table.flags);

	return dm_task_add_target(task, 0, table.sectors, table.target, table.parameters) &&
	       run(task);
}

bool control_create(const char *name, struct control_table table)
{
	return load(DM_DEVICE_CREATE, name, table);
}

bool control_load(const char *name, struct control_table table)
{
	return load(DM_DEVICE_RELOAD, name, table);
}

bool control_clear(const char *name)
{
	return run(begin(DM_DEVICE_CLEAR, name, 0));
}

bool control_suspend(const char *name, enum control_flags flags)
{
	return run(begin(DM_DEVICE_SUSPEND, name, flags));
}

bool control_resume(const char *name)
{
	return run(begin(DM_DEVICE_RESUME, name, 0));
}

bool control_rename(const char *from, const char *to)
{
	struct dm_task *task = begin(DM_DEVICE_RENAME, from, 0);

	return dm_task_set_newname(task, to) && run(task);
}

bool control_message(const char *name, const char *text)
{
	struct dm_task *task = begin(DM_DEVICE_TARGET_MSG, name, 0);

	return dm_task_set_message(task, text) && run(task);
}

bool control_try_remove(const char *name, enum control_flags flags)
{
	return run(begin(DM_DEVICE_REMOVE, name, flags));
}

/* Asynchronous I/O lets go of its file a moment after it has completed. */
bool control_remove(const char *name)
{
	struct dm_task *task = begin(DM_DEVICE_REMOVE, name, 0);

	return dm_task_retry_remove(task) && run(task) && dm_mknodes(name);
}

static const char *describe(int type, const char *name, enum control_flags flags)
{
	static char copy[4096];
	struct dm_task *task = begin(type, name, flags | CONTROL_NO_FLUSH);
	char *target, *text = NULL;
	uint64_t start, length;

	if (dm_task_run(task))
		dm_get_next_target(task, NULL, &start, &length, &target, &text);
	if (text)
		snprintf(copy, sizeof(copy), "%s", text);
	dm_task_destroy(task);
	return text ? copy : NULL;
}

const char *control_status(const char *name, enum control_flags flags)
{
	return describe(DM_DEVICE_STATUS, name, flags);
}

const char *control_table(const char *name, enum control_flags flags)
{
	return describe(DM_DEVICE_TABLE, name, flags);
}

const char *control_node(const char *name)
{
	static char node[16];
	struct dm_task *task = begin(DM_DEVICE_INFO, name, 0);
	struct dm_info info = {};

	if (dm_task_run(task))
		dm_task_get_info(task, &info);
	dm_task_destroy(task);
	snprintf(node, sizeof(node), "dm-%u", info.minor);
	return info.exists && info.live_table ? node : NULL;
}

int control_open(const char *name)
{
	const char *node = control_node(name);
	char path[32];
	int fd;

	if (!node)
		return -1;
	snprintf(path, sizeof(path), "/dev/%s", node);
	fd = open(path, O_RDWR | O_DIRECT);
	if (fd < 0)
		return -1;

	/* The number may have gone to another device before it was opened. */
	node = control_node(name);
	if (node && !strcmp(node, path + strlen("/dev/")))
		return fd;
	close(fd);
	return -1;
}
