// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/emit.h"
#include "traces/analysis/analysis.h"
#include "traces/analysis/mix.h"
#include "traces/analysis/ranking.h"
#include "util/alloc.h"
#include "verbs/verb.h"

struct settings {
	struct ranking ranking;
	struct shape shape;
	struct trace_options trace;
	struct output_options output;
};

static const struct option_spec specs[] = {
	{ "rank-by", OPTION_CHOICE(struct ranking, measure, ranking_measure_names),
	  .preset = "mean", .help = "the response time to compare" },
	{ "rank-requests", OPTION_COUNT(struct ranking, requests_max), .preset = "200k", .min = 1,
	  .max = 1e8, .help = "simulate at most so many requests on each array" },
	{}
};

static const struct option_group group = { "Ranking", specs };

static const struct option_use options[] = {
	{ &trace_option_group, offsetof(struct settings, trace) },
	{ &trace_duration_group, offsetof(struct settings, trace) },
	{ &shape_group, offsetof(struct settings, shape) },
	{ &group, offsetof(struct settings, ranking) },
	{ &output_table_group, offsetof(struct settings, output) },
	{}
};

static const char *first_given(const struct option_group *among)
{
	for (const struct option_spec *spec = among->specs; spec->name; spec++) {
		if (options_given(spec->name))
			return spec->name;
	}
	return NULL;
}

/* Leaves @mix without members unless the command line describes one array. */
static int plan(struct settings *settings, struct mix *mix)
{
	struct shape shape = settings->shape;
	const bool all_levels = shape.model && !options_given("level");
	const char *const ranking_option = first_given(&group);
	int error;

	if (ranking_option && !shape.model)
		return error_usage("--%s needs disks to rank: give --members and --model",
				   ranking_option);
	if (!first_given(&shape_group))
		return 0;
	/* Level 0 takes any number of members, so it checks all but the level. */
	if (all_levels) {
		shape.level = RS_LEVEL_0;
		shape.stripe_bytes = 0;
	}
	error = shape_finish(&shape);
	if (error)
		return error;
	settings->ranking.shape = shape.model ? &settings->shape : NULL;
	settings->ranking.all_levels = all_levels;
	if (all_levels)
		return 0;
	if (!rs_survives(&shape.table.geo, shape.missing))
		return error_usage("level %s does not survive the loss of the --missing members",
				   rs_level_names[shape.level]);
	if (!shape.model || shape.unit_bytes || shape.stripe_bytes)
		*mix = (struct mix){ .geo = shape.table.geo,
				     .condition = { shape.write_policy, shape.missing,
						    shape.missing } };
	return 0;
}

static int gather(struct trace *trace, struct analysis *analysis, struct mix *mix,
		  struct ranking *ranking)
{
	struct trace_request request;
	int found;

	while ((found = trace_next(trace, &request)) > 0) {
		analysis_add(analysis, &request);
		if (mix->geo.members)
			mix_add(mix, &request);
		if (ranking->shape)
			ranking_add(ranking, &request);
	}
	analysis_finish(analysis);
	return found;
}

static int report(const struct settings *settings, const struct trace *trace,
		  const struct analysis *analysis, const struct mix *mix)
{
	struct result *const result =
		result_new("analyze", "Analysis of %s", basename(trace_facts(trace)->name));
	int error = 0;

	trace_describe(trace, result);
	/* The ranking comes first, and so is the table that --csv gives. */
	if (settings->ranking.shape) {
		trace_warn_of_volumes(trace);
		result_setup(result, "model", "Disk", "%s", settings->shape.model);
		result_setup_number(result, "members", "Members", settings->shape.members);
		error = ranking_report(&settings->ranking, result);
	}
	if (mix->geo.members) {
		__autofree char *array = shape_describe(&mix->geo);

		result_setup(result, "array", "Array", "%s", array);
		mix_report(mix, result);
	}
	analysis_report(analysis, trace_facts(trace), result);
	error = error ?: emit_result(&settings->output, result);
	result_free(result);
	return error;
}

static int run(void *context, int argc, char **argv)
{
	struct settings *const settings = context;
	struct analysis *analysis;
	struct trace *trace;
	struct mix mix = {};
	int error = plan(settings, &mix) ?: emit_check(&settings->output);

	if (error)
		return error;
	trace = trace_open(&settings->trace, argv, argc);
	if (!trace)
		return ERROR_FAILURE;
	analysis = analysis_new();
	error = gather(trace, analysis, &mix, &settings->ranking) ?:
			report(settings, trace, analysis, &mix);
	ranking_free(&settings->ranking);
	analysis_free(analysis);
	trace_close(trace);
	return error;
}

const struct verb verb_analyze = {
	.name = "analyze",
	.operands = "TRACE...",
	.min_operands = 1,
	.max_operands = VERB_ANY_NUMBER,
	.summary = "describe a block trace, and find the array that suits it",
	.description =
		"TRACE may be compressed, and is - for standard input.  Several merge by time.\n"
		"With --members, also shows how that array would serve the writes.  With --model\n"
		"too, ranks every level and unit that --level and --unit leave open.",
	.example = "raidsim analyze hm_0.csv.gz --output hm_0.html\n"
		   "raidsim analyze sda.blktrace.0 --level 5 --members 5 --unit 64K\n"
		   "raidsim analyze mysql.load --members 6 --model seagate-st3500630ns",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
