// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/scan.h"

#include <stdlib.h>
#include <unistd.h>

#include "dm/array/member.h"
#include "dm/array/stack.h"
#include "dm/signature.h"
#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/units.h"

#define POLL_NS NSEC_PER_SEC
/* No array can have this name. */
#define SCAN_LOCK "/scan"

struct find {
	char path[MAPPER_PATH_SIZE];
	struct signature_uuid uuid;
	struct rs_super super;
};

/* The devices of one array. */
struct group {
	const struct find *finds;
	u32 count;
	const struct rs_super *newest;
	bool complete;
};

struct scan {
	const char *only;
	const struct shape *shape;
	const struct array_backing *backing;
	/* The devices that have been dealt with, so that none is tried twice. */
	char (*done)[MAPPER_PATH_SIZE];
	size_t nr_done, capacity;
	bool failed;
};

static int compare_finds(const void *a, const void *b)
{
	const struct find *first = a, *second = b;

	return strcmp(first->uuid.text, second->uuid.text) ?: strverscmp(first->path, second->path);
}

static bool is_done(const struct scan *scan, const char *path)
{
	for (size_t i = 0; i < scan->nr_done; i++)
		if (!strcmp(scan->done[i], path))
			return true;
	return false;
}

static void mark_done(struct scan *scan, const char *path)
{
	scan->done = alloc_grow(scan->done, scan->nr_done, &scan->capacity, sizeof(*scan->done));
	memcpy(scan->done[scan->nr_done++], path, MAPPER_PATH_SIZE);
}

/* Sorted by array, and to be freed.  Returns their number, or an error. */
static int find_devices(const struct scan *scan, struct find **finds)
{
	__autofree dev_t *devs = NULL;
	const int count = device_list_free(&devs);
	size_t capacity = 0;
	int found = 0;

	for (int i = 0; i < count; i++) {
		struct find *find;

		*finds = alloc_grow(*finds, found, &capacity, sizeof(**finds));
		find = &(*finds)[found];
		device_path(devs[i], find->path);
		if (is_done(scan, find->path) || !signature_probe(find->path, &find->super))
			continue;
		find->uuid = signature_uuid(&find->super.identity);
		found++;
	}
	if (found)
		qsort(*finds, found, sizeof(**finds), compare_finds);
	return count < 0 ? count : found;
}

/* A member that the array had lost before it stopped is not waited for. */
static struct group judge_group(const struct find *finds, const struct find *end)
{
	__autofree const struct rs_super **supers = alloc_zeroed(end - finds, sizeof(*supers));
	struct group group = { .finds = finds, .newest = &finds->super };
	struct rs_states states;
	u64 absent = 0, awaited = 0;
	int newest;

	for (; finds < end && !strcmp(finds->uuid.text, group.finds->uuid.text); finds++)
		supers[group.count++] = &finds->super;
	newest = rs_super_elect(&states, supers, group.count);
	if (newest < 0)
		return group;
	group.newest = supers[newest];

	absent = group.newest->identity.geo.everyone;
	for (u32 i = 0; i < group.count; i++)
		if (rs_super_is_current(supers[i], &states))
			absent &= ~BIT_ULL(supers[i]->role);
	for (u32 role = 0; role < group.newest->identity.geo.members; role++)
		if (states.roles[role].device_id)
			awaited |= BIT_ULL(role);
	group.complete = !(absent & awaited);
	return group;
}

static bool is_wanted(const struct scan *scan, const struct group *group)
{
	return !scan->only || !strcasecmp(scan->only, group->finds->uuid.text) ||
	       !strcmp(scan->only, group->newest->identity.name);
}

/* Of two arrays with one name, the first to start has it. */
static bool goes_before(const struct group *a, const struct group *b)
{
	if (a->complete != b->complete)
		return a->complete;
	return a->newest->states.time_s > b->newest->states.time_s;
}

/* To be freed.  NULL after a report. */
static char *choose_name(const struct group *group)
{
	const char *name = group->newest->identity.name, *uuid = group->finds->uuid.text;
	struct mapper_device other;
	int taken;

	if (!stack_is_name(name))
		return alloc_printf("raidsim-%.8s", uuid);
	taken = mapper_find(name, &other);
	if (taken <= 0)
		return taken ? NULL : alloc_string(name);
	error_warn("the name %s is taken, so the array %s gets another", name, uuid);
	return alloc_printf("%.*s-%.8s", ARRAY_NAME_MAX - 9, name, uuid);
}

static int start_group(struct scan *scan, const struct group *group)
{
	__autofree const char **paths = alloc_zeroed(group->count, sizeof(*paths));
	__autofree char *name = choose_name(group);
	struct array_backing backing = *scan->backing;
	struct shape shape = *scan->shape;

	for (u32 i = 0; i < group->count; i++) {
		paths[i] = group->finds[i].path;
		mark_done(scan, paths[i]);
	}
	backing.devices = paths;
	backing.nr_devices = group->count;
	if (!name)
		return ERROR_FAILURE;
	if (array_assemble(name, &shape, &backing))
		return error_report("%s was not started; 'raidsim examine' shows its devices",
				    name);
	return status_announce(name);
}

/* A second array of a former member would run apart from the first. */
static int offer_to_running(struct scan *scan, const struct group *group,
			    const struct status *running)
{
	const char *name = running->name;
	int result = 0;

	for (const struct find *find = group->finds; find < group->finds + group->count; find++) {
		mark_done(scan, find->path);
		if (find->super.role != RS_ROLE_SPARE &&
		    running->members[find->super.role].state <= RS_MEMBER_REBUILDING)
			error_warn("%s was member %u of %s, and has been replaced; "
				   "'raidsim erase %s' frees it",
				   find->path, find->super.role, name, find->path);
		else if (find->super.role != RS_ROLE_SPARE)
			error_warn("%s was member %u of %s, which runs without it; "
				   "'raidsim replace %s %u %s' brings it back",
				   find->path, find->super.role, name, name, find->super.role,
				   find->path);
		else if (scan->backing->read_only)
			continue;
		else if (member_add_spare(name, find->path, false))
			result = ERROR_FAILURE;
		else
			error_note("%s is a spare of %s again", find->path, name);
	}
	return result;
}

enum step {
	STEP_NOTHING_LEFT,
	STEP_WAITING,
	STEP_TAKEN
};

/* Starts one array at most, since it may be a member of the next.  Returns a step, or an error. */
static int take_step(struct scan *scan, bool patient)
{
	__autofree struct find *finds = NULL;
	const int count = find_devices(scan, &finds);
	struct group group, best = {};
	struct status running;

	for (int i = 0; i < count; i += (int)group.count) {
		int found;

		group = judge_group(finds + i, finds + count);
		if (!is_wanted(scan, &group))
			continue;
		found = status_find_uuid(finds[i].uuid.text, &running);
		if (found < 0)
			return found;
		if (found)
			scan->failed |= offer_to_running(scan, &group, &running) != 0;
		else if (!best.count || goes_before(&group, &best))
			best = group;
	}
	if (!best.count)
		return min(count, STEP_NOTHING_LEFT);
	if (!best.complete && patient)
		return STEP_WAITING;
	scan->failed |= start_group(scan, &best) != 0;
	return STEP_TAKEN;
}

static int take_steps(struct scan *scan, u64 patience_ns)
{
	const u64 start_ns = units_now_ns();
	bool told = false;
	int step;

	do {
		const int lock_fd = mapper_lock(SCAN_LOCK);

		if (lock_fd < 0)
			return lock_fd;
		step = take_step(scan, units_now_ns() - start_ns < patience_ns);
		close(lock_fd);
		if (step == STEP_WAITING && !told)
			error_note("waiting up to %s for missing members",
				   units_time(patience_ns).text);
		told |= step == STEP_WAITING;
		if (step == STEP_WAITING ? interrupt_sleep(POLL_NS) : interrupt_check())
			return ERROR_FAILURE;
	} while (step > STEP_NOTHING_LEFT);
	return step;
}

/* It is no failure if the array runs already. */
static int report_nothing(const char *only)
{
	struct mapper_device array;
	struct status status;
	int found;

	if (!only) {
		error_note("no free device belongs to an array");
		return 0;
	}
	found = mapper_find(only, &array);
	if (found <= 0 || strcmp(array.target, MAPPER_ARRAY) != 0)
		found = status_find_uuid(only, &status);
	if (!found)
		return error_report("no free device belongs to an array with the name or UUID '%s'",
				    only);
	if (found > 0)
		error_note("%s is running already", only);
	return min(found, 0);
}

int scan_assemble(const char *only, u64 patience_ns, const struct shape *shape,
		  const struct array_backing *backing)
{
	struct scan scan = { .only = only, .shape = shape, .backing = backing };
	const int result = take_steps(&scan, patience_ns);

	free(scan.done);
	if (result || scan.failed)
		return ERROR_FAILURE;
	return scan.nr_done ? 0 : report_nothing(only);
}
