// SPDX-License-Identifier: GPL-2.0-or-later
#include "table.h"

static const char *const switch_names[] = { "off", "on" };

const char *const rs_consistency_names[RS_CONSISTENCIES] = { "bitmap", "log" };

#define CHOICES(names) .choices = (names), .nr_choices = ARRAY_SIZE(names)

const struct rs_option_info rs_options[RS_OPTIONS] = {
	[RS_OPT_VOLATILE] = { .name = "volatile" },
	[RS_OPT_LAYOUT] = {
		.name = "layout",
		CHOICES(rs_layout_names),
		.bad_value = "layout must be left- or right-, and symmetric or asymmetric",
	},
	[RS_OPT_WRITE_POLICY] = {
		.name = "write_policy",
		CHOICES(rs_write_policy_names),
		.bad_value = "write_policy must be auto, rmw or reconstruct",
		.live = true,
	},
	[RS_OPT_WRITE_COPY] = {
		.name = "write_copy",
		CHOICES(switch_names),
		.bad_value = "write_copy must be on or off",
	},
	[RS_OPT_WRITE_MERGE] = {
		.name = "write_merge",
		CHOICES(switch_names),
		.bad_value = "write_merge must be on or off",
		.live = true,
	},
	[RS_OPT_READ_POLICY] = {
		.name = "read_policy",
		CHOICES(rs_read_policy_names),
		.bad_value = "read_policy must be nearest, split, round-robin or fastest",
		.live = true,
	},
	[RS_OPT_READ_THROUGH] = {
		.name = "read_through",
		CHOICES(switch_names),
		.bad_value = "read_through must be on or off",
	},
	[RS_OPT_QUEUE_DEPTH] = {
		.name = "queue_depth",
		.limit = RS_MAX_QUEUE_DEPTH,
		.bad_value = "queue_depth must be a number up to 4096",
	},
	[RS_OPT_PARITY_SCHEDULE] = {
		.name = "parity_schedule",
		CHOICES(rs_parity_schedule_names),
		.bad_value = "parity_schedule must be fifo, priority or hold",
	},
	[RS_OPT_SYNC_RATE] = {
		.name = "sync_rate",
		.limit = 1ULL << 40,
		.unit = RS_UNIT_BANDWIDTH,
		.bad_value = "sync_rate must be a size, such as 50M, of at most 1T",
		.live = true,
	},
	[RS_OPT_WRITE_COMBINE] = {
		.name = "write_combine",
		CHOICES(switch_names),
		.bad_value = "write_combine must be on or off",
		.live = true,
	},
	[RS_OPT_STRIPE_CACHE] = {
		.name = "stripe_cache",
		.limit = RS_MAX_CACHE_BYTES,
		.unit = RS_UNIT_BYTES,
		.bad_value = "stripe_cache must be a size, such as 16M, of at most 1G",
	},
	[RS_OPT_FAST_MARKS] = {
		.name = "fast_marks",
		CHOICES(switch_names),
		.bad_value = "fast_marks must be on or off",
		.live = true,
	},
	[RS_OPT_SYNC_YIELD] = {
		.name = "sync_yield",
		CHOICES(switch_names),
		.bad_value = "sync_yield must be on or off",
		.live = true,
	},
	[RS_OPT_CONSISTENCY] = {
		.name = "consistency",
		CHOICES(rs_consistency_names),
		.bad_value = "consistency must be bitmap or log",
	},
	[RS_OPT_SPARE] = { .name = "spare", .bad_value = "spare needs a device" },
	[RS_OPT_REBUILD] = {
		.name = "rebuild",
		.limit = RS_MAX_MEMBERS - 1,
		.bad_value = "rebuild needs the index of a member",
	},
	[RS_OPT_FORMAT] = { .name = "format" },
	[RS_OPT_ASSUME_CLEAN] = { .name = "assume_clean" },
	[RS_OPT_FORCE] = { .name = "force" },
	[RS_OPT_GROW] = { .name = "grow" },
	[RS_OPT_CATCH_UP] = { .name = "catch_up" },
	[RS_OPT_RENAME] = { .name = "rename" },
};

/* Returns @count if @word is not among @names. */
static u32 find_name(const char *const names[], u32 count, const char *word)
{
	u32 i = 0;

	while (i < count && strcmp(names[i], word) != 0)
		i++;
	return i;
}

static bool parse_count(const char *text, u32 *count)
{
	u64 value;

	if (!rs_quantity_parse(text, RS_UNIT_COUNT, &value) || value > U32_MAX)
		return false;
	*count = (u32)value;
	return true;
}

enum rs_option rs_option_find(const char *word)
{
	enum rs_option option = 0;

	while (option < RS_OPTIONS && strcmp(rs_options[option].name, word) != 0)
		option++;
	return option;
}

static const char *check_level(const struct rs_geometry *geo, enum rs_option option, u64 value)
{
	switch (option) {
	case RS_OPT_LAYOUT:
		return geo->parities ? NULL : "Only levels 5 and 6 have a layout";
	case RS_OPT_WRITE_POLICY:
		return geo->parities ? NULL : "Only levels 5 and 6 have a write_policy";
	case RS_OPT_CONSISTENCY:
		return geo->parities || value != RS_CONSISTENCY_LOG ?
			       NULL :
			       "Only levels 5 and 6 have a write hole for a log to close";
	case RS_OPT_READ_POLICY:
		return rs_is_mirrored(geo) ? NULL : "Only levels 1, 01 and 10 have a read_policy";
	case RS_OPT_SPARE:
	case RS_OPT_REBUILD:
		return geo->level == RS_LEVEL_0 ? "Level 0 has nothing to rebuild from" : NULL;
	default:
		return NULL;
	}
}

const char *rs_option_parse(const struct rs_geometry *geo, enum rs_option option, const char *text,
			    u64 *value)
{
	const struct rs_option_info *info = &rs_options[option];

	if (info->choices) {
		*value = find_name(info->choices, info->nr_choices, text);
		if (*value == info->nr_choices)
			return info->bad_value;
	} else if (info->limit &&
		   (!rs_quantity_parse(text, info->unit, value) || *value > info->limit)) {
		return info->bad_value;
	}
	return check_level(geo, option, *value);
}

static const char *set_option(struct rs_table *table, enum rs_option option, const char *text)
{
	const char *error = rs_option_parse(&table->geo, option, text, &table->value[option]);
	const u64 value = table->value[option];

	if (error)
		return error;

	if (option == RS_OPT_SPARE) {
		if (table->nr_spares == RS_MAX_SPARES)
			return "An array has at most 16 spares";
		table->spares[table->nr_spares++] = text;
	}
	if (option == RS_OPT_REBUILD) {
		if (value >= table->geo.members || !table->members[value])
			return "rebuild names a member that has no device";
		table->rebuild |= BIT_ULL(value);
	}
	return NULL;
}

static const char *parse_options(struct rs_table *table, u32 argc, const char *const argv[])
{
	const char *error = NULL;
	u32 words;

	if (!parse_count(argv[0], &words))
		return "Expected the number of option words after the members";
	if (words != argc - 1)
		return "The number of option words does not match the words that follow";

	for (u32 i = 1; i < argc && !error; i++) {
		const enum rs_option option = rs_option_find(argv[i]);

		if (option == RS_OPTIONS)
			return "Unknown option word";
		if (table->given & (1U << option) && option != RS_OPT_SPARE &&
		    option != RS_OPT_REBUILD)
			return "An option is given twice";
		table->given |= 1U << option;

		if (!rs_options[option].bad_value)
			table->value[option] = 1;
		else if (++i < argc)
			error = set_option(table, option, argv[i]);
		else
			error = "The last option word lacks its value";
	}
	return error;
}

static const char *check_options(struct rs_table *table)
{
	u64 *value = table->value;

	if (value[RS_OPT_FORMAT] && value[RS_OPT_VOLATILE])
		return "A volatile array has no metadata to format";
	if (value[RS_OPT_ASSUME_CLEAN] && !value[RS_OPT_FORMAT])
		return "assume_clean goes with format";
	if (value[RS_OPT_CONSISTENCY] == RS_CONSISTENCY_LOG && value[RS_OPT_VOLATILE])
		return "A volatile array has no room for a log; copy it to a persistent one";

	if (value[RS_OPT_PARITY_SCHEDULE] == RS_SCHEDULE_HOLD && !value[RS_OPT_QUEUE_DEPTH]) {
		if (table->given & (1U << RS_OPT_QUEUE_DEPTH))
			return "parity_schedule hold needs a queue_depth above 0";
		value[RS_OPT_QUEUE_DEPTH] = 1;
	}
	table->geo.layout = value[RS_OPT_LAYOUT];
	return NULL;
}

const char *rs_table_parse(struct rs_table *table, u32 argc, const char *const argv[])
{
	u32 level, unit_sectors, members;
	const char *error;

	memset(table, 0, sizeof(*table));
	if (argc < 3)
		return "Expected a level, a unit and the number of members";

	level = find_name(rs_level_names, RS_LEVELS, argv[0]);
	if (level == RS_LEVELS)
		return "The level must be 0, 1, 01, 10, 5 or 6";
	if (!parse_count(argv[1], &unit_sectors))
		return "The unit is not a number of sectors";
	if (!parse_count(argv[2], &members))
		return "The number of members is not a number";
	error = rs_geometry_init(&table->geo, level, RS_LEFT_SYMMETRIC, members, unit_sectors);
	if (error)
		return error;

	argc -= 3;
	argv += 3;
	if (argc < members)
		return "There are fewer devices than members";
	for (u32 i = 0; i < members; i++)
		table->members[i] = strcmp(argv[i], "-") != 0 ? argv[i] : NULL;

	table->value[RS_OPT_WRITE_COPY] = table->geo.parities > 0;
	table->value[RS_OPT_WRITE_MERGE] = true;
	table->value[RS_OPT_WRITE_COMBINE] = true;
	table->value[RS_OPT_STRIPE_CACHE] = RS_DEFAULT_CACHE_BYTES;
	table->value[RS_OPT_FAST_MARKS] = true;
	table->value[RS_OPT_SYNC_YIELD] = true;
	if (argc > members)
		error = parse_options(table, argc - members, argv + members);
	return error ? error : check_options(table);
}
