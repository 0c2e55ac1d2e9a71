// SPDX-License-Identifier: GPL-2.0-or-later
#include <math.h>
#include <stdlib.h>

#include "dm/array/problems.h"
#include "dm/array/status.h"
#include "results/emit.h"
#include "verbs/verb.h"

struct settings {
	bool repair, wait, stop;
	struct output_options output;
};

static const struct option_spec specs[] = {
	{ "repair", OPTION_FLAG(struct settings, repair),
	  .help = "rewrite the member that is wrong; if that is unknown, the parity or later copies" },
	{ "wait", OPTION_FLAG(struct settings, wait), .help = "wait for the end, and the count" },
	{ "stop", OPTION_FLAG(struct settings, stop), .help = "end the scrub that is running" },
	{},
};

static const struct option_group group = { "Scrubbing", specs };

static const struct option_use options[] = {
	{ &group, 0 },
	{ &output_table_group, offsetof(struct settings, output) },
	{},
};

static bool is_scrubbing(const struct status *status)
{
	return !strcmp(status->scrub, "running");
}

static int start_scrub(const struct settings *settings, const char *name, struct status *status)
{
	const char *action = settings->repair ? "repair" : "check";

	if (status->table.geo.level == RS_LEVEL_0)
		return error_report("%s is level 0, which has nothing to compare", status->name);
	if (settings->wait && !strcmp(status->action, action))
		return 0;
	if (settings->wait && status_wait(name, 0, status))
		return ERROR_FAILURE;
	if (!status_is_idle(status))
		return error_report("%s is busy with a %s; use --wait to scrub after it",
				    status->name, status->action);
	if (status_vacancy(status) >= 0)
		return error_report(
			"%s is %s, and a scrub needs every member; see 'raidsim replace'",
			status->name, rs_array_state_names[status->state]);
	return mapper_message(status->name, NULL, "scrub %s", action);
}

static int stop_scrub(const struct status *status)
{
	return is_scrubbing(status) ? mapper_message(status->name, NULL, "scrub stop") :
				      error_report("no scrub of %s is running", status->name);
}

static void add_problems(struct result *result, const struct status *status,
			 const struct problems *problems)
{
	struct result_table *table = result_table(result, "problems", "Problems");
	bool doubt = false;

	result_column(table, "kind", "Kind");
	result_column(table, "array_sector", "Array sector");
	result_column(table, "sectors", "Sectors");
	result_column(table, "member", "Member");
	result_column(table, "device", "Device");
	result_column(table, "member_sector", "Member sector");
	for (size_t i = 0; i < problems->count; i++) {
		const struct problem *problem = &problems->items[i];

		result_cell_text(table, "%s", problem_kind_names[problem->kind]);
		result_cell(table, problem->parity ? NAN : (double)problem->array_sector);
		result_cell(table, (double)problem->sectors);
		result_cell(table, problem->member);
		result_cell_text(table, "%s", status->members[problem->member].device);
		result_cell(table, (double)problem->member_sector);
		doubt |= problem->kind == PROBLEM_DOUBTFUL;
	}
	if (doubt)
		result_note(result, "Parity has no array sector.  Doubtful data shares it with the "
				    "problem above, and may be the cause.");
	if (status->mismatches && status->table.geo.copies == 2)
		result_note(result, "Of two copies either may be wrong; a repair keeps that of the "
				    "lower-numbered member.");
	if (!problems->complete)
		result_note(result, "There are more problems than this list can hold.");
}

static int report(const struct settings *settings, const struct status *status,
		  u64 rewritten_sectors)
{
	struct problems problems;
	struct result *result;

	if (problems_read(status, &problems))
		return ERROR_FAILURE;
	result = result_new("scrub", "Scrub of %s", status->name);
	result_figure_text(result, "scrub", "Scrub", "%s", status->scrub);
	result_figure(result, "mismatches", "Mismatches (4 KiB rows)", (double)status->mismatches);
	result_figure(result, "repaired_sectors", "Unreadable sectors rewritten",
		      (double)rewritten_sectors);
	/* A table would take the place of the counts in CSV. */
	if (output_format(&settings->output) != OUTPUT_CSV)
		add_problems(result, status, &problems);
	free(problems.items);
	if (is_scrubbing(status))
		result_note(result, "These are the counts so far; 'raidsim status' has the rest.");
	else if (status->mismatches && !settings->repair)
		result_note(result, "--repair makes the members agree again.");
	return emit_and_free(&settings->output, result);
}

static int run(void *context, int argc, char **argv)
{
	const struct settings *const settings = context;
	const bool waits = settings->wait || settings->stop;
	struct status status;
	u64 earlier_sectors;

	if (settings->stop && settings->repair)
		return error_usage("choose one of --repair and --stop");
	if (emit_check(&settings->output) || status_read(argv[0], &status) ||
	    (settings->stop ? stop_scrub(&status) : start_scrub(settings, argv[0], &status)))
		return ERROR_FAILURE;
	earlier_sectors = status.repaired_sectors;
	if (waits ? status_wait(argv[0], 0, &status) : status_read(argv[0], &status))
		return ERROR_FAILURE;
	if (!settings->stop && !is_scrubbing(&status) && strcmp(status.scrub, "done") != 0)
		return error_report("the scrub of %s was cut short, and the array is %s",
				    status.name, rs_array_state_names[status.state]);
	return report(settings, &status,
		      status.repaired_sectors - min(earlier_sectors, status.repaired_sectors));
}

const struct verb verb_scrub = {
	.name = "scrub",
	.operands = "NAME",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "compare an array's parity or copies with its data",
	.description =
		"A scrub lists the 4 KiB rows that disagree, and rewrites what fails to read.\n"
		"Mismatches are a finding, not a failure: the exit status is still 0.",
	.example = "raidsim scrub test --wait --json\n"
		   "raidsim scrub test --repair --wait",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
