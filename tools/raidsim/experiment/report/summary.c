// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/report/summary.h"

#include <math.h>

#include "experiment/remarks.h"
#include "experiment/report/comparison.h"
#include "experiment/report/figures.h"
#include "experiment/report/findings.h"
#include "util/alloc.h"

/* What a part's table shows, of all the measures. */
static const struct {
	enum measure measure;
	const char *label;
} brief[] = {
	{ MEASURE_TARGET_MS, "Target" },
	{ MEASURE_DEPTH, "Depth" },
	{ MEASURE_MIB_S, "Throughput" },
	{ MEASURE_DISK_MIB_S, "Per disk" },
	{ MEASURE_MEAN_MS, "Mean" },
	{ MEASURE_P90_MS, "90th" },
	{ MEASURE_POISSON_DISTANCE, "From Poisson" },
};

static void add_setup(struct result *result, const struct run_plan *plan,
		      const struct runner_settings *settings)
{
	const struct experiment *experiment = plan->experiment;
	__autofree char *devices = NULL;
	__autofree char *text = NULL;
	struct params common = experiment->defaults;

	params_merge(&common, &plan->overrides);
	if (settings->testbed.nr_devices && !settings->model_fits)
		params_unset(&common, "model");
	text = params_text(&common);
	for (unsigned int i = 0; i < settings->testbed.nr_devices; i++)
		alloc_append(&devices, "%s %s", i ? "" : "measured on",
			     settings->testbed.devices[i]);
	if (experiment->source)
		result_setup(result, "source", "Source", "%s", experiment->source);
	result_setup(result, "method", "Method", "%s%s",
		     settings->predict ? "predicted by the simulator" :
		     devices	       ?:
					 "measured on modelled disks",
		     settings->quick ? ", quickly" : "");
	result_setup(result, "defaults", "Defaults", "%s", text);
}

static void add_points(struct result *result, const struct run_plan *plan)
{
	struct result_table *table = result_table(result, "points", "All points");

	table->bulky = true;
	result_column(table, "part", "Part");
	result_column(table, "id", "Point");
	result_column(table, "state", "State");
	for (int i = 0; i < MEASURES; i++)
		result_column(table, outcome_measures[i].key, outcome_measures[i].label);
	result_column(table, "predicted_mib_s", "Predicted throughput");
	result_column(table, "predicted_mean_ms", "Predicted mean");
	result_column(table, "predicted_distance", "Distance from the prediction");
	for (size_t k = 0; k < plan->count; k++) {
		const struct trial_set *trial_set = &plan->trial_sets[k];

		for (size_t row = 0; row < trial_set->count; row++) {
			const struct trial *trial = &trial_set->trials[row];

			result_cell_text(table, "%s", trial_set->part->name);
			result_cell_text(table, "%s", trial->id);
			result_cell_text(table, "%s",
					 trial->skipped ?:
							  outcome_state_names[trial->outcome.state]);
			for (int i = 0; i < MEASURES; i++)
				result_cell(table, trial->outcome.values[i]);
			result_cell(table, trial->predicted.values[MEASURE_MIB_S]);
			result_cell(table, trial->predicted.values[MEASURE_MEAN_MS]);
			result_cell(table, figures_distance(trial));
		}
	}
}

static void add_part_table(struct result *result, const struct trial_set *trial_set)
{
	__autofree char *key = alloc_printf("part_%s", trial_set->part->name);
	struct result_table *table = result_table(result, key, trial_set->part->title);
	bool shown[ARRAY_SIZE(brief)] = {};
	bool distances = false;

	for (size_t row = 0; row < trial_set->count; row++) {
		for (size_t i = 0; i < ARRAY_SIZE(brief); i++)
			shown[i] |=
				isfinite(trial_set->trials[row].outcome.values[brief[i].measure]);
		distances |= isfinite(figures_distance(&trial_set->trials[row]));
	}
	result_column(table, "id", "Point");
	for (size_t i = 0; i < ARRAY_SIZE(brief); i++)
		if (shown[i])
			result_column(table, outcome_measures[brief[i].measure].key,
				      brief[i].label);
	if (distances)
		result_column(table, "predicted_distance", "From prediction");
	result_column(table, "remark", "Remark");
	for (size_t row = 0; row < trial_set->count; row++) {
		const struct trial *trial = &trial_set->trials[row];

		result_cell_text(table, "%s", trial->id);
		for (size_t i = 0; i < ARRAY_SIZE(brief); i++)
			if (shown[i])
				result_cell(table, trial->outcome.values[brief[i].measure]);
		if (distances)
			result_cell(table, figures_distance(trial));
		result_cell_text(table, "%s", trial_remark(trial));
	}
}

static void add_settings_row(struct result_table *table, const char *name, const char *label,
			     const struct params *params)
{
	__autofree char *text = params_text(params);

	if (!*text)
		return;
	result_cell_text(table, "%s", name);
	result_cell_text(table, "%s", label);
	result_cell_text(table, "%s", text);
}

/* The workloads and arrays behind the labels of the charts. */
static void add_settings(struct result *result, const struct run_plan *plan)
{
	const struct experiment *experiment = plan->experiment;
	struct result_table *table =
		result_table(result, "settings", "What each part and set changes in the defaults");

	table->bulky = true;
	result_column(table, "name", "Name");
	result_column(table, "label", "Shown as");
	result_column(table, "settings", "Settings");
	for (size_t i = 0; i < plan->count; i++) {
		const struct part *part = plan->trial_sets[i].part;

		add_settings_row(table, part->name, part->title, &part->params);
	}
	for (const struct choice *set = experiment->sets;
	     set < experiment->sets + experiment->nr_sets; set++)
		add_settings_row(table, set->name, set->label, &set->params);
}

struct result *summary_build(const struct run_plan *plan, const struct runner_settings *settings)
{
	const struct experiment *experiment = plan->experiment;
	struct result *result = result_new("experiment", "%s", experiment->title);

	add_setup(result, plan, settings);
	if (plan->count == 1 && plan->trial_sets->part->rows_path)
		comparison_add_rows(result, plan->trial_sets);
	add_points(result, plan);
	findings_add(result, plan);
	remarks_add(result, plan);
	if (experiment->note)
		result_note(result, "%s", experiment->note);
	if (settings->testbed.nr_devices && !settings->model_fits)
		result_note(
			result,
			"For predictions beside the measurements, give --model a profile of these disks from 'raidsim calibrate'.");
	for (size_t i = 0; i < plan->count; i++) {
		const struct trial_set *trial_set = &plan->trial_sets[i];

		if (!comparison_add_errors(result, trial_set))
			add_part_table(result, trial_set);
		figures_add(result, trial_set, settings->predict);
		if (trial_set->part->note)
			result_note(result, "%s: %s", trial_set->part->title,
				    trial_set->part->note);
	}
	add_settings(result, plan);
	return result;
}
