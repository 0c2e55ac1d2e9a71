// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <libdevmapper.h>

#include "control.h"

/* Refusals are often expected, and the caller knows when. */
static void discard_log(int level, const char *file, int line, int error, const char *format, ...)
{
}

static struct dm_task *begin(int type, const char *name)
{
	struct dm_task *task;

	dm_log_with_errno_init(discard_log);
	task = dm_task_create(type);
	if (!task || !dm_task_set_name(task, name))
		errx(2, "cannot reach device-mapper");
	return task;
}

static bool run(struct dm_task *task)
{
	const bool done = dm_task_run(task);

	dm_task_destroy(task);
	dm_task_update_nodes();
	return done;
}

static bool load(int type, const char *name, u64 sectors, const char *target,
		 const char *parameters)
{
	struct dm_task *task = begin(type, name);

	return dm_task_add_target(task, 0, sectors, target, parameters) && run(task);
}

bool control_create(const char *name, u64 sectors, const char *target, const char *parameters)
{
	return load(DM_DEVICE_CREATE, name, sectors, target, parameters);
}

bool control_reload(const char *name, u64 sectors, const char *target, const char *parameters)
{
	return load(DM_DEVICE_RELOAD, name, sectors, target, parameters) &&
	       run(begin(DM_DEVICE_RESUME, name));
}

/* Asynchronous I/O lets go of its file a moment after it has completed. */
bool control_remove(const char *name)
{
	struct dm_task *task = begin(DM_DEVICE_REMOVE, name);

	return dm_task_retry_remove(task) && run(task);
}

bool control_message(const char *name, const char *text)
{
	struct dm_task *task = begin(DM_DEVICE_TARGET_MSG, name);

	return dm_task_set_message(task, text) && run(task);
}

const char *control_status(const char *name)
{
	static char status[4096];
	struct dm_task *task = begin(DM_DEVICE_STATUS, name);
	char *target, *text = NULL;
	uint64_t start, length;

	if (dm_task_no_flush(task) && dm_task_run(task))
		dm_get_next_target(task, NULL, &start, &length, &target, &text);
	if (text)
		snprintf(status, sizeof(status), "%s", text);
	dm_task_destroy(task);
	return text ? status : NULL;
}
