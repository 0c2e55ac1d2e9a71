// SPDX-License-Identifier: GPL-2.0-or-later
#include <fcntl.h>
#include <unistd.h>

#include "experiment/point/iolog.h"
#include "experiment/report/findings.h"
#include "experiment/report/summary.h"
#include "results/emit.h"
#include "util/alloc.h"
#include "util/text.h"
#include "verbs/verb.h"

struct settings {
	struct output_options output;
	struct runner_settings runner;
	const char *points;
	const char *model;
	const char *seed;
	const char *iolog;
	struct option_list changes;
	bool list;

	/* Not options. */
	const char *devices[RS_MAX_MEMBERS];
	struct experiment experiment;
	struct run_plan plan;
	struct part rows; /* of --points */
	const char *record; /* where the JSON form goes as well, if anywhere */
};

static const struct option_spec specs[] = {
	{ "predict", OPTION_FLAG(struct settings, runner.predict),
	  .help = "use the simulator, which needs no root and no module" },
	{ "points", OPTION_TEXT(struct settings, points), .value_name = "FILE",
	  .help = "run the rows of this CSV file, in place of the parts" },
	{ "quick", OPTION_FLAG(struct settings, runner.quick),
	  .help = "few requests at each point, for a rough look" },
	{ "requests", OPTION_COUNT(struct settings, runner.requests), .min = 10,
	  .max = SCRIPT_REQUESTS_MAX, .help = "so many requests at each point" },
	{ "model", OPTION_TEXT(struct settings, model), .value_name = "PROFILE",
	  .help = "another disk than the paper's; with DEVICEs, the profile that predicts them" },
	{ "seed", OPTION_TEXT(struct settings, seed), .value_name = "N",
	  .help = "seeds every random choice (default 1)" },
	{ "set", OPTION_LIST(struct settings, changes), .value_name = "KEY=VALUE",
	  .help = "change a setting wherever a part does not vary it; may be repeated" },
	{ "force", OPTION_FLAG(struct settings, runner.testbed.force),
	  .help = "overwrite DEVICEs that hold data" },
	{ "list", OPTION_FLAG(struct settings, list), .help = "list the parts, and run nothing" },
	{ "iolog", OPTION_TEXT(struct settings, iolog), .value_name = "SET+...",
	  .help = "run nothing, but print these sets' requests as a fio iolog, to fit DEVICE" },
	{}
};

static const struct option_group group = { "Options", specs };
static const struct option_use uses[] = {
	{ &group, 0 }, { &output_table_group, offsetof(struct settings, output) }, {}
};

static int override(struct settings *settings, const char *key, const char *value)
{
	const char *phrase = value ? params_set(&settings->plan.overrides, key, value) : NULL;

	return phrase ? error_usage("%s: '%s' %s", key, value, phrase) : 0;
}

static int take_overrides(struct settings *settings)
{
	__autofree char *keys = params_keys();
	int err = override(settings, "model", settings->model) ?:
			  override(settings, "seed", settings->seed);

	settings->runner.model_fits = settings->model;
	for (unsigned int i = 0; i < settings->changes.count && !err; i++) {
		char *value = experiment_keep(&settings->experiment,
					      alloc_string(settings->changes.values[i]));
		const char *key = text_trim(strsep(&value, "="));

		if (!value || !params_has_key(key))
			return error_usage("--set takes KEY=VALUE, not '%s'; the keys are %s",
					   settings->changes.values[i], keys);
		settings->runner.model_fits |= text_same_name(key, "model");
		err = override(settings, key, text_trim(value));
	}
	return err;
}

static int add_part(struct settings *settings, const char *name)
{
	const struct experiment *experiment = &settings->experiment;
	const struct part *part = experiment_find_part(experiment, name);
	__autofree char *names = NULL;

	if (settings->points || settings->iolog)
		return error_usage("'%s': no part goes with --points or --iolog", name);
	if (part)
		return run_plan_add(&settings->plan, part);
	for (size_t i = 0; i < experiment->nr_parts; i++)
		alloc_append(&names, "%s%s", i ? ", " : "", experiment->parts[i].name);
	return error_usage("there is no part '%s'; choose from %s", name, names);
}

static int take_operand(struct settings *settings, const char *word)
{
	struct testbed *testbed = &settings->runner.testbed;

	if (!strchr(word, '/'))
		return add_part(settings, word);
	if (settings->runner.predict)
		return error_usage("--predict uses no device, but %s is named", word);
	if (testbed->nr_devices == RS_MAX_MEMBERS)
		return error_usage("an array takes at most %d devices", RS_MAX_MEMBERS);
	settings->devices[testbed->nr_devices++] = word;
	testbed->devices = settings->devices;
	return 0;
}

static int fill_plan(struct settings *settings)
{
	const struct experiment *experiment = &settings->experiment;
	struct run_plan *plan = &settings->plan;
	const bool chosen = plan->count;
	int err = 0;

	if (settings->points) {
		settings->rows.name = "points";
		settings->rows.title = settings->points;
		settings->rows.rows_path = settings->points;
		return run_plan_add(plan, &settings->rows);
	}
	for (size_t i = 0; i < experiment->nr_parts && !chosen && !err; i++)
		err = run_plan_add(plan, &experiment->parts[i]);
	return err ?: findings_check(plan);
}

static int list_parts(const struct settings *settings)
{
	struct result *result = result_new("experiment", "%s", settings->experiment.title);
	struct result_table *table = result_table(result, "parts", "Parts");

	result_column(table, "part", "Part");
	result_column(table, "points", "Points");
	result_column(table, "title", "Title");
	for (size_t i = 0; i < settings->plan.count; i++) {
		const struct trial_set *trial_set = &settings->plan.trial_sets[i];

		result_cell_text(table, "%s", trial_set->part->name);
		result_cell(table, (double)trial_set->count);
		result_cell_text(table, "%s", trial_set->part->title);
	}
	return emit_and_free(&settings->output, result);
}

static int read_capacity(const char *path, u64 *bytes)
{
	const int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	const off_t end = fd < 0 ? -1 : lseek(fd, 0, SEEK_END);
	const int err = end < 0 ? error_errno("cannot find the size of %s", path) : 0;

	if (fd >= 0)
		close(fd);
	*bytes = (u64)end;
	return err;
}

static int write_iolog(const struct settings *settings, const struct point *point)
{
	struct workload_shape shape = point_shape(point, 0);
	struct generator generator;
	struct iolog iolog;
	FILE *out;
	int err = read_capacity(settings->devices[0], &shape.capacity_bytes) ?:
			  generator_init(&generator, &point->workload, &shape, point->array.seed);

	if (err)
		return err;
	iolog_draw(&iolog, &generator, point->requests, 0);
	out = output_open(settings->output.path);
	err = out ? output_close(out, iolog_write(&iolog, out)) : ERROR_FAILURE;
	iolog_destroy(&iolog);
	return err;
}

static int print_iolog(struct settings *settings)
{
	struct params params = settings->experiment.defaults;
	struct choice choice;
	struct point point;
	const char *phrase = experiment_join_sets(&settings->experiment, settings->iolog, &choice);

	if (phrase)
		return error_usage("--iolog: '%s' %s", settings->iolog, phrase);
	if (settings->runner.testbed.nr_devices != 1)
		return error_usage("--iolog needs the one DEVICE that the log is to fit");
	if (settings->points || settings->list || settings->output.json || settings->output.csv)
		return error_usage("--iolog goes with none of --points, --list, --json and --csv");
	params_merge(&params, &choice.params);
	params_merge(&params, &settings->plan.overrides);
	return runner_resolve(&settings->runner, &params, &point) ?: write_iolog(settings, &point);
}

/* With no word on the output, a page and its data are saved under the first free name. */
static void name_report(struct settings *settings)
{
	struct experiment *experiment = &settings->experiment;
	struct output_options *output = &settings->output;

	if (output->path || output->json || output->csv || settings->points)
		return;
	for (int n = 1;
	     !output->path || !access(output->path, F_OK) || !access(settings->record, F_OK); n++) {
		__autofree char *stem = alloc_printf("%s-%d", settings->runner.name, n);

		output->path = experiment_keep(experiment, alloc_printf("%s.html", stem));
		settings->record = experiment_keep(experiment, alloc_printf("%s.json", stem));
	}
}

static int write_report(void *context)
{
	const struct settings *settings = context;
	const struct output_options record = { .path = settings->record, .json = true };
	struct result *result = summary_build(&settings->plan, &settings->runner);
	int err = record.path ? emit_result(&record, result) : 0;

	err = emit_result(&settings->output, result) ?: err;
	if (!err && record.path)
		error_note("the report is in %s, and its data in %s", settings->output.path,
			   record.path);
	result_free(result);
	return err;
}

static int carry_out(struct settings *settings)
{
	int err;

	if (settings->iolog)
		return print_iolog(settings);
	err = fill_plan(settings);
	if (err || settings->list)
		return err ?: list_parts(settings);
	name_report(settings);
	return emit_check(&settings->output) ?:
		       runner_run(&settings->runner, &settings->plan, write_report, settings);
}

static int run(void *context, int argc, char **argv)
{
	struct settings *settings = context;
	const char *file = basename(argv[0]);
	__autofree char *name = alloc_printf("%.*s", (int)strcspn(file, "."), file);
	int err = experiment_load(&settings->experiment, argv[0]);

	settings->runner.name = name;
	settings->plan.experiment = &settings->experiment;
	err = err ?: take_overrides(settings);
	for (int i = 1; i < argc && !err; i++)
		err = take_operand(settings, argv[i]);
	err = err ?: carry_out(settings);
	run_plan_destroy(&settings->plan);
	experiment_destroy(&settings->experiment);
	return err;
}

const struct verb verb_experiment = {
	.name = "experiment",
	.operands = "amdahl|infortrend|FILE [PART...] [DEVICE...]",
	.min_operands = 1,
	.max_operands = VERB_ANY_NUMBER,
	.summary = "repeat a paper's experiments on disks or in the simulator",
	.description =
		"Builds each array of the experiment, loads it with fio, and writes a report.\n"
		"It overwrites the DEVICEs; with none it uses models of the paper's disks.\n"
		"After Ctrl-C, the same command goes on where it stopped.",
	.example = "raidsim experiment amdahl --predict\n"
		   "raidsim experiment amdahl --points rows.csv --csv\n"
		   "raidsim experiment infortrend raid5 --quick /dev/sd[b-e]",
	.options = uses,
	.settings_size = sizeof(struct settings),
	.run = run,
};
