// SPDX-License-Identifier: GPL-2.0-or-later
#include "shape/shape.h"

#include <stdlib.h>

#include "util/alloc.h"
#include "util/text.h"
#include "util/units.h"

/* Where the later parts of specs[] begin. */
#define FIRST_MODEL 6
#define FIRST_SETTING 12

/* "5", "raid5" and "RAID-5" are all the same level. */
static const char *parse_level(const char *text, void *field)
{
	if (!strncasecmp(text, "raid", 4))
		text += 4 + strspn(text + 4, " -_");
	for (enum rs_level level = 0; level < RS_LEVELS; level++) {
		if (!strcmp(text, rs_level_names[level])) {
			*(enum rs_level *)field = level;
			return NULL;
		}
	}
	return "is not one of 0, 1, 01, 10, 5, 6";
}

static const char *parse_members(const char *text, void *field)
{
	__autofree char *copy = alloc_string(text);
	u64 *set = field, index;

	*set = 0;
	if (text_same_name(text, "none"))
		return NULL;
	for (char *rest = copy; rest;) {
		if (units_parse_count(strsep(&rest, ","), &index) || index >= RS_MAX_MEMBERS)
			return "is not a list of members such as 2 or 0,3";
		*set |= BIT_ULL(index);
	}
	return NULL;
}

static const char *parse_switch(const char *text, void *field)
{
	bool on = false;
	const char *problem = units_parse_switch(text, &on);

	*(enum shape_switch *)field = on ? SHAPE_ON : SHAPE_OFF;
	return problem;
}

static const char *parse_consistency(const char *text, void *field)
{
	for (enum rs_consistency i = 0; i < RS_CONSISTENCIES; i++) {
		if (text_same_name(text, rs_consistency_names[i])) {
			*(enum shape_switch *)field =
				i == RS_CONSISTENCY_LOG ? SHAPE_ON : SHAPE_OFF;
			return NULL;
		}
	}
	return "is not one of bitmap, log";
}

static const struct option_spec specs[] = {
	{ "level", OPTION_CUSTOM(struct shape, level, parse_level), .value_name = "0|1|01|10|5|6",
	  .preset = "5", .help = "the RAID level" },
	{ "members", OPTION_UINT(struct shape, members), .min = 1, .max = RS_MAX_MEMBERS,
	  .help = "how many members there are, parity and copies included" },
	{ "unit", OPTION_SIZE(struct shape, unit_bytes), .min = 4 * KIB, .max = 16 * MIB,
	  .help = "the data on one member before the next: a multiple of 4K (default 64K)" },
	{ "stripe", OPTION_SIZE(struct shape, stripe_bytes), .min = 4 * KIB,
	  .help = "the data in a whole stripe, in place of --unit" },
	{ "layout", OPTION_CHOICE(struct shape, layout, rs_layout_names), .nr_choices = RS_LAYOUTS,
	  .preset = "left-symmetric", .help = "where levels 5 and 6 put parity" },
	{ "missing", OPTION_CUSTOM(struct shape, missing, parse_members), .value_name = "INDEX,...",
	  .help = "leave these members out, counting from 0" },

	[FIRST_MODEL] = { "model", OPTION_TEXT(struct shape, model), .value_name = "PROFILE",
			  .help = "time each member as this disk: a shipped profile, or a file" },
	{ "drive-order", OPTION_TEXT(struct shape, drive_order), .value_name = "fcfs|sptf",
	  .help = "first come first served, or shortest positioning time first" },
	{ "controller", OPTION_TEXT(struct shape, controller), .value_name = "TIME",
	  .help = "what a command costs the controller that the disks share" },
	{ "channel-disks", OPTION_TEXT(struct shape, channel_disks), .value_name = "N",
	  .help = "so many neighbouring disks share channels" },
	{ "channel-paths", OPTION_TEXT(struct shape, channel_paths), .value_name = "N",
	  .help = "and have so many between them" },
	{ "seed", OPTION_COUNT(struct shape, seed), .preset = "1",
	  .help = "seeds every random choice" },

	[FIRST_SETTING] = { "write-policy",
			    OPTION_CHOICE(struct shape, write_policy, rs_write_policy_names),
			    .nr_choices = RS_WRITE_POLICIES, .preset = "auto",
			    .help = "how levels 5 and 6 write part of a stripe" },
	{ "read-policy", OPTION_CHOICE(struct shape, read_policy, rs_read_policy_names),
	  .nr_choices = RS_READ_POLICIES, .preset = "nearest",
	  .help = "which copy a mirror reads" },
	{ "write-copy", OPTION_CUSTOM(struct shape, write_copy, parse_switch),
	  .value_name = "on|off",
	  .help = "write from a private copy of the data (default on at levels 5 and 6)" },
	{ "write-merge", OPTION_SWITCH(struct shape, write_merge), .preset = "on",
	  .help = "with parity, plan adjacent writes as one" },
	{ "read-through", OPTION_SWITCH(struct shape, read_through), .preset = "off",
	  .help = "let a long read pass over parity" },
	{ "queue-depth", OPTION_UINT(struct shape, queue_depth), .max = RS_MAX_QUEUE_DEPTH,
	  .help = "send each member at most N jobs at a time (default no limit)" },
	{ "parity-schedule", OPTION_CHOICE(struct shape, parity_schedule, rs_parity_schedule_names),
	  .nr_choices = RS_PARITY_SCHEDULES, .preset = "fifo",
	  .help = "when the writes of a parity update go out" },
	{ "sync-rate", OPTION_BANDWIDTH(struct shape, sync_rate_bytes_s), .max = 1024.0 * GIB,
	  .help = "limit sync, rebuild and scrub, on each member (default no limit)" },
	{ "write-combine", OPTION_SWITCH(struct shape, write_combine), .preset = "on",
	  .help = "with parity, plan writes that wait for one stripe as one" },
	{ "stripe-cache", OPTION_SIZE(struct shape, stripe_cache_bytes), .max = RS_MAX_CACHE_BYTES,
	  .preset = "16M", .help = "keep so much of what was written, to spare pre-reads" },
	{ "fast-marks", OPTION_SWITCH(struct shape, fast_marks), .preset = "on",
	  .help = "mark the bitmap early, and on as few members as is safe" },
	{ "sync-yield", OPTION_SWITCH(struct shape, sync_yield), .preset = "on",
	  .help = "with no --sync-rate, leave requests half of the members' time" },
	{ "consistency", OPTION_CUSTOM(struct shape, log, parse_consistency),
	  .value_name = "bitmap|log",
	  .help = "a log closes the write hole of levels 5 and 6 (a new array has a bitmap)" },
	{}
};

const struct option_group shape_group = { "Array", specs };
const struct option_group shape_policy_group = { "Array", specs + FIRST_MODEL };
const struct option_group shape_setting_group = { "Settings", specs + FIRST_SETTING };

static int finish_geometry(const struct shape *shape, struct rs_geometry *geo)
{
	const char *problem;
	u64 unit_bytes;

	if (!shape->members)
		return error_usage("say how many members the array has, with --members");
	if (shape->unit_bytes && shape->stripe_bytes)
		return error_usage("choose one of --unit and --stripe");
	problem = rs_geometry_init(geo, shape->level, shape->layout, shape->members,
				   RS_MIN_UNIT_SECTORS);
	if (problem)
		return error_usage("level %s with %u member%s: %s", rs_level_names[shape->level],
				   shape->members, shape->members == 1 ? "" : "s", problem);

	unit_bytes = shape->unit_bytes ?: shape->stripe_bytes / geo->columns;
	if (shape->stripe_bytes &&
	    (shape->stripe_bytes % (4 * KIB * geo->columns) || unit_bytes > 16 * MIB))
		return error_usage(
			"over %u data members, --stripe must be a multiple of %s up to %s",
			geo->columns, units_size(4 * KIB * geo->columns).text,
			units_size(16 * MIB * geo->columns).text);
	if (unit_bytes % (4 * KIB) || unit_bytes > 16 * MIB)
		return error_usage("--unit must be a multiple of 4 KiB up to 16 MiB, not %s",
				   units_size(unit_bytes).text);

	rs_geometry_init(geo, shape->level, shape->layout, shape->members,
			 (unit_bytes ?: SHAPE_DEFAULT_UNIT_BYTES) / SECTOR_BYTES);
	if (shape->missing & ~geo->everyone)
		return error_usage("--missing: the members are numbered 0 to %u", geo->members - 1);
	return 0;
}

/* A table names only the settings that differ from the target's defaults. */
static void set(struct rs_table *table, enum rs_option option, u64 value, u64 usual)
{
	table->value[option] = value;
	if (value != usual)
		table->given |= 1U << option;
}

static void finish_settings(const struct shape *shape, struct rs_table *table)
{
	const bool parity = table->geo.parities;
	const bool hold = shape->parity_schedule == RS_SCHEDULE_HOLD;

	set(table, RS_OPT_LAYOUT, table->geo.layout, RS_LEFT_SYMMETRIC);
	if (parity)
		set(table, RS_OPT_WRITE_POLICY, shape->write_policy, RS_WRITE_AUTO);
	if (rs_is_mirrored(&table->geo))
		set(table, RS_OPT_READ_POLICY, shape->read_policy, RS_READ_NEAREST);
	set(table, RS_OPT_WRITE_COPY,
	    shape->write_copy == SHAPE_DEFAULT ? parity : shape->write_copy == SHAPE_ON, parity);
	set(table, RS_OPT_WRITE_MERGE, shape->write_merge, true);
	set(table, RS_OPT_READ_THROUGH, parity && shape->read_through, false);
	set(table, RS_OPT_QUEUE_DEPTH, shape->queue_depth ?: hold, hold);
	set(table, RS_OPT_PARITY_SCHEDULE, shape->parity_schedule, RS_SCHEDULE_FIFO);
	set(table, RS_OPT_SYNC_RATE, shape->sync_rate_bytes_s, 0);
	set(table, RS_OPT_WRITE_COMBINE, shape->write_combine, true);
	set(table, RS_OPT_STRIPE_CACHE, shape->stripe_cache_bytes, RS_DEFAULT_CACHE_BYTES);
	set(table, RS_OPT_FAST_MARKS, shape->fast_marks, true);
	set(table, RS_OPT_SYNC_YIELD, shape->sync_yield, true);
	if (shape->log != SHAPE_DEFAULT)
		set(table, RS_OPT_CONSISTENCY, shape->log == SHAPE_ON, RS_CONSISTENCIES);
}

static int finish_profile(struct shape *shape)
{
	const struct {
		const char *option, *key, *text;
	} changes[] = {
		{ "drive-order", "order", shape->drive_order },
		{ "controller", "controller", shape->controller },
		{ "channel-disks", "channel_disks", shape->channel_disks },
		{ "channel-paths", "channel_paths", shape->channel_paths },
	};
	__autofree char *spec = alloc_string(shape->model ?: "");

	for (size_t i = 0; i < ARRAY_SIZE(changes); i++) {
		struct rs_model trial;

		if (!changes[i].text)
			continue;
		if (!shape->model)
			return error_usage("--%s needs --model", changes[i].option);
		if (!rs_model_set(&trial, rs_model_find(changes[i].key), changes[i].text))
			return error_usage("--%s cannot be '%s'", changes[i].option,
					   changes[i].text);
		alloc_append(&spec, ",%s=%s", changes[i].key, changes[i].text);
	}
	return shape->model ? profile_load(spec, &shape->profile) : 0;
}

int shape_finish(struct shape *shape)
{
	int result;

	memset(&shape->table, 0, sizeof(shape->table));
	result = finish_geometry(shape, &shape->table.geo);
	if (result)
		return result;
	if (shape->log == SHAPE_ON && !shape->table.geo.parities)
		return error_usage(
			"--consistency log is for levels 5 and 6; level %s has no write hole",
			rs_level_names[shape->level]);
	if (shape->log == SHAPE_ON && shape->parity_schedule == RS_SCHEDULE_HOLD)
		return error_usage(
			"--parity-schedule hold writes before it can log; choose one of it and --consistency log");
	finish_settings(shape, &shape->table);
	return finish_profile(shape);
}

void shape_adopt(struct shape *shape, const struct rs_geometry *geo)
{
	shape->level = geo->level;
	shape->layout = geo->layout;
	shape->members = geo->members;
	shape->unit_bytes = (u64)geo->unit_sectors * SECTOR_BYTES;
	shape->stripe_bytes = 0;
	shape->missing = 0;
}

char *shape_describe(const struct rs_geometry *geo)
{
	return alloc_printf("level %s, %u member%s, %s unit", rs_level_names[geo->level],
			    geo->members, geo->members == 1 ? "" : "s",
			    units_size((u64)geo->unit_sectors * SECTOR_BYTES).text);
}
