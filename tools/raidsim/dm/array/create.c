// SPDX-License-Identifier: GPL-2.0-or-later
/* A new array.  Nothing is written until every check has passed. */
#include <sys/sysinfo.h>
#include <unistd.h>

#include "dm/array/stack.h"
#include "dm/signature.h"
#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/units.h"

#define NULL_DEFAULT_BYTES (1024 * GIB)
/* Signatures lie this near to an end of a device.  The farthest, of LUKS2, is at 4 MiB. */
#define SIGNATURE_SECTORS (5 * MIB / SECTOR_BYTES)

struct creation {
	struct stack stack;
	/* The members that were named and are used, and after them the spares. */
	struct device devices[RS_MAX_MEMBERS + RS_MAX_SPARES];
	unsigned int nr_devices, nr_spares;
};

static bool is_volatile(const struct array_backing *backing)
{
	return backing->is_volatile || backing->nr_null;
}

static int count_members(struct shape *shape, const struct array_backing *backing)
{
	const unsigned int count = backing->nr_devices + backing->ram.count + backing->nr_null;

	if (!!backing->nr_devices + !!backing->ram.count + !!backing->nr_null != 1)
		return error_usage("give the members as devices, with --ram or with --null%s",
				   count ? ", but in one way only" : "");
	if (count > RS_MAX_MEMBERS)
		return error_usage("an array has at most %d members, not %u", RS_MAX_MEMBERS,
				   count);
	if (shape->members && shape->members != count)
		return error_usage("--members is %u, but %u are given", shape->members, count);
	shape->members = count;

	for (unsigned int i = 0; i < backing->nr_devices; i++)
		if (!strcmp(backing->devices[i], "-") || !strcmp(backing->devices[i], "missing"))
			shape->missing |= BIT_ULL(i);
	return 0;
}

static int check_missing(const struct shape *shape)
{
	if (rs_survives(&shape->table.geo, shape->missing))
		return 0;
	return error_usage("level %s cannot do without the members that are missing",
			   rs_level_names[shape->level]);
}

static int check_spares(const struct shape *shape, const struct array_backing *backing)
{
	if (backing->spares.count && shape->level == RS_LEVEL_0)
		return error_usage("level 0 has nothing to rebuild a --spare from");
	if (backing->spares.count > RS_MAX_SPARES)
		return error_usage("an array has at most %d spares", RS_MAX_SPARES);
	return 0;
}

static int inspect_devices(struct creation *new)
{
	const struct array_backing *backing = new->stack.backing;

	for (unsigned int i = 0; i < backing->nr_devices; i++) {
		if (new->stack.shape->missing & BIT_ULL(i))
			continue;
		if (stack_inspect(new->devices, new->nr_devices, backing->devices[i]) ||
		    (!backing->force && device_check_blank(backing->devices[i])))
			return ERROR_FAILURE;
		new->stack.line.members[i] = new->devices[new->nr_devices++].dev;
	}
	return 0;
}

/* A spare does not set the size, lest a wrong one make the whole array small. */
static int inspect_spares(struct creation *new)
{
	const struct array_backing *backing = new->stack.backing;
	struct line *line = &new->stack.line;
	const u64 sectors = line_member_sectors(line, new->stack.sectors);

	for (unsigned int i = 0; i < backing->spares.count; i++) {
		const struct device *spare = &new->devices[new->nr_devices + i];

		if (stack_inspect(new->devices, new->nr_devices + i, backing->spares.values[i]) ||
		    (!backing->force && device_check_blank(spare->path)))
			return ERROR_FAILURE;
		if (spare->sectors < sectors)
			return error_report("the spare %s is too small: it has %llu sectors, and a "
					    "member needs %llu; use --member-size %lluK",
					    spare->path, spare->sectors, sectors,
					    spare->sectors / 2);
		line->spares[line->table.nr_spares++] = spare->dev;
	}
	new->nr_spares = backing->spares.count;
	return 0;
}

struct room {
	u64 sectors;
	const char *set_by;
};

static void limit(struct room *room, u64 sectors, const char *by)
{
	if (sectors < room->sectors)
		*room = (struct room){ sectors, by };
}

/* An array that is made again over its old data must be as long as it was. */
static u64 usable_sectors(const struct stack *stack, const struct device *device)
{
	const struct array_backing *backing = stack->backing;
	u64 sectors = line_less_slack(device->sectors);
	struct rs_super super;

	if (backing->member_bytes || is_volatile(backing) || stack->shape->level == RS_LEVEL_0)
		return device->sectors;
	if (backing->assume_clean && signature_read_super(device->path, &super) == RS_SUPER_VALID) {
		const struct line old = { .table.geo = super.identity.geo };

		sectors = max(sectors, line_member_sectors(&old, super.identity.array_sectors));
	}
	return min(sectors, device->sectors);
}

static int choose_size(struct creation *new)
{
	struct stack *stack = &new->stack;
	const struct array_backing *backing = stack->backing;
	const struct rs_geometry *geo = &stack->line.table.geo;
	const u64 least = line_member_sectors(&stack->line, geo->stripe_sectors);
	struct room room = { U64_MAX, NULL };

	for (unsigned int i = 0; i < new->nr_devices; i++)
		limit(&room, usable_sectors(stack, &new->devices[i]), new->devices[i].path);
	if (backing->ram.count)
		limit(&room, backing->ram.bytes / SECTOR_BYTES, "--ram");
	if (backing->member_bytes)
		limit(&room, backing->member_bytes / SECTOR_BYTES, "--member-size");
	if (stack->shape->model)
		limit(&room, stack->shape->profile.model.capacity_sectors, "the model");
	if (!room.set_by)
		limit(&room, NULL_DEFAULT_BYTES / SECTOR_BYTES, "--null");

	if (room.sectors < least)
		return error_report(
			"%s is too small: it has %s, and a member needs %s for one unit%s",
			room.set_by, units_size(room.sectors * SECTOR_BYTES).text,
			units_size(least * SECTOR_BYTES).text,
			is_volatile(backing) ? "" : " and the metadata");
	if (backing->member_bytes / SECTOR_BYTES > room.sectors)
		error_warn("--member-size is %s, but %s has only %s, which is what is used",
			   units_size(backing->member_bytes).text, room.set_by,
			   units_size(room.sectors * SECTOR_BYTES).text);
	stack->sectors = line_array_sectors(&stack->line, room.sectors);
	return 0;
}

static void warn_of_memory(const struct stack *stack)
{
	const u64 bytes = stack->backing->ram.count *
			  line_member_sectors(&stack->line, stack->sectors) * SECTOR_BYTES;
	struct sysinfo host;

	if (!sysinfo(&host) && bytes > (u64)host.totalram * host.mem_unit)
		error_warn("if filled, the members will take %s, and this machine has %s of memory",
			   units_size(bytes).text,
			   units_size((u64)host.totalram * host.mem_unit).text);
}

static void choose_words(struct line *line, const struct array_backing *backing)
{
	if (is_volatile(backing)) {
		line_set(line, RS_OPT_VOLATILE, 1);
		return;
	}
	line_set(line, RS_OPT_FORMAT, 1);
	/* New memory is all zeroes. */
	if (backing->assume_clean || backing->ram.count)
		line_set(line, RS_OPT_ASSUME_CLEAN, 1);
}

static int wipe_devices(const struct creation *new)
{
	int result = 0;

	for (unsigned int i = 0; i < new->nr_devices + new->nr_spares && !result; i++)
		result = signature_wipe(new->devices[i].path);
	return result;
}

/*
 * What lay at the data offset, as a first partition does, would show through, and udev
 * would start it.  Zeroes in the same rows of every member leave the redundancy right.
 */
static int zero_ends(const struct creation *new)
{
	const struct stack *stack = &new->stack;
	const u64 rows = rs_member_rows(&stack->line.table.geo, stack->sectors);
	const u64 end = line_member_sectors(&stack->line, stack->sectors);
	const u64 head = min(rows, SIGNATURE_SECTORS), tail = min(rows - head, SIGNATURE_SECTORS);

	return device_zero(new->devices, new->nr_devices, end - rows, head) ?:
		       device_zero(new->devices, new->nr_devices, end - tail, tail);
}

/* With --assume-clean the data stays, unless --force is to erase something not ours. */
static bool keeps_data(const struct creation *new)
{
	const struct array_backing *backing = new->stack.backing;

	if (!backing->assume_clean)
		return is_volatile(backing) && !backing->force;
	for (unsigned int i = 0; i < new->nr_devices; i++) {
		__autofree char *what = NULL;
		struct rs_super super;

		if (signature_read_super(new->devices[i].path, &super) == RS_SUPER_ABSENT &&
		    !signature_find(new->devices[i].path, &what) && what)
			return false;
	}
	return true;
}

/* A persistent array syncs itself.  A volatile one takes the table's word, so it is zeroed. */
static int prepare_devices(const struct creation *new)
{
	const struct stack *stack = &new->stack;
	const struct array_backing *backing = stack->backing;
	bool keep;

	/* This is the way to start a volatile array again, with its data. */
	if (is_volatile(backing) && backing->assume_clean)
		return 0;
	keep = keeps_data(new);
	for (unsigned int i = 0; i < new->nr_devices + new->nr_spares; i++)
		if (device_drop_partitions(&new->devices[i]))
			return ERROR_FAILURE;
	if (backing->force && wipe_devices(new))
		return ERROR_FAILURE;
	if (!is_volatile(backing) || stack->shape->level == RS_LEVEL_0)
		return keep ? 0 : zero_ends(new);
	return device_zero(new->devices, new->nr_devices, 0,
			   line_member_sectors(&stack->line, stack->sectors));
}

static int build(struct creation *new)
{
	int result;

	if (inspect_devices(new) || choose_size(new) || inspect_spares(new) || prepare_devices(new))
		return ERROR_FAILURE;
	warn_of_memory(&new->stack);

	interrupt_hold();
	result = stack_start(&new->stack);
	if (result && !is_volatile(new->stack.backing))
		wipe_devices(new);
	interrupt_release();
	return result;
}

int array_create(const char *name, struct shape *shape, const struct array_backing *backing)
{
	struct creation new = {
		.stack = { .name = mapper_name(name), .shape = shape, .backing = backing }
	};
	int lock_fd, result;

	if (stack_check_name(new.stack.name) || count_members(shape, backing))
		return ERROR_USAGE;
	result = shape_finish(shape) ?: check_missing(shape) ?: check_spares(shape, backing);
	if (result)
		return result;
	new.stack.line.table = shape->table;
	choose_words(&new.stack.line, backing);

	lock_fd = stack_claim(&new.stack);
	if (lock_fd < 0)
		return lock_fd;
	result = build(&new);
	close(lock_fd);
	return result;
}
