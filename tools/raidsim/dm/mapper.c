// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/mapper.h"

#include <errno.h>
#include <fcntl.h>
#include <libdevmapper.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/sysmacros.h>
#include <sys/syslog.h>
#include <unistd.h>
#include <zlib.h>

#include "dm/kmsg.h"
#include "dm/module.h"
#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/text.h"

#define HIDDEN_FLAGS                                                              \
	(DM_UDEV_DISABLE_SUBSYSTEM_RULES_FLAG | DM_UDEV_DISABLE_DISK_RULES_FLAG | \
	 DM_UDEV_DISABLE_OTHER_RULES_FLAG)

/* The library's first complaint about the current task. */
static char complaint[256];

static __printf(5, 6) void take_complaint(int level, const char *file, int line, int cause,
					  const char *fmt, ...)
{
	va_list args;

	if (LOG_PRI(level) > LOG_ERR || *complaint)
		return;
	va_start(args, fmt);
	vsnprintf(complaint, sizeof(complaint), fmt, args);
	va_end(args);
}

/* A watchdog closes what it inherits, so the library has to open its control node again. */
__attribute__((constructor)) static void release_at_fork(void)
{
	pthread_atfork(NULL, NULL, dm_lib_release);
}

static struct dm_task *new_unnamed_task(int type)
{
	struct dm_task *task;

	if (module_need_mapper())
		return NULL;
	dm_log_with_errno_init(take_complaint);
	*complaint = '\0';
	task = dm_task_create(type);
	if (!task)
		error_report("cannot use device-mapper: %s", complaint);
	return task;
}

static struct dm_task *new_task(int type, const char *name)
{
	struct dm_task *task = new_unnamed_task(type);

	if (task && !dm_task_set_name(task, name)) {
		error_report("'%s' cannot be a device's name: %s", name, complaint);
		dm_task_destroy(task);
		return NULL;
	}
	return task;
}

static const char *describe_errno(int cause)
{
	if (cause == EBUSY)
		return "it is in use";
	return cause ? strerror(cause) : complaint;
}

/* Runs a task that changes something.  @action completes "cannot ...". */
static int run(struct dm_task *task, const char *action, const char *name)
{
	const int log_fd = kmsg_listen();
	const bool done = dm_task_run(task);
	const int cause = dm_task_get_errno(task);
	__autofree char *reason = done ? NULL : kmsg_read_refusal(log_fd);

	if (log_fd >= 0)
		close(log_fd);
	if (done)
		return 0;
	return error_report("cannot %s %s: %s", action, name, reason ?: describe_errno(cause));
}

/* Also waits for udev's rules or, where udev does not run, sees to the node.  Frees @task. */
static int run_with_udev(struct dm_task *task, u16 udev_flags, const char *action, const char *name)
{
	u32 cookie = 0;
	int result;

	/* A cookie is a semaphore, which would outlive the process. */
	interrupt_hold();
	if (dm_task_set_cookie(task, &cookie, udev_flags))
		result = run(task, action, name);
	else
		result = error_report("cannot %s %s: %s", action, name, complaint);
	dm_udev_wait(cookie);
	interrupt_release();
	dm_task_destroy(task);
	return result;
}

static void describe(struct dm_task *task, const struct dm_info *info, struct mapper_device *device)
{
	uint64_t start, sectors = 0;
	char *target = NULL, *parameters;

	*device = (struct mapper_device){
		.dev = makedev(info->major, info->minor),
		.open_count = info->open_count,
		.suspended = info->suspended,
		.read_only = info->read_only,
	};
	if (info->target_count == 1)
		dm_get_next_target(task, NULL, &start, &sectors, &target, &parameters);
	device->sectors = sectors;
	snprintf(device->target, sizeof(device->target), "%s", target ?: "");
	snprintf(device->name, sizeof(device->name), "%s", dm_task_get_name(task));
	snprintf(device->uuid, sizeof(device->uuid), "%s", dm_task_get_uuid(task));
}

/* Frees @task. */
static int look_up(struct dm_task *task, struct mapper_device *device)
{
	struct dm_info info = {};
	int result = 0;

	if (dm_task_run(task) && dm_task_get_info(task, &info))
		result = !!info.exists;
	else if (dm_task_get_errno(task) != ENXIO)
		result = error_report("%s", complaint);
	if (result > 0)
		describe(task, &info, device);
	dm_task_destroy(task);
	return result;
}

int mapper_find(const char *name, struct mapper_device *device)
{
	struct dm_task *task;

	if (module_need_mapper())
		return ERROR_FAILURE;
	if (!*name || strchr(name, '/') || strlen(name) >= MAPPER_NAME_SIZE)
		return 0;
	task = new_task(DM_DEVICE_TABLE, name);
	return task ? look_up(task, device) : ERROR_FAILURE;
}

int mapper_find_dev(dev_t dev, struct mapper_device *device)
{
	struct dm_task *task = new_unnamed_task(DM_DEVICE_TABLE);

	if (!task)
		return ERROR_FAILURE;
	if (!dm_is_dm_major(major(dev))) {
		dm_task_destroy(task);
		return 0;
	}
	dm_task_set_major_minor(task, (int)major(dev), (int)minor(dev), 0);
	return look_up(task, device);
}

const char *mapper_name(const char *name)
{
	return text_after(name, MAPPER_DIRECTORY) ?: name;
}

int mapper_expect(const char *name, const char *target, struct mapper_device *device)
{
	const char *noun = strcmp(target, MAPPER_ARRAY) != 0 ? "disk" : "array";
	const int found = mapper_find(mapper_name(name), device);

	if (found < 0)
		return found;
	if (!found)
		return error_report("there is no %s '%s'; 'raidsim status' lists what is running",
				    noun, name);
	if (strcmp(device->target, target) != 0)
		return error_report("%s is not a raidsim %s", name, noun);
	return 0;
}

static int compare_names(const void *a, const void *b)
{
	return strverscmp(((const struct mapper_device *)a)->name,
			  ((const struct mapper_device *)b)->name);
}

int mapper_list(struct mapper_device **devices)
{
	struct dm_task *task = new_unnamed_task(DM_DEVICE_LIST);
	const struct dm_names *entry;
	size_t capacity = 0;
	int count = 0, found;

	*devices = NULL;
	if (!task)
		return ERROR_FAILURE;
	found = dm_task_run(task) ? 0 : error_report("%s", complaint);
	entry = found ? NULL : dm_task_get_names(task);
	while (entry && entry->dev && found >= 0) {
		*devices = alloc_grow(*devices, count, &capacity, sizeof(**devices));
		found = mapper_find_dev(entry->dev, &(*devices)[count]);
		count += found > 0;
		entry = entry->next ? (const void *)((const char *)entry + entry->next) : NULL;
	}
	dm_task_destroy(task);
	if (count)
		qsort(*devices, count, sizeof(**devices), compare_names);
	return found < 0 ? found : count;
}

static char *read_parameters(int type, const char *name)
{
	struct dm_task *task = new_task(type, name);
	char *target, *parameters = NULL;
	uint64_t start, sectors;

	if (!task)
		return NULL;
	dm_task_no_flush(task);
	if (dm_task_run(task))
		dm_get_next_target(task, NULL, &start, &sectors, &target, &parameters);
	if (parameters)
		parameters = alloc_string(parameters);
	else
		error_report("%s is no longer running", name);
	dm_task_destroy(task);
	return parameters;
}

char *mapper_table(const char *name)
{
	return read_parameters(DM_DEVICE_TABLE, name);
}

char *mapper_status(const char *name)
{
	return read_parameters(DM_DEVICE_STATUS, name);
}

static struct dm_task *new_table_task(int type, const struct mapper_device *device,
				      const char *parameters)
{
	struct dm_task *task = new_task(type, device->name);

	if (task && !dm_task_add_target(task, 0, device->sectors, device->target, parameters))
		alloc_check(NULL);
	if (task && device->read_only)
		dm_task_set_ro(task);
	return task;
}

int mapper_create(struct mapper_device *device, const char *parameters, bool hidden)
{
	struct dm_task *task = new_table_task(DM_DEVICE_CREATE, device, parameters);
	struct mapper_device made;

	if (!task)
		return ERROR_FAILURE;
	if (!dm_task_set_uuid(task, device->uuid))
		alloc_check(NULL);
	if (run_with_udev(task, hidden ? HIDDEN_FLAGS : 0, "start", device->name) ||
	    mapper_expect(device->name, device->target, &made))
		return ERROR_FAILURE;
	*device = made;
	return 0;
}

static int resume(const char *name)
{
	struct dm_task *task = new_task(DM_DEVICE_RESUME, name);

	if (!task)
		return ERROR_FAILURE;
	/* The data stays as it is, so a filesystem on top need not be frozen. */
	dm_task_skip_lockfs(task);
	return run_with_udev(task, 0, "resume", name);
}

static int swap_table(const struct mapper_device *device, const char *parameters)
{
	struct dm_task *task = new_table_task(DM_DEVICE_RELOAD, device, parameters);
	int result;

	if (!task)
		return ERROR_FAILURE;
	result = run(task, "change", device->name);
	dm_task_destroy(task);
	return result ?: resume(device->name);
}

int mapper_reload(const struct mapper_device *device, u64 sectors, const char *parameters)
{
	__autofree char *old = mapper_table(device->name);
	struct mapper_device wanted = *device, now = {};
	int result;

	if (!old)
		return ERROR_FAILURE;
	wanted.sectors = sectors;
	interrupt_hold();
	result = swap_table(&wanted, parameters);
	/* A refusal at resume comes after the swap, and leaves the device suspended. */
	if (result && mapper_find(device->name, &now) > 0 && now.suspended && !device->suspended)
		swap_table(device, old);
	interrupt_release();
	return result;
}

int mapper_remove(const char *name)
{
	struct dm_task *task = new_task(DM_DEVICE_REMOVE, name);

	if (!task)
		return ERROR_FAILURE;
	/* For some seconds, as udev opens a device to probe it after each writer. */
	dm_task_retry_remove(task);
	return run_with_udev(task, 0, "remove", name);
}

int mapper_message(const char *name, char **reply, const char *fmt, ...)
{
	struct dm_task *task = new_task(DM_DEVICE_TARGET_MSG, name);
	__autofree char *message = NULL;
	__autofree char *action = NULL;
	va_list args;
	int result;

	if (!task)
		return ERROR_FAILURE;
	va_start(args, fmt);
	message = alloc_vprintf(fmt, args);
	va_end(args);
	action = alloc_printf("apply '%s' to", message);

	if (!dm_task_set_sector(task, 0) || !dm_task_set_message(task, message))
		alloc_check(NULL);
	result = run(task, action, name);
	if (!result && reply)
		*reply = alloc_string(dm_task_get_message_response(task) ?: "");
	dm_task_destroy(task);
	return result;
}

static int lock_byte(int lock_fd, u64 offset)
{
	const struct flock range = { .l_type = F_WRLCK, .l_start = (off_t)offset, .l_len = 1 };

	return fcntl(lock_fd, F_OFD_SETLKW, &range);
}

int mapper_lock_disk(int lock_fd, dev_t disk)
{
	return lock_byte(lock_fd, BIT_ULL(32) + disk) ? error_errno("cannot lock a device") : 0;
}

/* The name picks a byte of the control node, so that no lock file is ever left behind. */
int mapper_lock(const char *name)
{
	struct mapper_device unused;
	int lock_fd;

	/* The library makes the node, if nothing else has. */
	if (mapper_find(name, &unused) < 0)
		return ERROR_FAILURE;
	lock_fd = open(MAPPER_DIRECTORY "control", O_RDWR | O_CLOEXEC);
	if (lock_fd >= 0 && !lock_byte(lock_fd, crc32(0, (const Bytef *)name, strlen(name))))
		return lock_fd;
	error_errno("cannot lock %s", name);
	if (lock_fd >= 0)
		close(lock_fd);
	return ERROR_FAILURE;
}
