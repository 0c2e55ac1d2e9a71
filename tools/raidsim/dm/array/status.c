// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/status.h"

#include <stdlib.h>

#include "dm/array/line.h"
#include "dm/array/subdev.h"
#include "dm/device.h"
#include "shape/shape.h"
#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/progress.h"
#include "util/text.h"
#include "util/units.h"

#define FIRST_POLL_NS (2 * NSEC_PER_MSEC)
#define LONGEST_POLL_NS (200 * NSEC_PER_MSEC)
/* Fewer late accesses than this move no figure below the 99th percentile. */
#define TOO_SLOW_PERCENT 1

static const char *next_word(char **rest)
{
	return strsep(rest, " ") ?: "";
}

static void take_item(struct status_member *member, const char *name, const char *item)
{
	char *end;

	if (!strcmp(name, "replacing")) {
		member->replacement = device_parse_number(item);
	} else if (!strcmp(name, "replaced")) {
		member->replaced = device_parse_number(item);
	} else if (!strcmp(name, "errors")) {
		member->read_errors = strtoull(item, &end, 10);
		member->write_errors = strtoull(end + (*end == '/'), NULL, 10);
	}
}

/* A value may be a list by member, such as "0=8:16,2=8:48". */
static void take_list(struct status *status, const char *name, const char *list)
{
	__autofree char *copy = alloc_string(list);

	for (char *rest = copy, *end; rest;) {
		const unsigned long index = strtoul(strsep(&rest, ","), &end, 10);

		if (*end == '=' && index < RS_MAX_MEMBERS)
			take_item(&status->members[index], name, end + 1);
	}
}

static void take_pair(struct status *status, const char *name, const char *value)
{
	const struct {
		const char *name;
		u64 *number;
		char *word;
	} pairs[] = {
		{ "action", .word = status->action },
		{ "done", .number = &status->done_sectors },
		{ "total", .number = &status->total_sectors },
		{ "speed", .number = &status->speed_sectors_s },
		{ "scrub", .word = status->scrub },
		{ "mismatches", .number = &status->mismatches },
		{ "repaired", .number = &status->repaired_sectors },
		{ "lost", .number = &status->lost_sectors },
		{ "suspect", .number = &status->suspect_sectors },
		{ "spares", .number = &status->spares },
		{ "events", .number = &status->events },
		{ "uuid", .word = status->uuid },
	};

	take_list(status, name, value);
	for (size_t i = 0; i < ARRAY_SIZE(pairs); i++) {
		if (strcmp(pairs[i].name, name) != 0)
			continue;
		if (pairs[i].number)
			*pairs[i].number = strtoull(value, NULL, 10);
		else
			snprintf(pairs[i].word, STATUS_WORD_SIZE, "%s", *value == '-' ? "" : value);
	}
}

/* Takes the state, the members' numbers and the pairs from a status line, which it cuts up. */
static int status_parse(char *text, struct status *status)
{
	const int state = text_find(next_word(&text), rs_array_state_names, RS_ARRAY_STATES);
	const unsigned long members = strtoul(next_word(&text), NULL, 10);
	bool valid = state >= 0 && members <= RS_MAX_MEMBERS;

	status->state = state;
	for (unsigned long i = 0; valid && i < members; i++) {
		const dev_t dev = device_parse_number(next_word(&text));
		const int found =
			text_find(next_word(&text), rs_member_state_names, RS_MEMBER_STATES);

		status->members[i] = (struct status_member){ .state = found, .dev = dev };
		valid = found >= 0;
	}
	while (valid && text) {
		const char *name = next_word(&text);

		take_pair(status, name, next_word(&text));
	}
	if (!valid || !*status->action)
		return error_report(
			"cannot read the status of %s; is the module newer than this tool?",
			status->name);
	return 0;
}

static int read_line(struct status *status)
{
	__autofree char *text = mapper_status(status->name);

	return text ? status_parse(text, status) : ERROR_FAILURE;
}

static int look_below(const char *array, struct status_member *member)
{
	struct mapper_device disk;
	const int found = mapper_find_dev(member->dev, &disk);
	dev_t dev = member->dev;

	if (found < 0)
		return found;
	if (found && !strcmp(disk.target, MAPPER_DISK)) {
		snprintf(member->disk, sizeof(member->disk), "%s", disk.name);
		if (disk_read_status(disk.name, &member->disk_status) ||
		    (subdev_belongs(&disk, array) && disk_read_lower(disk.name, &dev)))
			return ERROR_FAILURE;
	}
	device_path(dev, member->device);
	return 0;
}

int status_read(const char *name, struct status *status)
{
	struct mapper_device array;
	struct line line;

	if (mapper_expect(name, MAPPER_ARRAY, &array) || line_read(array.name, &line))
		return ERROR_FAILURE;
	memset(status, 0, sizeof(*status));
	snprintf(status->name, sizeof(status->name), "%s", array.name);
	status->dev = array.dev;
	status->sectors = array.sectors;
	status->suspended = array.suspended;
	status->table = line.table;
	if (read_line(status))
		return ERROR_FAILURE;

	for (u32 i = 0; i < line.table.geo.members; i++)
		if (status->members[i].dev && look_below(array.name, &status->members[i]))
			return ERROR_FAILURE;
	return 0;
}

int status_find_uuid(const char *uuid, struct status *status)
{
	__autofree struct mapper_device *devices = NULL;
	const int count = mapper_list(&devices);

	for (int i = 0; i < count; i++) {
		if (strcmp(devices[i].target, MAPPER_ARRAY) != 0)
			continue;
		if (status_read(devices[i].name, status))
			return ERROR_FAILURE;
		if (*uuid && !strcasecmp(status->uuid, uuid))
			return 1;
	}
	return min(count, 0);
}

u64 status_lost_members(const struct status *status)
{
	u64 lost = 0;

	for (u32 i = 0; i < status->table.geo.members; i++)
		if (status->members[i].state != RS_MEMBER_IN_SYNC)
			lost |= BIT_ULL(i);
	return lost;
}

int status_vacancy(const struct status *status)
{
	for (u32 i = 0; i < status->table.geo.members; i++)
		if (status->members[i].state == RS_MEMBER_FAILED ||
		    status->members[i].state == RS_MEMBER_MISSING)
			return (int)i;
	return -1;
}

int status_replacing(const struct status *status)
{
	for (u32 i = 0; i < status->table.geo.members; i++)
		if (status->members[i].replacement)
			return (int)i;
	return -1;
}

bool status_holds_replaced(const struct status *status, unsigned int index)
{
	const dev_t old = status->members[index].replaced;
	__autofree char *user = old ? device_describe_user(old) : NULL;
	const char *holder = text_after(user ?: "", "in use by " MAPPER_DIRECTORY);
	struct line line;

	if (!holder || strcmp(holder, status->name) != 0 || line_read(status->name, &line))
		return false;
	/* It may have been given to the array again. */
	for (u32 i = 0; i < line.table.nr_spares; i++)
		if (line.spares[i] == old)
			return false;
	for (u32 i = 0; i < line.table.geo.members; i++)
		if (status->members[i].dev == old)
			return false;
	return true;
}

int status_device_path(const struct status *status, dev_t dev, char path[MAPPER_PATH_SIZE])
{
	struct status_member member = { .dev = dev };
	const int result = look_below(status->name, &member);

	memcpy(path, member.device, MAPPER_PATH_SIZE);
	return result;
}

/* Polls, since the bar needs progress, which raises no event. */
static int follow_actions(struct status *status, u64 timeout_ns)
{
	const u64 start_ns = units_now_ns();
	char action[STATUS_WORD_SIZE] = "";
	u64 poll_ns = FIRST_POLL_NS;
	struct progress progress;

	while (!status_is_idle(status)) {
		if (strcmp(action, status->action) != 0) {
			snprintf(action, sizeof(action), "%s", status->action);
			progress_start(&progress, action, status->total_sectors);
		}
		progress.total = status->total_sectors;
		progress_update(&progress, status->done_sectors);
		if (timeout_ns && units_now_ns() - start_ns >= timeout_ns)
			return error_report("the %s of %s is %llu%% done after %s, and goes on",
					    action, status->name, status_percent(status),
					    units_time(timeout_ns).text);
		if (interrupt_sleep(poll_ns) || read_line(status))
			return ERROR_FAILURE;
		poll_ns = min(2 * poll_ns, LONGEST_POLL_NS);
	}
	progress_clear();
	return 0;
}

int status_wait(const char *name, u64 timeout_ns, struct status *status)
{
	if (status_read(name, status) || follow_actions(status, timeout_ns))
		return ERROR_FAILURE;
	return status_read(name, status);
}

int status_announce(const char *name)
{
	__autofree char *shape = NULL;
	struct status status;

	if (status_read(name, &status))
		return ERROR_FAILURE;
	shape = shape_describe(&status.table.geo);
	error_note(MAPPER_DIRECTORY "%s is %s: %s, %s", status.name,
		   rs_array_state_names[status.state],
		   units_size(status.sectors * SECTOR_BYTES).text, shape);
	if (!status_is_idle(&status))
		error_note("a %s runs while the array is in use; 'raidsim wait %s' follows it",
			   status.action, status.name);
	return 0;
}

void status_warn_too_slow(const struct status *status)
{
	__autofree char *list = NULL;

	for (u32 i = 0; i < status->table.geo.members; i++) {
		const struct disk_status *disk = &status->members[i].disk_status;

		if (disk->too_slow * 100 > disk->accesses * TOO_SLOW_PERCENT)
			alloc_append(&list, "%s%s in %llu of %llu accesses", list ? ", " : "",
				     status->members[i].device, disk->too_slow, disk->accesses);
	}
	if (list)
		error_warn("the devices under %s were too slow for the model (%s), so timings are "
			   "partly theirs; use faster ones, --null or a slower model",
			   status->name, list);
}
