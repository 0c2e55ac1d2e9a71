// SPDX-License-Identifier: GPL-2.0-or-later
#include "array.h"

static const char *const action_names[RS_ACTIONS] = {
	[RS_IDLE] = "idle",   [RS_RESYNC] = "resync", [RS_REBUILD] = "rebuild",
	[RS_CHECK] = "check", [RS_REPAIR] = "repair",
};

static const char *const scrub_state_names[RS_SCRUB_STATES] = {
	[RS_SCRUB_NONE] = "none",
	[RS_SCRUB_RUNNING] = "running",
	[RS_SCRUB_DONE] = "done",
	[RS_SCRUB_ABORTED] = "aborted",
};

static u32 idle_spares(const struct rs_members *members)
{
	u32 count = 0;

	for (u32 i = 0; i < members->nr_devices; i++)
		count += rs_member_is_idle_spare(&members->devices[i]);
	return count;
}

static u64 suspect_sectors(const struct rs_array *array)
{
	return min((u64)array->meta.bitmap.nr_suspect << array->meta.bitmap.shift,
		   array->base.rows);
}

static void print_errors(const struct rs_members *members, char *result, unsigned int sz,
			 unsigned int maxlen)
{
	unsigned int count = 0;

	DMEMIT(" errors");
	for (u32 i = 0; i < members->base->geo.members; i++) {
		const struct rs_member *member = members->by_role[i];
		const u32 reads = member ? atomic_read(&member->errors[READ]) : 0;
		const u32 writes = member ? atomic_read(&member->errors[WRITE]) : 0;

		if (reads || writes)
			DMEMIT("%c%u=%u/%u", count++ ? ',' : ' ', i, reads, writes);
	}
	if (!count)
		DMEMIT(" -");
}

static void print_status(struct rs_array *array, char *result, unsigned int maxlen)
{
	const struct rs_members *members = &array->members;
	const struct rs_scrub *scrub = &array->sync.scrub;
	u64 done_rows;
	const enum rs_action action = rs_sync_progress(&array->sync, &done_rows);
	unsigned int sz = 0, count = 0;

	DMEMIT("%s %u", rs_array_state_names[members->state], array->base.geo.members);
	for (u32 i = 0; i < array->base.geo.members; i++)
		DMEMIT(" %s %s", members->by_role[i] ? members->by_role[i]->dev->name : "-",
		       rs_member_state_names[rs_members_state(members, i)]);

	DMEMIT(" action %s done %llu total %llu", action_names[action],
	       action == RS_IDLE ? 0 : done_rows, action == RS_IDLE ? 0 : array->base.rows);
	DMEMIT(" scrub %s mismatches %llu", scrub_state_names[scrub->state], scrub->found.blocks);
	DMEMIT(" repaired %lld lost %llu suspect %llu",
	       atomic64_read(&array->members.repaired_sectors), rs_members_lost_sectors(members),
	       suspect_sectors(array));
	DMEMIT(" spares %u events %llu", idle_spares(members), members->record.states.events);
	if (array->base.persistent)
		DMEMIT(" uuid %*phN", RS_UUID_BYTES, array->meta.identity.uuid);
	else
		DMEMIT(" uuid -");

	if (members->joining)
		DMEMIT(" replacing %u=%s", members->joining->index, members->joining->dev->name);
	else
		DMEMIT(" replacing -");
	DMEMIT(" speed %llu replaced",
	       action == RS_IDLE ? 0 : rs_sync_speed(&array->sync, done_rows));
	for (u32 i = 0; i < array->base.geo.members; i++) {
		const dev_t old = members->record.replaced[i];

		if (old)
			DMEMIT("%c%u=%u:%u", count++ ? ',' : ' ', i, MAJOR(old), MINOR(old));
	}
	if (!count)
		DMEMIT(" -");
	print_errors(members, result, sz, maxlen);
}

static u32 option_words(const struct rs_array *array, u64 rebuilding)
{
	u32 words = 2 * (idle_spares(&array->members) + !!array->members.joining +
			 hweight64(rebuilding));

	for (u32 option = 0; option < RS_SETTINGS; option++)
		if (array->base.settings_given & BIT(option))
			words += rs_options[option].bad_value ? 2 : 1;
	return words;
}

static void print_table(const struct rs_array *array, char *result, unsigned int maxlen)
{
	const struct rs_members *members = &array->members;
	const struct rs_geometry *geo = &array->base.geo;
	u64 rebuilding = members->incomplete & ~members->absent;
	unsigned int sz = 0;

	DMEMIT("%s %u %u", rs_level_names[geo->level], geo->unit_sectors, geo->members);
	for (u32 i = 0; i < geo->members; i++)
		DMEMIT(" %s", members->absent & BIT_ULL(i) ? "-" : members->by_role[i]->dev->name);

	if (option_words(array, rebuilding))
		DMEMIT(" %u", option_words(array, rebuilding));
	for (u32 option = 0; option < RS_SETTINGS; option++) {
		const struct rs_option_info *info = &rs_options[option];

		if (!(array->base.settings_given & BIT(option)))
			continue;
		DMEMIT(" %s", info->name);
		if (info->choices)
			DMEMIT(" %s", info->choices[array->base.settings[option]]);
		else if (info->bad_value)
			DMEMIT(" %llu", array->base.settings[option]);
	}
	for (u32 i = 0; i < members->nr_devices; i++)
		if (rs_member_is_idle_spare(&members->devices[i]) ||
		    members->joining == &members->devices[i])
			DMEMIT(" spare %s", members->devices[i].dev->name);
	while (rebuilding)
		DMEMIT(" rebuild %u", rs_pop_member(&rebuilding));
}

static void print_measurement(const struct rs_array *array, char *result, unsigned int maxlen)
{
	unsigned int sz = 0;

	DMEMIT_TARGET_NAME_VERSION(array->base.ti->type);
	DMEMIT(",level=%s,unit_sectors=%u,members=%u,state=%s;",
	       rs_level_names[array->base.geo.level], array->base.geo.unit_sectors,
	       array->base.geo.members, rs_array_state_names[array->members.state]);
}

void rs_status(struct dm_target *ti, status_type_t type, unsigned int flags, char *result,
	       unsigned int maxlen)
{
	struct rs_array *array = ti->private;

	spin_lock_irq(&array->members.lock);
	switch (type) {
	case STATUSTYPE_INFO:
		print_status(array, result, maxlen);
		break;
	case STATUSTYPE_TABLE:
		print_table(array, result, maxlen);
		break;
	case STATUSTYPE_IMA:
		print_measurement(array, result, maxlen);
		break;
	}
	spin_unlock_irq(&array->members.lock);
}
