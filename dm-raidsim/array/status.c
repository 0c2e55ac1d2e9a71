// SPDX-License-Identifier: GPL-2.0-or-later
#include "array.h"
#include "status.h"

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

static u32 idle_spares(const struct rs_roster *roster)
{
	u32 count = 0;

	for (u32 i = 0; i < roster->nr_devices; i++)
		count += rs_member_is_idle_spare(&roster->devices[i]);
	return count;
}

static u64 suspect_sectors(const struct rs_array *array)
{
	return min((u64)array->bitmap.nr_suspect << array->bitmap.shift, array->rows);
}

static void print_status(struct rs_array *array, char *result, unsigned int maxlen)
{
	const struct rs_roster *roster = &array->roster;
	const struct rs_scrub *scrub = &array->sync.scrub;
	u64 done_rows;
	const enum rs_action action = rs_sync_progress(array, &done_rows);
	unsigned int sz = 0;

	DMEMIT("%s %u", rs_array_state_names[roster->state], array->geo.members);
	for (u32 i = 0; i < array->geo.members; i++)
		DMEMIT(" %s %s", roster->members[i] ? roster->members[i]->dev->name : "-",
		       rs_member_state_names[rs_roster_member_state(roster, i)]);

	DMEMIT(" action %s done %llu total %llu", action_names[action],
	       action == RS_IDLE ? 0 : done_rows, action == RS_IDLE ? 0 : array->rows);
	DMEMIT(" scrub %s mismatches %llu", scrub_state_names[scrub->state], scrub->mismatches);
	DMEMIT(" repaired %lld lost %llu suspect %llu", atomic64_read(&array->repaired_sectors),
	       rs_roster_lost_sectors(roster), suspect_sectors(array));
	DMEMIT(" spares %u events %llu", idle_spares(roster), roster->ledger.events);
	if (array->persistent)
		DMEMIT(" uuid %*phN", RS_UUID_BYTES, array->identity.uuid);
	else
		DMEMIT(" uuid -");
}

static u32 option_words(const struct rs_array *array, u64 rebuilding)
{
	u32 words = 2 * (idle_spares(&array->roster) + hweight64(rebuilding));

	for (u32 option = 0; option < RS_SETTINGS; option++)
		if (array->settings_given & BIT(option))
			words += rs_options[option].bad_value ? 2 : 1;
	return words;
}

static void print_table(const struct rs_array *array, char *result, unsigned int maxlen)
{
	const struct rs_roster *roster = &array->roster;
	const struct rs_geometry *geo = &array->geo;
	u64 rebuilding = roster->incomplete & ~roster->absent;
	unsigned int sz = 0;

	DMEMIT("%s %u %u", rs_level_names[geo->level], geo->unit_sectors, geo->members);
	for (u32 i = 0; i < geo->members; i++)
		DMEMIT(" %s", roster->absent & BIT_ULL(i) ? "-" : roster->members[i]->dev->name);

	if (option_words(array, rebuilding))
		DMEMIT(" %u", option_words(array, rebuilding));
	for (u32 option = 0; option < RS_SETTINGS; option++) {
		const struct rs_option_info *info = &rs_options[option];

		if (!(array->settings_given & BIT(option)))
			continue;
		DMEMIT(" %s", info->name);
		if (info->choices)
			DMEMIT(" %s", info->choices[array->settings[option]]);
		else if (info->bad_value)
			DMEMIT(" %llu", array->settings[option]);
	}
	for (u32 i = 0; i < roster->nr_devices; i++)
		if (rs_member_is_idle_spare(&roster->devices[i]))
			DMEMIT(" spare %s", roster->devices[i].dev->name);
	while (rebuilding)
		DMEMIT(" rebuild %u", rs_pop_member(&rebuilding));
}

static void print_measurement(const struct rs_array *array, char *result, unsigned int maxlen)
{
	unsigned int sz = 0;

	DMEMIT_TARGET_NAME_VERSION(array->ti->type);
	DMEMIT(",level=%s,unit_sectors=%u,members=%u,state=%s;", rs_level_names[array->geo.level],
	       array->geo.unit_sectors, array->geo.members,
	       rs_array_state_names[array->roster.state]);
}

void rs_status(struct dm_target *ti, status_type_t type, unsigned int flags, char *result,
	       unsigned int maxlen)
{
	struct rs_array *array = ti->private;

	spin_lock_irq(&array->state_lock);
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
	spin_unlock_irq(&array->state_lock);
}
