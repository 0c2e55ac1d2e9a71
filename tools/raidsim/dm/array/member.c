// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/member.h"

#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "dm/array/former.h"
#include "dm/array/reload.h"
#include "dm/array/subdev.h"
#include "dm/device.h"
#include "dm/signature.h"
#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/units.h"

static const struct option_spec new_specs[] = {
	{ "throwaway", OPTION_FLAG(struct member_new, throwaway),
	  .help = "in place of DEVICE, use memory, or nothing if the array was made with --null" },
	{ "force", OPTION_FLAG(struct member_new, force),
	  .help = "overwrite a filesystem, partition table, RAID or newer member" },
	{}
};

const struct option_group member_new_group = { "Members", new_specs };

int member_check_new(const struct member_new *new, const char *path)
{
	return !path == new->throwaway ? 0 : error_usage("give either a DEVICE or --throwaway");
}

int member_check_index(const struct status *status, unsigned int index)
{
	if (index < status->table.geo.members)
		return 0;
	return error_report("%s has no member %u; they are numbered 0 to %u", status->name, index,
			    status->table.geo.members - 1);
}

static bool is_working(const struct status_member *member)
{
	return member->state == RS_MEMBER_IN_SYNC || member->state == RS_MEMBER_REBUILDING;
}

/* A member that has been rebuilt but for some lost sectors still shows as rebuilding. */
static bool is_rebuilt(const struct status *status, unsigned int index)
{
	return is_working(&status->members[index]) && !(status->table.rebuild & BIT_ULL(index));
}

static u64 unbuilt_members(const struct status *status)
{
	u64 unbuilt = 0;

	for (u32 i = 0; i < status->table.geo.members; i++)
		if (!is_rebuilt(status, i))
			unbuilt |= BIT_ULL(i);
	return unbuilt;
}

/* Whether the others, less those in @lost, hold all that this member does. */
static bool is_covered(const struct status *status, unsigned int index, u64 lost)
{
	const struct rs_geometry *geo = &status->table.geo;

	return geo->parities ? rs_survives(geo, lost | BIT_ULL(index)) :
			       rs_peers(geo, index) & ~lost;
}

/* Returns NULL, or why data would go with this member. */
static const char *why_needed(const struct status *status, unsigned int index)
{
	if (!is_rebuilt(status, index))
		return NULL;
	if (!is_covered(status, index, status_lost_members(status)))
		return "no other member can stand in for it";
	if (status->table.geo.parities && status->suspect_sectors)
		return "parity is not yet resynced";
	return NULL;
}

int member_fail(const char *array, unsigned int index, bool force)
{
	struct status status;
	const char *need;

	if (status_read(array, &status) || member_check_index(&status, index))
		return ERROR_FAILURE;
	if (!is_working(&status.members[index])) {
		error_note("member %u of %s is %s already", index, status.name,
			   rs_member_state_names[status.members[index].state]);
		return 0;
	}
	need = why_needed(&status, index);
	if (need && !force)
		return error_report(
			"%s would lose data with member %u, as %s; use --force to fail it "
			"all the same",
			status.name, index, need);
	return mapper_message(status.name, NULL, "fail %u", index);
}

/* It may have been put to another use, by a program that left one of its superblocks. */
static int check_former(const struct status *status, const char *path, const struct rs_super *super)
{
	struct signature_label label;

	if (signature_read_label(path, &label))
		return ERROR_FAILURE;
	if (label.claimed)
		return error_report("%s was part of %s, but %s; use --force to overwrite it", path,
				    status->name, label.overwritten);
	return former_check_expendable(status, path, super);
}

static int check_newcomer(const struct reload *reload, const struct device *device, bool force)
{
	const struct status *status = &reload->status;
	const u64 sectors = line_member_sectors(&reload->line, status->sectors);
	const u32 block_bytes = device_block_bytes(status->dev);
	struct rs_super super;

	if (device->sectors < sectors)
		return error_report(
			"%s is too small: it has %llu sectors (%s), and a member of %s "
			"needs %llu; an array cannot shrink, so use a larger device, or "
			"copy the data to an array from 'raidsim create --member-size %lluK'",
			device->path, device->sectors,
			units_size(device->sectors * SECTOR_BYTES).text, status->name, sectors,
			device->sectors / 2);
	if (device->block_bytes > block_bytes)
		return error_report("%s has %u-byte sectors, and %s needs members that take "
				    "%u-byte ones",
				    device->path, device->block_bytes, status->name, block_bytes);
	if (force)
		return 0;
	if (former_read(status, device->path, &super))
		return check_former(status, device->path, &super);
	return device_check_blank(device->path);
}

/* Makes a spec match the members that the tool stacked.  *@options is to be freed. */
static int copy_fellows(const struct status *status, struct subdev_spec *spec, char **options)
{
	for (u32 i = 0; i < status->table.geo.members; i++) {
		const struct status_member *member = &status->members[i];
		struct mapper_device subdev;

		if (mapper_find(mapper_name(member->device), &subdev) > 0 &&
		    subdev_belongs(&subdev, status->name))
			spec->null = true;
		if (*options || mapper_find(member->disk, &subdev) <= 0 ||
		    !subdev_belongs(&subdev, status->name))
			continue;
		*options = subdev_copy_disk_options(member->disk);
		if (!*options)
			return ERROR_FAILURE;
	}
	spec->disk_options = *options;
	return 0;
}

static bool is_same_device(const char *path, const char *other)
{
	struct stat a, b;

	return !stat(path, &a) && !stat(other, &b) && S_ISBLK(a.st_mode) && a.st_rdev == b.st_rdev;
}

/* Whether @path is @dev, or what the tool stacked @dev on. */
static bool is_named(const struct status *status, dev_t dev, const char *path)
{
	char own[MAPPER_PATH_SIZE];

	if (!dev || !path)
		return false;
	device_path(dev, own);
	return is_same_device(path, own) ||
	       (!status_device_path(status, dev, own) && is_same_device(path, own));
}

static int find_by_path(const char *array, const char *path, unsigned int *index)
{
	struct rs_super super;
	struct status status;
	struct stat node;

	if (status_read(array, &status))
		return ERROR_FAILURE;
	for (*index = 0; *index < status.table.geo.members; (*index)++)
		if (is_named(&status, status.members[*index].dev, path))
			return 0;
	/* A table leaves out a member that has failed, but the device remembers its place. */
	if (!stat(path, &node) && S_ISBLK(node.st_mode) && former_read(&status, path, &super) &&
	    super.role < status.table.geo.members && !status.members[super.role].dev) {
		*index = super.role;
		return 0;
	}
	return error_report("%s is not a member of %s; 'raidsim status %s' lists them", path,
			    status.name, status.name);
}

int member_find(const char *array, const char *text, unsigned int *index)
{
	u64 value;

	if (strchr(text, '/'))
		return find_by_path(array, text, index);
	if (units_parse_count(text, &value) || value >= RS_MAX_MEMBERS)
		return error_usage("'%s' is not a member's index or path; they count from 0", text);
	*index = (unsigned int)value;
	return 0;
}

/* A replaced device stays open until the next table, which leaves it out. */
static int release_replaced(const struct reload *reload, const char *path)
{
	const struct status *status = &reload->status;

	for (u32 i = 0; i < status->table.geo.members; i++)
		if (status_holds_replaced(status, i) &&
		    (!path || is_named(status, status->members[i].replaced, path)))
			return reload_check_ready(reload, 0) ?: reload_commit(reload);
	return 0;
}

int member_release_replaced(const char *array, const char *path)
{
	struct reload *reload = reload_begin(array);

	return reload ? reload_end(reload, release_replaced(reload, path)) : ERROR_FAILURE;
}

static int release_unused(struct reload *reload, const char *path)
{
	const struct status *status = &reload->status;
	struct line *line = &reload->line;
	bool held = false;

	/* The table that the array prints leaves these out already. */
	for (u32 i = 0; i < line->table.geo.members; i++)
		held |= !line->members[i] && is_named(status, status->members[i].dev, path);
	for (u32 i = 0; i < line->table.nr_spares && status_replacing(status) < 0; i++) {
		if (is_named(status, line->spares[i], path)) {
			line->spares[i] = line->spares[--line->table.nr_spares];
			held = true;
		}
	}
	if (!held)
		return release_replaced(reload, path);
	return reload_check_ready(reload, 0) ?: reload_commit(reload);
}

int member_release(const char *array, const char *path)
{
	struct reload *reload = reload_begin(array);

	return reload ? reload_end(reload, release_unused(reload, path)) : ERROR_FAILURE;
}

/* Whether @path was this member, and has not been put to another use since. */
static bool is_returning(const struct status *status, unsigned int index, const char *path)
{
	struct signature_label label;
	struct rs_super super;
	struct stat node;

	return path && !is_working(&status->members[index]) && !stat(path, &node) &&
	       S_ISBLK(node.st_mode) && former_read(status, path, &super) && super.role == index &&
	       !signature_read_label(path, &label) && !*label.overwritten;
}

/*
 * Checks, wipes and stacks a new device.  A NULL @path is a throwaway.  With @keep, a
 * member that returns to @slot keeps its metadata, which tells what it has missed.
 */
static int add_device(const struct reload *reload, unsigned int slot, const char *path, bool force,
		      bool keep, dev_t *dev)
{
	struct subdev_spec spec = {
		.array = reload->status.name,
		.sectors = line_member_sectors(&reload->line, reload->status.sectors),
	};
	__autofree char *options = NULL;
	struct device device = {};

	if (copy_fellows(&reload->status, &spec, &options))
		return ERROR_FAILURE;
	if (path && (device_lock(reload->lock_fd, &path, 1) || device_inspect(path, &device) ||
		     check_newcomer(reload, &device, force) || interrupt_check() ||
		     device_drop_partitions(&device)))
		return ERROR_FAILURE;
	if (path && !(keep && is_returning(&reload->status, slot, path)) && signature_wipe(path))
		return ERROR_FAILURE;
	*dev = device.dev;
	return subdev_build(&spec, slot, dev);
}

static int mend_disk(const struct status_member *member)
{
	if (!*member->disk)
		return 0;
	return mapper_message(member->disk, NULL, "clear") ?:
		       mapper_message(member->disk, NULL, "power on");
}

/* The same device comes back as good as new.  One that has failed is mended first, to be read. */
static int reuse_device(const struct status *status, unsigned int index, bool force, dev_t *dev)
{
	const struct status_member *member = &status->members[index];
	struct rs_super super;

	*dev = member->dev;
	if (is_working(member)) {
		if (!force && member->state == RS_MEMBER_IN_SYNC && status->lost_sectors)
			return error_report("%s has lost sectors, so the others may not hold all "
					    "that %s does; use another device, or --force to "
					    "overwrite it",
					    status->name, member->device);
		return mapper_message(status->name, NULL, "fail %u", index) ?: mend_disk(member);
	}
	if (mend_disk(member))
		return ERROR_FAILURE;
	if (force || !former_read(status, member->device, &super))
		return 0;
	return check_former(status, member->device, &super);
}

static int check_redundant(const struct status *status)
{
	if (status->table.geo.level != RS_LEVEL_0)
		return 0;
	return error_report("%s is level 0, which has nothing to rebuild from", status->name);
}

static int add_spare(struct reload *reload, unsigned int slot, const char *path, bool force)
{
	struct rs_table *table = &reload->line.table;

	if (check_redundant(&reload->status) || reload_check_ready(reload, 0))
		return ERROR_FAILURE;
	if (table->nr_spares == RS_MAX_SPARES)
		return error_report("%s has %d spares, and can take no more", reload->status.name,
				    RS_MAX_SPARES);
	if (add_device(reload, slot, path, force, false, &reload->line.spares[table->nr_spares]))
		return ERROR_FAILURE;
	table->nr_spares++;
	return reload_commit(reload);
}

/* The member stays in use until a spare, new or idle, has all of its data. */
static int copy_member(struct reload *reload, unsigned int index, const char *path, bool force)
{
	const struct line *line = &reload->line;
	struct status now;
	u32 spare = 0;

	while (spare < line->table.nr_spares &&
	       !is_named(&reload->status, line->spares[spare], path))
		spare++;
	if ((spare == line->table.nr_spares && add_spare(reload, index, path, force)) ||
	    status_read(reload->status.name, &now))
		return ERROR_FAILURE;
	/* If the member has failed meanwhile, a spare has taken over by itself. */
	if (now.members[index].dev == line->spares[spare])
		return 0;
	return mapper_message(now.name, NULL, "replace %u %u:%u", index, major(line->spares[spare]),
			      minor(line->spares[spare]));
}

/* The member leaves at once, and is rebuilt from the others. */
static int swap_member(struct reload *reload, unsigned int index, const char *path, bool force,
		       bool full)
{
	const struct status *status = &reload->status;
	const struct status_member *old = &status->members[index];
	const bool catch_up = !force && !full && !is_working(old);
	dev_t *dev = &reload->line.members[index];
	int result;

	if (reload_check_ready(reload, BIT_ULL(index)))
		return ERROR_FAILURE;
	if (is_named(status, old->dev, path))
		result = reuse_device(status, index, force, dev);
	else
		result = add_device(reload, index, path, force, catch_up, dev);
	if (result || (*old->disk && mapper_message(old->disk, NULL, "release")))
		return ERROR_FAILURE;
	if (catch_up && is_returning(status, index, path))
		line_set(&reload->line, RS_OPT_CATCH_UP, 1);
	reload->line.table.rebuild |= BIT_ULL(index);
	return reload_commit(reload);
}

static int replace_member(struct reload *reload, unsigned int index, const char *path, bool force,
			  bool full)
{
	const struct status *status = &reload->status;
	const char *need = "the members that it would be rebuilt from are not in sync";
	const int vacancy = status_vacancy(status), busy = status_replacing(status);
	const struct status_member *old;
	bool copyable;

	if (member_check_index(status, index) || check_redundant(status))
		return ERROR_FAILURE;
	old = &status->members[index];
	if (busy >= 0 && is_rebuilt(status, index))
		return error_report("member %d of %s is being replaced; 'raidsim wait %s' first",
				    busy, status->name, status->name);
	copyable = is_rebuilt(status, index) && !is_named(status, old->dev, path) &&
		   !reload_may_hang(old);
	if (copyable && vacancy < 0)
		return copy_member(reload, index, path, force);

	if (is_covered(status, index, unbuilt_members(status)))
		need = why_needed(status, index);
	if (need)
		return error_report("cannot replace member %u of %s, as %s", index, status->name,
				    need);
	/* A spare would go to the vacancy, where it is needed more. */
	if (copyable && !force)
		return error_report("member %u of %s cannot be copied while member %d is %s; "
				    "replace that one first, or use --force to drop member %u and "
				    "rebuild it from the others",
				    index, status->name, vacancy,
				    rs_member_state_names[status->members[vacancy].state], index);
	return swap_member(reload, index, path, force, full);
}

/* The device to be brought in may be one that the array has replaced, and still holds. */
static struct reload *begin_with(const char *array, const char *path)
{
	return path && member_release_replaced(array, path) ? NULL : reload_begin(array);
}

int member_replace(const char *array, unsigned int index, const char *path, bool force, bool full)
{
	struct reload *reload = begin_with(array, path);

	if (!reload)
		return ERROR_FAILURE;
	return reload_end(reload, replace_member(reload, index, path, force, full));
}

/* A member that returns is caught up, where as a spare it would be copied whole. */
static int add_or_take_back(struct reload *reload, const char *path, bool force)
{
	const struct status *status = &reload->status;

	for (u32 i = 0; i < status->table.geo.members && !force && status->state != RS_FAILED; i++)
		if (is_returning(status, i, path))
			return replace_member(reload, i, path, false, false);
	return add_spare(reload, status->table.geo.members, path, force);
}

int member_add_spare(const char *array, const char *path, bool force)
{
	struct reload *reload = begin_with(array, path);

	if (!reload)
		return ERROR_FAILURE;
	return reload_end(reload, add_or_take_back(reload, path, force));
}

static int wrap(const struct subdev_spec *spec, unsigned int slot, dev_t *dev)
{
	struct mapper_device device;
	const int found = *dev ? mapper_find_dev(*dev, &device) : 0;

	if (!*dev || found < 0 || (found && !strcmp(device.target, MAPPER_DISK)))
		return min(found, 0);
	return subdev_build(spec, slot, dev);
}

/* All at once, so that there is one reload ever, and a power cut can take the whole shelf. */
static int slip_in_disks(struct reload *reload)
{
	struct line *line = &reload->line;
	const struct subdev_spec spec = {
		.array = reload->status.name,
		.sectors = line_member_sectors(line, reload->status.sectors),
		.disk_options = "",
	};
	const u32 members = line->table.geo.members;
	int result = reload_check_ready(reload, 0);

	for (u32 i = 0; i < members && !result; i++)
		result = wrap(&spec, i, &line->members[i]);
	for (u32 i = 0; i < line->table.nr_spares && !result; i++)
		result = wrap(&spec, members + i, &line->spares[i]);
	return result ?: reload_commit(reload);
}

static int provide_disk(struct reload *reload, unsigned int index)
{
	const struct status *status = &reload->status;

	if (member_check_index(status, index))
		return ERROR_FAILURE;
	if (*status->members[index].disk)
		return 0;
	if (!is_working(&status->members[index]))
		return error_report("member %u of %s is %s, so no request reaches it", index,
				    status->name,
				    rs_member_state_names[status->members[index].state]);
	return slip_in_disks(reload);
}

char *member_disk(const char *array, unsigned int index)
{
	struct reload *reload;
	struct status status;

	/* Without the lock if possible: its holder may be waiting for a request that hangs. */
	if (status_read(array, &status) || member_check_index(&status, index))
		return NULL;
	if (*status.members[index].disk)
		return alloc_string(status.members[index].disk);

	reload = reload_begin(array);
	if (!reload || reload_end(reload, provide_disk(reload, index)) ||
	    status_read(array, &status))
		return NULL;
	return alloc_string(status.members[index].disk);
}
