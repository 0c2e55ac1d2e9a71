// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/grow.h"

#include <stdlib.h>

#include "dm/array/former.h"
#include "dm/array/reload.h"
#include "dm/array/subdev.h"
#include "dm/device.h"
#include "dm/signature.h"
#include "util/alloc.h"
#include "util/units.h"

/* What a member or spare has to offer. */
struct room {
	char path[MAPPER_PATH_SIZE];
	u64 sectors, sectors_with_slack;
	struct mapper_device disk; /* the one that the tool stacked, if it has a name */
};

struct growth {
	struct reload *reload;
	const struct grow_request *request;
	u64 member_sectors;
	struct room members[RS_MAX_MEMBERS], spares[RS_MAX_SPARES];
	u32 nr_spares;
};

/* A disk that the tool stacked is only as long as the array needed, so look under it. */
static int find_room(const struct status *status, dev_t dev, struct room *room)
{
	const int found = mapper_find_dev(dev, &room->disk);
	__autofree char *size = NULL;
	u64 capacity = U64_MAX, sectors;

	if (found < 0)
		return found;
	if (!found || strcmp(room->disk.target, MAPPER_DISK) != 0 ||
	    !subdev_belongs(&room->disk, status->name))
		*room->disk.name = '\0';
	else if (disk_read_lower(room->disk.name, &dev) ||
		 disk_read_capacity(room->disk.name, &capacity))
		return ERROR_FAILURE;

	device_path(dev, room->path);
	size = device_attribute(dev, "size");
	if (!size)
		return error_report("cannot measure %s, which has gone", room->path);
	sectors = strtoull(size, NULL, 10);
	room->sectors = min(sectors, capacity);
	if (*status->uuid && status->table.geo.level != RS_LEVEL_0)
		sectors = line_less_slack(sectors);
	room->sectors_with_slack = min(sectors, capacity);
	return 0;
}

static int check_whole(const struct status *status)
{
	const int vacancy = status_vacancy(status);

	if (vacancy >= 0)
		return error_report(
			"%s cannot grow while member %d is %s; 'raidsim replace' it first",
			status->name, vacancy,
			rs_member_state_names[status->members[vacancy].state]);
	if (!status_is_idle(status))
		return error_report("%s is busy with a %s; 'raidsim wait %s' first", status->name,
				    status->action, status->name);
	return 0;
}

static int choose_length(struct growth *growth)
{
	struct status *status = &growth->reload->status;
	const struct line *line = &growth->reload->line;
	const u64 asked = growth->request->member_bytes / SECTOR_BYTES;
	const struct room *least = growth->members;
	u64 sectors;

	for (u32 i = 0; i < line->table.geo.members; i++) {
		if (find_room(status, line->members[i], &growth->members[i]))
			return ERROR_FAILURE;
		if (growth->members[i].sectors < least->sectors)
			least = &growth->members[i];
	}
	if (asked > least->sectors)
		return error_report("--member-size is %s, but %s has only %llu sectors (%s)",
				    units_size(asked * SECTOR_BYTES).text, least->path,
				    least->sectors, units_size(least->sectors * SECTOR_BYTES).text);

	sectors = line_array_sectors(line, asked ?: least->sectors_with_slack);
	if (sectors <= status->sectors && asked)
		return error_report(
			"%s uses %s of each member, and cannot shrink; give a "
			"--member-size that is at least one unit larger",
			status->name,
			units_size(line_member_sectors(line, status->sectors) * SECTOR_BYTES).text);
	if (sectors <= status->sectors)
		return error_report(
			"%s has no room to grow, as member %td (%s) has only %s; enlarge "
			"that device, or 'raidsim replace' it with a larger one",
			status->name, least - growth->members, least->path,
			units_size(least->sectors * SECTOR_BYTES).text);
	status->sectors = sectors;
	growth->member_sectors = line_member_sectors(line, sectors);
	return 0;
}

static int choose_spares(struct growth *growth)
{
	struct line *line = &growth->reload->line;

	growth->nr_spares = line->table.nr_spares;
	line->table.nr_spares = 0;
	for (u32 i = 0; i < growth->nr_spares; i++) {
		struct room *spare = &growth->spares[i];

		if (find_room(&growth->reload->status, line->spares[i], spare))
			return ERROR_FAILURE;
		if (spare->sectors >= growth->member_sectors)
			line->spares[line->table.nr_spares++] = line->spares[i];
		else if (!growth->request->drop_spares)
			return error_report("the spare %s has only %s, and a member would need %s; "
					    "use --drop-spares to go on without it",
					    spare->path,
					    units_size(spare->sectors * SECTOR_BYTES).text,
					    units_size(growth->member_sectors * SECTOR_BYTES).text);
	}
	return 0;
}

static int lengthen_disks(const struct room *rooms, u32 count, u64 sectors)
{
	for (const struct room *room = rooms; room < rooms + count; room++) {
		__autofree char *table = NULL;

		if (!*room->disk.name || room->disk.sectors >= sectors || room->sectors < sectors)
			continue;
		table = mapper_table(room->disk.name);
		if (!table || mapper_reload(&room->disk, sectors, table))
			return ERROR_FAILURE;
	}
	return 0;
}

/* With their superblocks, they would be offered to the array again at its next start. */
static int erase_dropped(const struct growth *growth)
{
	const struct status *status = &growth->reload->status;

	if (subdev_prune(status->name) < 0)
		return ERROR_FAILURE;
	for (u32 i = 0; i < growth->nr_spares; i++) {
		const struct room *spare = &growth->spares[i];
		struct rs_super super;

		if (spare->sectors >= growth->member_sectors)
			continue;
		error_note("%s is no longer a spare", spare->path);
		if (former_read(status, spare->path, &super) && super.role == RS_ROLE_SPARE &&
		    signature_wipe(spare->path))
			return ERROR_FAILURE;
	}
	return 0;
}

static int grow(struct growth *growth)
{
	struct reload *reload = growth->reload;

	if (reload_check_ready(reload, 0) || check_whole(&reload->status) ||
	    choose_length(growth) || choose_spares(growth) ||
	    lengthen_disks(growth->members, reload->line.table.geo.members,
			   growth->member_sectors) ||
	    lengthen_disks(growth->spares, growth->nr_spares, growth->member_sectors))
		return ERROR_FAILURE;
	line_set(&reload->line, RS_OPT_GROW, 1);
	return reload_commit(reload) ?: erase_dropped(growth);
}

int grow_array(const char *array, const struct grow_request *request)
{
	__autofree struct growth *growth = alloc_zeroed(1, sizeof(*growth));

	growth->request = request;
	growth->reload = reload_begin(array);
	return growth->reload ? reload_end(growth->reload, grow(growth)) : ERROR_FAILURE;
}
