// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/former.h"

#include "dm/signature.h"
#include "util/alloc.h"
#include "util/units.h"

bool former_read(const struct status *status, const char *path, struct rs_super *super)
{
	return *status->uuid && signature_read_super(path, super) == RS_SUPER_VALID &&
	       !strcmp(signature_uuid(&super->identity).text, status->uuid);
}

/* Every member that is in sync has the array's history. */
static bool read_running(const struct status *status, struct rs_super *running)
{
	for (u64 rest = status->table.geo.everyone & ~status_lost_members(status); rest;)
		if (former_read(status, status->members[rs_pop_member(&rest)].device, running))
			return true;
	return false;
}

/* This shows even where the epochs do not: in format 1, and once they are forgotten. */
static bool saw_other_members(const struct rs_super *super, const struct rs_states *running)
{
	for (u32 i = 0; i < super->identity.geo.members; i++) {
		const struct rs_role *own = &super->states.roles[i], *now = &running->roles[i];

		if (own->generation > now->generation ||
		    (own->generation == now->generation && own->device_id != now->device_id))
			return true;
	}
	return false;
}

static bool ran_degraded(const struct rs_super *super)
{
	for (u32 i = 0; i < super->identity.geo.members; i++)
		if (!super->states.roles[i].device_id)
			return true;
	return false;
}

/* Returns NULL, or how the device stands to the array, if it is not simply older. */
static const char *compare_histories(const struct rs_super *super, const struct rs_states *running)
{
	const struct rs_states *own = &super->states;

	if (own->events > running->events && rs_states_descend(own, running))
		return "is newer than";
	if (own->events > running->events || rs_states_differ_at(own, running, own->events) ||
	    saw_other_members(super, running))
		return "has run apart from";
	if (!rs_states_descend(running, own) && ran_degraded(super))
		return "may have run apart from";
	return NULL;
}

static int refuse_newer(const struct status *status, const char *path, const char *relation,
			const struct rs_super *super)
{
	char when[64] = "";

	if (super->states.time_s)
		snprintf(when, sizeof(when), " (metadata of %s)",
			 units_date(super->states.time_s).text);
	return error_report("%s%s %s the running %s, and what was written to it alone would be "
			    "lost; 'raidsim assemble' it under another name to look, or use "
			    "--force to overwrite it",
			    path, when, relation, status->name);
}

/* NULL, or what the array cannot read, to be freed. */
static char *describe_gap(const struct status *status)
{
	if (status->state == RS_FAILED)
		return alloc_string("the data");
	if (status->lost_sectors)
		return alloc_printf("the %s", units_size(status->lost_sectors * SECTOR_BYTES).text);
	if (status->table.geo.parities && status->suspect_sectors && status_lost_members(status))
		return alloc_string("the regions, cut off in mid-write,");
	return NULL;
}

int former_check_expendable(const struct status *status, const char *path,
			    const struct rs_super *super)
{
	__autofree char *gap = describe_gap(status);
	const char *relation = "cannot be compared with";
	struct rs_super running;

	if (super->role == RS_ROLE_SPARE)
		return 0;
	if (gap)
		return error_report("%s was member %u, and may have the only copy of %s that %s "
				    "has lost; use another device, or --force to overwrite it",
				    path, super->role, gap, status->name);
	if (read_running(status, &running))
		relation = compare_histories(super, &running.states);
	return relation ? refuse_newer(status, path, relation, super) : 0;
}
