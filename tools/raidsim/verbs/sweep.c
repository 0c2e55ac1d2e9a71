// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdlib.h>

#include "experiment/point/iolog.h"
#include "experiment/remarks.h"
#include "experiment/runner.h"
#include "results/emit.h"
#include "sweep/table.h"
#include "util/alloc.h"
#include "verbs/verb.h"

struct settings {
	/* Parsed only to be checked: each point takes these options as they were typed. */
	struct shape shape;
	struct workload workload;
	u64 duration_ns;

	struct output_options output;
	struct runner_settings runner;
	struct option_list axes;
	const char *points;
	bool steps;

	/* Not options. */
	struct experiment experiment;
	struct grid grid;
	struct part part;
	struct run_plan plan;
};

static const struct option_spec specs[] = {
	{ "vary", OPTION_LIST(struct settings, axes), .value_name = "KEY=A,B,C",
	  .help = "run each value of an array or workload option; 4K..1M doubles; may be repeated" },
	{ "points", OPTION_TEXT(struct settings, points), .value_name = "FILE",
	  .help = "run each row of a CSV file whose columns are options, or 'wu'" },
	{ "predict", OPTION_FLAG(struct settings, runner.predict),
	  .help = "use the simulator, which needs no root and no module" },
	{ "jobs", OPTION_UINT(struct settings, runner.jobs), .min = 1, .max = 1024,
	  .help = "predict so many points at a time (default one for each core)" },
	{ "requests", OPTION_COUNT(struct settings, runner.requests), .min = 10,
	  .max = SCRIPT_REQUESTS_MAX,
	  .help = "so many at each point (default 10000, or 100000 predicted)" },
	{ "duration", OPTION_TIME(struct settings, duration_ns), .min = NSEC_PER_SEC,
	  .max = 1e6 * NSEC_PER_SEC, .help = "measure a point for no longer than about this" },
	{ "steps", OPTION_SWITCH(struct settings, steps), .preset = "on",
	  .help = "split response times into steps, for which every access is traced" },
	{ "force", OPTION_FLAG(struct settings, runner.testbed.force),
	  .help = "overwrite DEVICEs that hold data" },
	{}
};

static const struct option_group group = { "Sweep", specs };

static const struct option_use options[] = {
	{ &group, 0 },
	{ &shape_group, offsetof(struct settings, shape) },
	{ &workload_group, offsetof(struct settings, workload) },
	{ &output_table_group, offsetof(struct settings, output) },
	{}
};

static int check_settings(const struct settings *settings, int nr_devices)
{
	const struct runner_settings *runner = &settings->runner;
	struct workload unbatched = settings->workload;

	if (!settings->axes.count && !settings->points)
		return error_usage("say what to sweep, with --vary or --points");
	if (runner->predict && nr_devices)
		return error_usage("--predict uses no device; leave it or the devices out");
	if (runner->jobs && !runner->predict)
		return error_usage("--jobs is for --predict; measurements run one at a time");
	if (settings->duration_ns && (runner->predict || runner->requests))
		return error_usage("--duration goes with neither --predict nor --requests");
	if (settings->shape.unit_bytes && settings->shape.stripe_bytes)
		return error_usage("choose one of --unit and --stripe");
	/* The rate of the batches may be what varies. */
	unbatched.batch_mean = 1;
	return workload_check(&unbatched) ?: emit_check(&settings->output);
}

static void take_as_typed(struct params *params, const char *key)
{
	if (options_given(key))
		params_set(params, key, options_given_text(key));
}

static void take_defaults(struct params *params)
{
	for (const struct option_spec *spec = shape_group.specs; spec->name; spec++)
		take_as_typed(params, spec->name);
	for (const struct option_spec *spec = workload_group.specs; spec->name; spec++)
		take_as_typed(params, spec->name);
	take_as_typed(params, "duration");
}

static int fill_plan(struct settings *settings)
{
	struct experiment *experiment = &settings->experiment;
	const unsigned int nr_devices = settings->runner.testbed.nr_devices;
	struct part *part = &settings->part;
	int err = settings->points ? grid_read(&settings->grid, settings->points) : 0;

	for (unsigned int i = 0; i < settings->axes.count && !err; i++)
		err = grid_vary(&settings->grid, settings->axes.values[i]);
	if (!err && nr_devices && (settings->shape.model || grid_varies(&settings->grid, "model")))
		return error_usage("a model stands in for disks; leave it or the devices out");
	experiment->path = "sweep";
	take_defaults(&experiment->defaults);
	part->name = "sweep";
	part->views[0].kind = VIEW_BREAKDOWN;
	part->nr_views = settings->steps;
	if (nr_devices)
		params_set(&part->params, "members",
			   experiment_keep(experiment, alloc_printf("%u", nr_devices)));
	settings->plan.experiment = experiment;
	return err ?: grid_fill_part(&settings->grid, part) ?: run_plan_add(&settings->plan, part);
}

/* To be freed. */
static char *describe_method(const struct runner_settings *runner)
{
	const struct testbed *testbed = &runner->testbed;
	char *text;

	if (runner->predict)
		return alloc_string("predicted by the simulator");
	text = alloc_printf("measured on%s", testbed->nr_devices ? "" : " modelled disks");
	for (unsigned int i = 0; i < testbed->nr_devices; i++)
		alloc_append(&text, " %s", testbed->devices[i]);
	return text;
}

/* What was not typed is in force too: unless told otherwise, a sweep only reads. */
static void describe_workload(const struct settings *settings, struct result *result)
{
	static const char *const lines[][2] = {
		{ "depth", "arrivals" },      { "rate", "arrivals" },
		{ "target", "arrivals" },     { "target_factor", "arrivals" },
		{ "percentile", "arrivals" }, { "batch", "batch" },
		{ "sizes", "sizes" },	      { "placement", "placement" },
		{ "reads", "read_pct" },      { "sequential", "sequential_pct" },
		{ "span", "span_bytes" },
	};

	workload_describe(&settings->workload, result);
	for (size_t i = 0; i < ARRAY_SIZE(lines); i++)
		if (grid_varies(&settings->grid, lines[i][0]))
			result_setup(result, lines[i][1], lines[i][0], "varied");
}

static int write_result(void *context)
{
	const struct settings *settings = context;
	__autofree char *keys = grid_keys(&settings->grid);
	__autofree char *common = params_text(&settings->experiment.defaults);
	__autofree char *method = describe_method(&settings->runner);
	struct result *result = result_new("sweep", "Sweep of %s", keys);

	result_setup(result, "method", "Method", "%s", method);
	result_setup(result, "defaults", "At every point", "%s", common);
	describe_workload(settings, result);
	sweep_table_add(result, &settings->grid, settings->plan.trial_sets);
	remarks_add(result, &settings->plan);
	return emit_and_free(&settings->output, result);
}

static int run(void *context, int argc, char **argv)
{
	struct settings *settings = context;
	struct runner_settings *runner = &settings->runner;
	int err;

	runner->name = "sweep";
	runner->journal_predictions = true;
	runner->testbed.devices = (const char *const *)argv;
	runner->testbed.nr_devices = argc;
	grid_init(&settings->grid, &settings->experiment);
	err = check_settings(settings, argc) ?: fill_plan(settings);
	err = err ?: runner_run(runner, &settings->plan, write_result, settings);
	run_plan_destroy(&settings->plan);
	free(settings->part.axes[AXIS_ACROSS].choices);
	grid_destroy(&settings->grid);
	experiment_destroy(&settings->experiment);
	return err;
}

const struct verb verb_sweep = {
	.name = "sweep",
	.operands = "[DEVICE...]",
	.max_operands = RS_MAX_MEMBERS,
	.summary = "measure or predict a grid of arrays and workloads",
	.description = "Builds an array for each point, and loads it with fio.  It overwrites the\n"
		       "DEVICEs; with none it uses disks of --model that store nothing.\n"
		       "After Ctrl-C, the same command goes on where it stopped.",
	.example =
		"raidsim sweep --predict --members 4 --model seagate-st3500630ns --vary level=10,5 --vary sizes=4K..4M\n"
		"raidsim sweep --level 5 --reads 70% --vary depth=1..64 -o load.json /dev/sd[b-e]",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
