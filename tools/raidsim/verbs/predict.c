// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdlib.h>

#include "results/emit.h"
#include "results/print.h"
#include "sim/prediction.h"
#include "sim/report.h"
#include "traces/feed.h"
#include "util/alloc.h"
#include "verbs/verb.h"

#define DEFAULT_REQUESTS 100000
/* A disk this busy is behind the trace, and response times then measure the run's length. */
#define OVERLOADED_SHARE 0.98

enum join {
	JOIN_FORK,
	JOIN_SPLIT_MERGE
};

struct settings {
	struct shape shape;
	struct workload workload;
	struct prediction_limits limits;
	struct trace_options trace;
	struct output_options output;
	unsigned int nr_null;
	u64 member_bytes;
	enum join join;
	bool closed_loop;
	const char *table;
};

static const char *const joins[] = { "fork-join", "split-merge", NULL };

static const struct option_spec specs[] = {
	{ "requests", OPTION_COUNT(struct settings, limits.requests), .min = 1, .max = 1e12,
	  .help = "count this many requests (default 100000, or a whole trace)" },
	{ "duration", OPTION_TIME(struct settings, limits.duration_ns), .min = 1,
	  .help = "count for this much simulated time, or take this much of a trace" },
	{ "join", OPTION_CHOICE(struct settings, join, joins), .preset = "fork-join",
	  .help = "under split-merge, no disk starts on a request until the one before is done" },
	{ "together", OPTION_FLAG(struct settings, limits.together),
	  .help = "submit requests that are due at one moment as a batch, whose writes may merge" },
	{ "closed-loop", OPTION_FLAG(struct settings, closed_loop),
	  .help = "send each request of a trace its think time after the last one is done" },
	{ "null", OPTION_UINT(struct settings, nr_null), .min = 1, .max = RS_MAX_MEMBERS,
	  .value_name = "COUNT", .help = "the same as --members, as create takes it" },
	{ "member-size", OPTION_SIZE(struct settings, member_bytes), .min = 4 * KIB,
	  .help = "use only this much of each disk, from its outer edge" },
	{ "table", OPTION_TEXT(struct settings, table), .value_name = "KEY",
	  .help = "what --csv prints: summary (default), quantiles, members, methods, cdf or requests" },
	{}
};

static const struct option_group group = { "Simulation", specs };

static const struct option_use options[] = {
	{ &shape_group, offsetof(struct settings, shape) },
	{ &workload_group, offsetof(struct settings, workload) },
	{ &trace_option_group, offsetof(struct settings, trace) },
	{ &group, 0 },
	{ &output_table_group, offsetof(struct settings, output) },
	{}
};

/* The first option of @unwanted on the command line, other than @except; or NULL. */
static const char *first_given(const struct option_group *unwanted, const char *except)
{
	for (const struct option_spec *spec = unwanted->specs; spec->name; spec++)
		if (options_given(spec->name) && strcmp(spec->name, except) != 0)
			return spec->name;
	return NULL;
}

static bool lists_requests(const struct settings *settings)
{
	return settings->table && !strcmp(settings->table, "requests");
}

static int check_settings(const struct settings *settings, bool traced)
{
	const char *stray = first_given(traced ? &workload_group : &trace_option_group, "depth");

	if (stray && traced)
		return error_usage("--%s describes a synthetic workload; leave it or the trace out",
				   stray);
	if (stray)
		return error_usage("--%s is for a trace; name one", stray);
	if (!traced && (settings->closed_loop || lists_requests(settings)))
		return error_usage("--%s is for a trace; name one",
				   settings->closed_loop ? "closed-loop" : "table requests");
	if (settings->closed_loop && settings->workload.depth)
		return error_usage("choose one of --closed-loop and --depth");
	if (settings->closed_loop && options_given("speedup"))
		return error_usage("choose one of --closed-loop and --speedup");
	if (settings->table && output_format(&settings->output) != OUTPUT_CSV)
		return error_usage("--table chooses what --csv prints; give that too");
	if (settings->nr_null && settings->shape.members)
		return error_usage("choose one of --members and --null");
	return emit_check(&settings->output);
}

static int build_array(struct settings *settings, struct sim_array *array)
{
	struct shape *shape = &settings->shape;
	u64 *sectors = &shape->profile.model.capacity_sectors;
	int err;

	shape->members = shape->members ?: settings->nr_null;
	if (settings->closed_loop && shape->members <= 1 && !options_given("level")) {
		shape->level = RS_LEVEL_0;
		shape->members = 1;
	}
	err = shape_finish(shape);
	if (err)
		return err;
	if (settings->member_bytes / SECTOR_BYTES > *sectors)
		error_warn("--member-size is %s, but the model has only %s, which is what is used",
			   units_size(settings->member_bytes).text,
			   units_size(*sectors * SECTOR_BYTES).text);
	if (settings->member_bytes)
		*sectors = min(*sectors, settings->member_bytes / SECTOR_BYTES);
	err = sim_array_init(array, shape);
	array->split_merge = settings->join == JOIN_SPLIT_MERGE;
	return err;
}

static void report_open(const struct prediction *prediction, const struct workload *workload,
			struct result *result)
{
	result_figure_text(result, "state", "State", "%s",
			   prediction->totals ? "stable" : "unstable");
	result_figure(result, "saturation_iops", "Saturation rate", prediction->saturation_iops);
	if (!prediction->totals)
		result_note(
			result,
			"Unstable: %.4g requests arrive a second and the array serves at most %.4g, so its queues grow without end.",
			workload->rate_per_s * workload->batch_mean, prediction->saturation_iops);
}

static void report_steered(const struct prediction *prediction, struct result *result)
{
	const char *state = prediction->stable ? "stable" : "unsettled";

	result_figure_text(result, "state", "State", "%s",
			   prediction->out_of_reach ? "out-of-reach" : state);
	if (prediction->out_of_reach)
		result_note(result, "Even one request at a time misses the target.");
	else if (!prediction->stable)
		result_note(result,
			    "The steering did not settle on the target; try more --requests.");
}

static int predict_workload(struct settings *settings, const struct sim_array *array,
			    struct result *result)
{
	const struct workload *workload = &settings->workload;
	struct prediction prediction;
	int err;

	if (!settings->limits.requests && !settings->limits.duration_ns)
		settings->limits.requests = DEFAULT_REQUESTS;
	err = prediction_run(&prediction, array, workload, &settings->limits);
	if (err)
		return err;

	workload_describe(workload, result);
	if (workload_arrivals(workload) == WORKLOAD_OPEN)
		report_open(&prediction, workload, result);
	else if (workload_arrivals(workload) == WORKLOAD_STEERED)
		report_steered(&prediction, result);
	else
		result_figure_text(result, "state", "State", "stable");
	if (prediction.totals)
		sim_report_totals(result, prediction.totals);
	prediction_destroy(&prediction);
	return 0;
}

static int predict_trace(const struct settings *settings, const struct sim_array *array,
			 struct trace *trace, struct result *result)
{
	const bool measured = trace_facts(trace)->format == FORMAT_MEASURED;
	struct request_log log = {};
	struct feed feed;
	const struct sim_load load = {
		.source = &feed.source,
		.together = settings->limits.together,
		.depth = settings->closed_loop ? 1 : settings->workload.depth,
		.thinks = settings->closed_loop,
		.log = measured || lists_requests(settings) ? &log : NULL,
		.requests = settings->limits.requests,
	};
	struct sim_totals *totals;
	bool overloaded;
	int err;

	feed_init(&feed, trace, sim_shape(array).capacity_bytes, SECTOR_BYTES);
	feed.flushes = rs_model_times_flushes(&array->model);
	err = sim_run(array, &load, &totals);
	if (err) {
		free(log.items);
		return err;
	}

	trace_describe(trace, result);
	if (load.thinks)
		result_setup(result, "arrivals", "Arrivals", "closed, with think times");
	else if (load.depth)
		result_setup(result, "arrivals", "Arrivals", "closed, at depth %u", load.depth);
	overloaded = !load.depth && sim_totals_busiest(totals) > OVERLOADED_SHARE;
	result_figure_text(result, "state", "State", "%s", overloaded ? "unstable" : "stable");
	sim_report_totals(result, totals);
	request_log_compare(&log, result);
	if (lists_requests(settings))
		request_log_report(&log, result);
	free(log.items);
	feed_report(&feed, result);
	if (overloaded)
		result_note(
			result,
			"A disk never rests, so response times grow with the trace's length: try more or faster disks.");
	sim_totals_free(totals);
	return 0;
}

static int emit(const struct settings *settings, const struct result *result)
{
	const struct result_run run = { result->title, result };
	FILE *out;

	if (output_format(&settings->output) != OUTPUT_CSV)
		return emit_result(&settings->output, result);
	out = output_open(settings->output.path);
	if (!out)
		return ERROR_FAILURE;
	return output_close(out, print_csv(out, &run, 1, settings->table ?: "summary"));
}

static int run(void *context, int argc, char **argv)
{
	struct settings *settings = context;
	__autofree char *title = NULL;
	struct sim_array array;
	struct result *result;
	int err = check_settings(settings, argc) ?: build_array(settings, &array);

	if (err)
		return err;
	title = shape_describe(&array.geo);
	result = result_new("predict", "Prediction for %s", title);
	sim_report_array(result, &array, settings->shape.model);
	if (settings->limits.together)
		result_setup(result, "submission", "Submission", "together");
	if (argc) {
		struct trace *trace;

		settings->trace.duration_ns = settings->limits.duration_ns;
		trace = trace_open(&settings->trace, argv, argc);
		err = trace ? predict_trace(settings, &array, trace, result) : ERROR_FAILURE;
		trace_close(trace);
	} else {
		err = predict_workload(settings, &array, result);
	}
	err = err ?: emit(settings, result);
	result_free(result);
	return err;
}

const struct verb verb_predict = {
	.name = "predict",
	.operands = "[TRACE...]",
	.max_operands = VERB_ANY_NUMBER,
	.summary = "simulate an array under a workload or a block trace",
	.description =
		"The simulator runs the driver's own decisions on modelled disks, with no kernel.\n"
		"A TRACE arrives at its own times, or with --depth as fast as the array takes it.",
	.example =
		"raidsim predict --level 5 --members 5 --model seagate-st3500630ns --rate 100/s --reads 70%\n"
		"raidsim predict --level 10 --members 4 --model seagate-st318452lw hm_0.csv.gz",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
