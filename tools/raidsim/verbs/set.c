// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/reload.h"
#include "shape/shape.h"
#include "util/alloc.h"
#include "verbs/verb.h"

static const struct option_use options[] = { { &shape_setting_group, 0 }, {} };

/* The settings that the command line names, a bit for each. */
static u32 named_settings(void)
{
	u32 named = 0;

	for (enum rs_option option = 0; option < RS_SETTINGS; option++)
		if (options_given(rs_options[option].name))
			named |= 1U << option;
	return named;
}

static int send_messages(const struct reload *reload, u64 named)
{
	int result = 0;

	while (named && !result) {
		const enum rs_option option = rs_pop_member(&named);
		__autofree char *value = line_format_value(&reload->line.table, option);

		result = mapper_message(reload->status.name, NULL, "%s %s", rs_options[option].name,
					value);
	}
	return result;
}

static int apply(struct reload *reload, struct shape *shape, u32 named)
{
	struct line *line = &reload->line;
	bool live = true;

	shape_adopt(shape, &line->table.geo);
	if (shape_finish(shape))
		return ERROR_FAILURE;
	for (enum rs_option option = 0; option < RS_SETTINGS; option++) {
		const char *problem = line_check_value(&shape->table, option);

		if (!(named & 1U << option))
			continue;
		if (problem)
			return error_report("%s is level %s: %s", reload->status.name,
					    rs_level_names[shape->level], problem);
		line_set(line, option, shape->table.value[option]);
		live &= rs_options[option].live;
	}
	if (live)
		return send_messages(reload, named);

	/* Left unsaid, "no limit" becomes the 1 that parity_schedule hold needs. */
	if (!line->table.value[RS_OPT_QUEUE_DEPTH])
		line->table.given &= ~(1U << RS_OPT_QUEUE_DEPTH);
	return reload_check_ready(reload, 0) ?: reload_commit(reload);
}

static int run(void *context, int argc, char **argv)
{
	const u32 named = named_settings();
	struct reload *reload;

	if (!named)
		return error_usage("name a setting to change, such as --write-policy rmw");
	reload = reload_begin(argv[0]);
	return reload ? reload_end(reload, apply(reload, context, named)) : ERROR_FAILURE;
}

const struct verb verb_set = {
	.name = "set",
	.operands = "NAME",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "change the settings of a running array",
	.description =
		"Only the settings that you name change.  --write-policy, --read-policy,\n"
		"--write-merge, --write-combine, --fast-marks, --sync-rate and --sync-yield do\n"
		"so at once.  The others take a new table, which pauses requests for a moment\n"
		"and restarts the counters.",
	.example = "raidsim set test --write-policy reconstruct --sync-rate 20M",
	.options = options,
	.settings_size = sizeof(struct shape),
	.run = run,
};
