// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/stack.h"

#include <ctype.h>
#include <stdlib.h>
#include <unistd.h>

#include "dm/array/status.h"
#include "dm/array/subdev.h"
#include "dm/module.h"
#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/watchdog.h"

struct temporary {
	struct temporary *next;
	char name[ARRAY_NAME_MAX + 1];
	pid_t watchdog;
};

/* The arrays to remove at exit. */
static struct temporary *temporaries;

char *array_path(const char *name)
{
	return alloc_printf(MAPPER_DIRECTORY "%s", mapper_name(name));
}

/* Such a name needs no quoting for udev, a shell, fio or a table. */
bool stack_is_name(const char *name)
{
	bool plain = isalnum((unsigned char)*name) && strlen(name) <= ARRAY_NAME_MAX;

	for (const char *c = name; *c; c++)
		plain &= isalnum((unsigned char)*c) || strchr("_.+-", *c);
	return plain;
}

int stack_check_name(const char *name)
{
	if (!stack_is_name(name))
		return error_usage("'%s' cannot name an array; use a letter or digit, and then "
				   "up to %d more of those or of _.+-",
				   name, ARRAY_NAME_MAX - 1);
	if (!strcmp(name, "control"))
		return error_usage("'control' cannot name an array; device-mapper uses that name");
	return 0;
}

int stack_inspect(struct device devices[], unsigned int count, const char *path)
{
	int result = device_inspect(path, &devices[count]);

	for (unsigned int i = 0; i < count && !result; i++)
		result = device_check_distinct(&devices[i], &devices[count]);
	return result;
}

static int lock_devices(int lock_fd, const struct array_backing *backing)
{
	const unsigned int count = backing->nr_devices + backing->spares.count;
	__autofree const char **paths = alloc_zeroed(count + 1, sizeof(*paths));

	for (unsigned int i = 0; i < count; i++)
		paths[i] = i < backing->nr_devices ?
				   backing->devices[i] :
				   backing->spares.values[i - backing->nr_devices];
	return device_lock(lock_fd, paths, count);
}

int stack_claim(const struct stack *stack)
{
	const char *name = stack->name;
	const int lock_fd = module_need_targets() ?: mapper_lock(name);
	struct mapper_device other;
	int found;

	if (lock_fd < 0)
		return lock_fd;
	found = mapper_find(name, &other);
	if (found > 0)
		error_report(MAPPER_DIRECTORY "%s exists already; remove it or choose another name",
			     name);
	/* An earlier array of this name, if dmsetup removed it, has left its subdevs. */
	if (!found && subdev_prune(name) >= 0 && !lock_devices(lock_fd, stack->backing))
		return lock_fd;
	close(lock_fd);
	return ERROR_FAILURE;
}

static int build_subdevs(const struct stack *stack, struct line *line)
{
	const struct array_backing *backing = stack->backing;
	const struct shape *shape = stack->shape;
	__autofree char *options =
		subdev_disk_options(shape->model ? &shape->profile.given : NULL, shape->seed,
				    backing->cache_bytes, backing->nr_null);
	const struct subdev_spec spec = {
		.array = stack->name,
		.sectors = line_member_sectors(line, stack->sectors),
		.read_only = backing->read_only,
		.null = backing->nr_null,
		.disk_options =
			shape->model || backing->cache_bytes || backing->faults ? options : NULL,
	};
	const u32 members = line->table.geo.members;
	int result = 0;

	for (u32 i = 0; i < members && !result; i++)
		if (!(shape->missing & BIT_ULL(i)))
			result = interrupt_check() ?: subdev_build(&spec, i, &line->members[i]);
	for (u32 i = 0; i < line->table.nr_spares && !result; i++)
		result = interrupt_check() ?: subdev_build(&spec, members + i, &line->spares[i]);
	return result;
}

static int start_array(const struct stack *stack, const struct line *line)
{
	struct mapper_device array = { .target = MAPPER_ARRAY, .sectors = stack->sectors };
	__autofree char *parameters = line_format(line);

	array.read_only = stack->backing->read_only;
	snprintf(array.name, sizeof(array.name), "%s", stack->name);
	snprintf(array.uuid, sizeof(array.uuid), "RAIDSIM-ARRAY-%s", stack->name);
	if (mapper_create(&array, parameters, false))
		return ERROR_FAILURE;
	if (!interrupt_pending())
		return 0;
	mapper_remove(stack->name);
	return ERROR_FAILURE;
}

static void remove_at_exit(void *context)
{
	const struct temporary temporary = *(struct temporary *)context;

	array_remove(temporary.name);
}

static void remember_temporary(const char *name)
{
	struct temporary *temporary = alloc_zeroed(1, sizeof(*temporary));

	snprintf(temporary->name, sizeof(temporary->name), "%s", name);
	temporary->next = temporaries;
	temporaries = temporary;
	interrupt_add_cleanup(remove_at_exit, temporary);
	temporary->watchdog = watchdog_start(remove_at_exit, temporary);
}

static void forget_temporary(const char *name)
{
	struct temporary **link = &temporaries, *temporary;

	while (*link && strcmp((*link)->name, name) != 0)
		link = &(*link)->next;
	temporary = *link;
	if (!temporary)
		return;
	*link = temporary->next;
	interrupt_cancel_cleanup(remove_at_exit, temporary);
	watchdog_cancel(temporary->watchdog);
	free(temporary);
}

int stack_start(const struct stack *stack)
{
	struct line line = stack->line;
	int result;

	interrupt_hold();
	result = build_subdevs(stack, &line) ?: start_array(stack, &line);
	subdev_prune(stack->name);
	if (!result && stack->backing->temporary)
		remember_temporary(stack->name);
	interrupt_release();
	return result;
}

/* Until then the array cannot be closed, suspended or removed. */
static int release_hung(const struct mapper_device *array)
{
	struct status status;

	if (subdev_release_all(array->name) || status_read(array->name, &status))
		return ERROR_FAILURE;
	/* The user may have stacked disks too. */
	for (u32 i = 0; i < status.table.geo.members; i++)
		if (status.members[i].disk_status.faults &&
		    mapper_message(status.members[i].disk, NULL, "release"))
			return ERROR_FAILURE;
	status_warn_too_slow(&status);
	return 0;
}

static int remove_stack(const char *name, bool running)
{
	const int lock_fd = mapper_lock(name);
	struct mapper_device array;
	int result;

	if (lock_fd < 0)
		return lock_fd;
	interrupt_hold();
	result = (running ? mapper_remove(name) : 0) ?: subdev_prune(name);
	interrupt_release();
	close(lock_fd);
	/* With neither an array nor its subdevs, this only reports. */
	if (!running && !result)
		return mapper_expect(name, MAPPER_ARRAY, &array);
	return min(result, 0);
}

static int remove_running(const char *name)
{
	__autofree char *user = NULL;
	struct mapper_device array;

	if (mapper_expect(name, MAPPER_ARRAY, &array))
		return ERROR_FAILURE;
	user = device_describe_user(array.dev);
	if (user)
		return error_report("%s is %s; it must be free to be removed", name, user);
	return release_hung(&array) ?: remove_stack(name, true);
}

int array_remove(const char *path)
{
	__autofree char *name = alloc_string(mapper_name(path));
	struct mapper_device array;
	int result;

	interrupt_hold();
	result = mapper_find(name, &array);
	if (result >= 0)
		result = result ? remove_running(name) : remove_stack(name, false);
	forget_temporary(name);
	interrupt_release();
	return result;
}
