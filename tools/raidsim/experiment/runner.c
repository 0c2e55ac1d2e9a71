// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/runner.h"

#include <math.h>
#include <pthread.h>
#include <unistd.h>
#include <zlib.h>

#include "experiment/journal.h"
#include "experiment/point/measurement.h"
#include "experiment/point/simulation.h"
#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/parallel.h"
#include "util/progress.h"

#define STEPS_PER_TRIAL 1000
/* A simulated request is so much cheaper that --quick can afford this many more. */
#define QUICK_PREDICTED_FACTOR 10

struct runner {
	struct runner_settings *settings;
	struct run_plan *plan;
	pthread_mutex_t lock; /* a running trial holds it, except while it is in the simulator */
	struct journal *journal;
	u32 fingerprint; /* of all the points */
	size_t nr_runnable;
	struct progress progress;
	u64 trials_done, steps_done;
	bool caught_up; /* with the journal, whose points would flatter the time left */
};

/* What one outcome is of. */
struct task {
	struct params params;
	struct point point; /* as it is run */
	struct point model; /* as it is predicted, if its array has a model */
};

int runner_resolve(const struct runner_settings *settings, const struct params *params,
		   struct point *point)
{
	params_resolve(params, point);
	if (settings->quick) {
		point->requests = point->quick_requests;
		point->predicted_requests = QUICK_PREDICTED_FACTOR * point->quick_requests;
	}
	if (settings->requests) {
		point->requests = settings->requests;
		point->duration_ns = 0;
	}
	if (settings->requests && settings->predict)
		point->predicted_requests = settings->requests;
	return point_finish(point);
}

static int prepare(const struct runner *runner, const struct part *part, struct task *task)
{
	const struct runner_settings *settings = runner->settings;
	struct params bare = task->params;
	int err;

	if (settings->testbed.nr_devices) {
		params_unset(&bare, "model");
		params_drop_model_changes(&bare);
	}
	err = runner_resolve(settings, &bare, &task->point);
	task->model = task->point;
	if (!err && settings->testbed.nr_devices && settings->model_fits)
		err = runner_resolve(settings, &task->params, &task->model);
	task->point.keep_latency = part && part_has_view(part, VIEW_CDF);
	task->model.keep_latency = task->point.keep_latency;
	task->point.break_down = part && part_has_view(part, VIEW_BREAKDOWN);
	return err;
}

/* Parameters from queue_lag on count only if one is set, so that older journals still match. */
static unsigned long model_checksum(const struct rs_model *model)
{
	size_t size = offsetof(struct rs_model, queue_lag);
	bool is_zero = !model->channel_disks; /* there is no model */

	for (const struct rs_model_param *param = rs_model_params; param->name; param++)
		if (!is_zero && param->offset >= size &&
		    rs_model_get(model, param) != param->initial)
			size = sizeof(*model);
	return crc32(0, (const Bytef *)model, (uInt)size);
}

/* All that a measurement depends on, to be freed. */
static char *journal_key(const struct runner *runner, const struct task *task)
{
	const struct testbed *testbed = &runner->settings->testbed;
	const struct point *point = &task->point;
	const struct rs_model *model = &point->array.profile.given;
	char *key = params_text(&task->params);

	alloc_append(&key, "; %llu requests, %llu ns, target %llu ns, kept %d%d, model %08lx",
		     point->requests, point->duration_ns, point->workload.target_ns,
		     point->keep_latency, point->break_down, model_checksum(model));
	if (runner->settings->predict)
		alloc_append(&key, ", %llu predicted", point->predicted_requests);
	for (unsigned int i = 0; i < testbed->nr_devices; i++)
		alloc_append(&key, " %s", testbed->devices[i]);
	return key;
}

static const char *find_obstacle(const struct runner *runner, const struct task *task)
{
	const unsigned int nr_devices = runner->settings->testbed.nr_devices;
	const unsigned int members = task->point.array.members;
	struct params params = task->params;

	if (nr_devices && params_drop_model_changes(&params))
		return "needs modelled disks";
	if (nr_devices && members > nr_devices)
		return experiment_keep(runner->plan->experiment,
				       alloc_printf("needs %u disks", members));
	return NULL;
}

static int check_trial(struct runner *runner, const struct part *part, struct trial *trial)
{
	__autofree char *key = NULL;
	struct task task = { .params = trial->params };
	int err = prepare(runner, part, &task);

	if (!err && (!runner->settings->testbed.nr_devices || runner->settings->model_fits))
		err = simulation_check(&task.model);
	if (err)
		return error_at(part->rows_path ?: runner->plan->experiment->path, 0,
				"'%s' cannot be run", trial->id);
	trial->skipped = find_obstacle(runner, &task);
	runner->nr_runnable += !trial->skipped;
	key = journal_key(runner, &task);
	runner->fingerprint = (u32)crc32_z(runner->fingerprint, (const Bytef *)key, strlen(key));
	return 0;
}

static void show_progress(void *context, double share_done)
{
	struct runner *runner = context;

	runner->steps_done =
		max(runner->steps_done,
		    (u64)(((double)runner->trials_done + share_done) * STEPS_PER_TRIAL));
	if (runner->caught_up)
		progress_update(&runner->progress, runner->steps_done);
}

static int measure(struct runner *runner, const struct point *point, double predicted_depth,
		   struct outcome *outcome)
{
	struct testbed *testbed = &runner->settings->testbed;
	const struct measurement_setup setup = {
		.point = point,
		.testbed = testbed,
		.predicted_depth = predicted_depth,
		.report = show_progress,
		.context = runner,
	};
	const int err = testbed_build(testbed, &point->array) ?: measurement_run(&setup, outcome);

	return testbed_take_down(testbed) ?: err;
}

/* @predicted_depth only shortens a steered measurement, and may be NAN. */
static int obtain(struct runner *runner, const struct task *task, double predicted_depth,
		  struct outcome *outcome)
{
	__autofree char *key = journal_key(runner, task);
	int err;

	if (journal_find(runner->journal, key, outcome))
		return 0;
	runner->caught_up = true;
	if (runner->settings->predict) {
		pthread_mutex_unlock(&runner->lock);
		err = simulation_run(&task->point, outcome);
		pthread_mutex_lock(&runner->lock);
	} else {
		err = measure(runner, &task->point, predicted_depth, outcome);
	}
	return err ?: journal_add(runner->journal, key, outcome);
}

/* Chen's section 8.3: a multiple of what the workload takes on an idle, plain level 0. */
static int set_target(struct runner *runner, struct task *task)
{
	__autofree char *columns = alloc_printf("%u", task->point.array.table.geo.columns);
	struct task idle = { .params = task->params };
	struct outcome outcome = {};
	double target_ns;
	int err;

	params_set(&idle.params, "level", "0");
	params_set(&idle.params, "data_disks", columns);
	params_set(&idle.params, "depth", "1");
	params_set(&idle.params, "reads", "100%");
	params_unset(&idle.params, "missing");
	params_drop_model_changes(&idle.params);
	err = prepare(runner, NULL, &idle);
	idle.point.keep_latency = true;
	err = err ?: obtain(runner, &idle, NAN, &outcome);
	if (err)
		return err;
	if (!outcome.latency)
		return error_report("the journal is damaged; remove it, and start again");
	target_ns = task->point.target_factor *
		    latency_quantile_ns(outcome.latency, task->point.workload.percentile / 100);
	task->point.workload.target_ns = (u64)target_ns;
	task->model.workload.target_ns = (u64)target_ns;
	outcome_destroy(&outcome);
	return 0;
}

static int run_trial(struct runner *runner, const struct part *part, struct trial *trial)
{
	struct task task = { .params = trial->params };
	int err;

	if (trial->skipped)
		return 0;
	err = prepare(runner, part, &task);
	if (!err && task.point.target_factor > 0)
		err = set_target(runner, &task);
	if (!err && !runner->settings->predict && task.model.array.model)
		err = simulation_run(&task.model, &trial->predicted);
	err = err ?: obtain(runner, &task, trial->predicted.values[MEASURE_DEPTH], &trial->outcome);
	runner->trials_done++;
	show_progress(runner, 0);
	return err ?: interrupt_check();
}

static int each_trial(struct runner *runner,
		      int (*visit)(struct runner *, const struct part *, struct trial *))
{
	const struct run_plan *plan = runner->plan;
	int err = 0;

	for (size_t i = 0; i < plan->count && !err; i++)
		for (size_t k = 0; k < plan->trial_sets[i].count && !err; k++)
			err = visit(runner, plan->trial_sets[i].part,
				    &plan->trial_sets[i].trials[k]);
	return err;
}

/* @place counts the trials of all trial_sets. */
static int run_trial_at(void *context, size_t place)
{
	struct runner *runner = context;
	const struct trial_set *trial_set = runner->plan->trial_sets;
	int err;

	for (; place >= trial_set->count; trial_set++)
		place -= trial_set->count;
	pthread_mutex_lock(&runner->lock);
	err = run_trial(runner, trial_set->part, &trial_set->trials[place]);
	pthread_mutex_unlock(&runner->lock);
	return err;
}

/* Named after the points, so that different runs can share a directory.  NULL for none. */
static char *journal_path(const struct runner *runner)
{
	if (runner->settings->predict && !runner->settings->journal_predictions)
		return NULL;
	if (!access(".", W_OK))
		return alloc_printf("raidsim-%s-%08x.journal", runner->settings->name,
				    runner->fingerprint);
	error_warn("this directory takes no journal, so an interrupted run would start afresh");
	return NULL;
}

static int check_all(struct runner *runner)
{
	const struct runner_settings *settings = runner->settings;
	const int err = each_trial(runner, check_trial);

	if (!err && !runner->nr_runnable)
		return error_report(
			"no point fits these disks: the first %s; try --set data_disks=N",
			runner->plan->trial_sets[0].trials[0].skipped);
	if (!err && runner->nr_runnable < runner->plan->nr_trials)
		error_warn("only %zu of %zu points can run on these disks", runner->nr_runnable,
			   runner->plan->nr_trials);
	return err ?: settings->predict ? 0 : testbed_check(&settings->testbed);
}

int runner_run(struct runner_settings *settings, struct run_plan *plan,
	       int (*finish)(void *context), void *context)
{
	struct runner runner = {
		.settings = settings,
		.plan = plan,
		.lock = PTHREAD_MUTEX_INITIALIZER,
	};
	__autofree char *path = NULL;
	int err = check_all(&runner);

	if (err)
		return err;
	path = journal_path(&runner);
	runner.journal = journal_open(path);
	if (!runner.journal)
		return ERROR_FAILURE;
	if (journal_count(runner.journal))
		error_note("going on from the %zu points in %s", journal_count(runner.journal),
			   path);

	progress_start(&runner.progress, settings->name, runner.nr_runnable * STEPS_PER_TRIAL);
	/* A prediction has nothing to put away, so Ctrl-C may end it at once. */
	if (!settings->predict)
		interrupt_hold();
	err = parallel_for(settings->predict ? settings->jobs : 1, plan->nr_trials, run_trial_at,
			   &runner);
	progress_clear();
	err = err ?: finish(context);
	if (err && path && journal_count(runner.journal))
		error_note("%zu points are kept in %s; repeat the command to go on",
			   journal_count(runner.journal), path);
	journal_close(runner.journal, !err);
	if (!settings->predict)
		interrupt_release();
	return err;
}
