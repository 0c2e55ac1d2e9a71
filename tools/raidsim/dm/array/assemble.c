// SPDX-License-Identifier: GPL-2.0-or-later
/* Sorts a persistent array's devices by their superblocks.  The target judges them again. */
#include <unistd.h>

#include "dm/array/stack.h"
#include "dm/signature.h"
#include "util/alloc.h"

#define DEVICES_MAX (2 * RS_MAX_MEMBERS + RS_MAX_SPARES)

struct assembly {
	struct stack stack;
	unsigned int count;
	struct device devices[DEVICES_MAX];
	struct signature_label labels[DEVICES_MAX];
	struct rs_states states;
	const struct rs_identity *identity; /* of the member that speaks for the array */
	int holders[RS_MAX_MEMBERS]; /* the device in each role, or -1 */
};

static int read_label(const char *path, struct signature_label *label)
{
	if (signature_read_label(path, label))
		return ERROR_FAILURE;
	switch (label->verdict) {
	case RS_SUPER_VALID:
		return 0;
	case RS_SUPER_ABSENT:
		return error_report("%s has no raidsim superblock, so it is no member of a "
				    "persistent array; leave it out",
				    path);
	case RS_SUPER_DAMAGED:
		return error_report("the superblock of %s is damaged; leave it out, and bring it "
				    "back with 'raidsim replace --force'",
				    path);
	default:
		return error_report("%s was formatted by a newer raidsim; upgrade this one", path);
	}
}

static int check_pair(const struct assembly *set, unsigned int a, unsigned int b)
{
	const char *first = set->devices[a].path, *second = set->devices[b].path;

	if (device_check_distinct(&set->devices[a], &set->devices[b]))
		return ERROR_FAILURE;
	if (memcmp(set->labels[a].super.identity.uuid, set->labels[b].super.identity.uuid,
		   RS_UUID_BYTES) != 0)
		return error_report("%s and %s belong to different arrays; leave the stranger out",
				    first, second);
	if (rs_supers_diverged(&set->labels[a].super, &set->labels[b].super))
		return error_report(
			"%s and %s each ran without the other, as halves of a mirror or in two "
			"clones of the array, so their data differs; assemble with only the side "
			"to keep, then 'raidsim replace' what it lacks",
			first, second);
	return 0;
}

static int read_devices(struct assembly *set)
{
	const struct rs_super *supers[DEVICES_MAX];
	int newest;

	for (unsigned int i = 0; i < set->count; i++) {
		const char *path = set->stack.backing->devices[i];

		if (device_inspect_readable(path, &set->devices[i]) ||
		    read_label(path, &set->labels[i]))
			return ERROR_FAILURE;
		if (set->devices[i].read_only && !set->stack.backing->read_only)
			return error_report("%s is read-only; use --read-only", path);
		for (unsigned int earlier = 0; earlier < i; earlier++)
			if (check_pair(set, earlier, i))
				return ERROR_FAILURE;
		supers[i] = &set->labels[i].super;
	}
	newest = rs_super_elect(&set->states, supers, set->count);
	if (newest < 0)
		return error_report(
			"none of these devices is an up-to-date member; name the others");
	set->identity = &set->labels[newest].super.identity;
	return 0;
}

static bool is_current(const struct assembly *set, int device)
{
	return device >= 0 && rs_super_is_current(&set->labels[device].super, &set->states);
}

/* A role may have two claimants: a member that failed, and the one that replaced it. */
static int place_member(struct assembly *set, int device)
{
	const u32 role = set->labels[device].super.role;
	int rival = set->holders[role];

	if (!is_current(set, device) &&
	    set->devices[device].sectors <
		    line_member_sectors(&set->stack.line, set->stack.sectors)) {
		error_warn("%s is left out, as the array has outgrown it",
			   set->devices[device].path);
		return 0;
	}
	if (is_current(set, device) && is_current(set, rival))
		return error_report("%s and %s are copies of member %u; leave one out",
				    set->devices[rival].path, set->devices[device].path, role);
	if (rival < 0 || is_current(set, device) ||
	    (!is_current(set, rival) &&
	     set->labels[device].super.states.events > set->labels[rival].super.states.events))
		set->holders[role] = device;
	else
		rival = device;
	if (rival >= 0)
		error_warn("%s is left out, as it is no longer member %u", set->devices[rival].path,
			   role);
	set->stack.line.members[role] = set->devices[set->holders[role]].dev;
	return 0;
}

static int place_devices(struct assembly *set)
{
	struct line *line = &set->stack.line;

	memset(set->holders, -1, sizeof(set->holders));
	for (unsigned int i = 0; i < set->count; i++) {
		if (set->labels[i].super.role != RS_ROLE_SPARE) {
			if (place_member(set, (int)i))
				return ERROR_FAILURE;
		} else if (*set->labels[i].overwritten) {
			error_warn("the spare %s is left out, as something else wrote to it: %s",
				   set->devices[i].path, set->labels[i].overwritten);
		} else if (line->table.nr_spares < RS_MAX_SPARES) {
			line->spares[line->table.nr_spares++] = set->devices[i].dev;
		} else {
			return error_report("an array has at most %d spares", RS_MAX_SPARES);
		}
	}
	return 0;
}

/* Whether the members that nothing else wrote to hold all of the data. */
static bool sound_members_suffice(const struct assembly *set)
{
	const struct rs_geometry *geo = &set->identity->geo;
	bool in_sync = set->states.synced_rows == RS_ALL_ROWS;
	u64 lost = 0;

	for (u32 role = 0; role < geo->members; role++) {
		const int device = set->holders[role];

		if (!is_current(set, device) || *set->labels[device].overwritten ||
		    set->states.roles[role].valid_rows != RS_ALL_ROWS)
			lost |= BIT_ULL(role);
		else if (set->labels[device].dirty)
			in_sync = false;
	}
	return rs_survives(geo, lost) && (in_sync || !geo->parities);
}

/* Whatever wrote over a member's metadata may have written over its data too. */
static void screen_members(struct assembly *set)
{
	const bool dispensable = sound_members_suffice(set);
	const char *name = set->stack.name;

	for (u32 role = 0; role < set->identity->geo.members; role++) {
		const int device = set->holders[role];
		const struct signature_label *label;
		const char *path;

		if (device < 0)
			continue;
		label = &set->labels[device];
		path = set->devices[device].path;
		if (!*label->overwritten) {
			if (label->torn)
				error_warn("one superblock of %s is damaged; unless a power cut "
					   "tore it, check the data with 'raidsim scrub %s'",
					   path, name);
		} else if (!set->stack.backing->force && (dispensable || label->claimed)) {
			error_warn("%s is left out, as something else wrote to it: %s; rebuild it "
				   "with 'raidsim replace %s %u %s', or assemble with --force to "
				   "keep it, and scrub the array",
				   path, label->overwritten, name, role, path);
			set->holders[role] = -1;
			set->stack.line.members[role] = 0;
		} else {
			error_warn("something else wrote to %s: %s, and its data may be damaged; "
				   "run 'raidsim scrub %s', and if that finds mismatches, fail "
				   "member %u and replace it",
				   path, label->overwritten, name, role);
		}
	}
}

static int check_enough(const struct assembly *set, struct shape *shape)
{
	__autofree char *list = NULL;
	u64 lost = 0;

	for (u32 role = 0; role < shape->members; role++) {
		const int device = set->holders[role];

		if (device < 0)
			shape->missing |= BIT_ULL(role);
		if (is_current(set, device))
			continue;
		lost |= BIT_ULL(role);
		alloc_append(&list, "%smember %u ", list ? ", " : "", role);
		if (device < 0)
			alloc_append(&list, "is missing");
		else
			alloc_append(&list, "(%s) is out of date", set->devices[device].path);
	}
	if (!rs_survives(&shape->table.geo, lost) && !set->stack.backing->force)
		return error_report("too few members for level %s: %s; name the others, or use "
				    "--force to read what is left",
				    rs_level_names[shape->level], list);
	if (lost)
		error_warn("%s", list);
	return 0;
}

static int take_geometry(struct assembly *set, struct shape *shape)
{
	struct line *line = &set->stack.line;
	int result;

	shape_adopt(shape, &set->identity->geo);
	result = shape_finish(shape);
	if (result)
		return result;

	set->stack.sectors = set->identity->array_sectors;
	line->table = shape->table;
	if (set->stack.backing->force)
		line_set(line, RS_OPT_FORCE, 1);
	if (set->stack.backing->rename)
		line_set(line, RS_OPT_RENAME, 1);
	return 0;
}

int array_assemble(const char *name, struct shape *shape, const struct array_backing *backing)
{
	__autofree struct assembly *set = alloc_zeroed(1, sizeof(*set));
	int lock_fd, result;

	if (!backing->nr_devices || backing->nr_devices > DEVICES_MAX)
		return error_usage("name 1 to %d devices", DEVICES_MAX);
	set->stack =
		(struct stack){ .name = mapper_name(name), .shape = shape, .backing = backing };
	set->count = backing->nr_devices;

	lock_fd = stack_check_name(set->stack.name) ?: stack_claim(&set->stack);
	if (lock_fd < 0)
		return lock_fd;
	result = read_devices(set) ?: take_geometry(set, shape) ?: place_devices(set);
	if (!result) {
		screen_members(set);
		result = check_enough(set, shape) ?: stack_start(&set->stack);
	}
	close(lock_fd);
	return result;
}
