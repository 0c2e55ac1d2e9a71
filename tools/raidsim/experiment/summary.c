// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/summary.h"

#include <math.h>

#include "experiment/comparison.h"
#include "experiment/figures.h"
#include "experiment/findings.h"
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

static const char *const state_remarks[OUTCOME_STATES] = {
	[OUTCOME_UNSETTLED] = "Steering ended before throughput and percentile held within 1%",
	[OUTCOME_OUT_OF_REACH] = "Even one request at a time missed the target",
	[OUTCOME_OVERLOADED] = "The array could not keep up with the arrivals",
	[OUTCOME_NOT_POISSON] = "The arrivals were not Poisson, so the host was probably too busy",
};

static void add_setup(struct result *result, const struct agenda *agenda,
		      const struct runner_settings *settings)
{
	const struct experiment *experiment = agenda->experiment;
	__autofree char *devices = NULL;
	__autofree char *text = NULL;
	struct recipe common = experiment->defaults;

	recipe_merge(&common, &agenda->overrides);
	if (settings->rig.nr_devices && !settings->model_fits)
		recipe_unset(&common, "model");
	text = recipe_text(&common);
	for (unsigned int i = 0; i < settings->rig.nr_devices; i++)
		alloc_append(&devices, "%s %s", i ? "" : "measured on", settings->rig.devices[i]);
	if (experiment->source)
		result_setup(result, "source", "Source", "%s", experiment->source);
	result_setup(result, "method", "Method", "%s%s",
		     settings->predict ? "predicted by the simulator" :
		     devices	       ?:
					 "measured on modelled disks",
		     settings->quick ? ", quickly" : "");
	result_setup(result, "defaults", "Defaults", "%s", text);
}

static void add_points(struct result *result, const struct agenda *agenda)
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
	for (size_t k = 0; k < agenda->count; k++) {
		const struct chapter *chapter = &agenda->chapters[k];

		for (size_t row = 0; row < chapter->count; row++) {
			const struct trial *trial = &chapter->trials[row];

			result_cell_text(table, "%s", chapter->part->name);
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

static void add_part_table(struct result *result, const struct chapter *chapter)
{
	__autofree char *key = alloc_printf("part_%s", chapter->part->name);
	struct result_table *table = result_table(result, key, chapter->part->title);
	bool shown[ARRAY_SIZE(brief)] = {};
	bool distances = false;

	for (size_t row = 0; row < chapter->count; row++) {
		for (size_t i = 0; i < ARRAY_SIZE(brief); i++)
			shown[i] |= isfinite(chapter->trials[row].outcome.values[brief[i].measure]);
		distances |= isfinite(figures_distance(&chapter->trials[row]));
	}
	result_column(table, "id", "Point");
	for (size_t i = 0; i < ARRAY_SIZE(brief); i++)
		if (shown[i])
			result_column(table, outcome_measures[brief[i].measure].key,
				      brief[i].label);
	if (distances)
		result_column(table, "predicted_distance", "From prediction");
	result_column(table, "remark", "Remark");
	for (size_t row = 0; row < chapter->count; row++) {
		const struct trial *trial = &chapter->trials[row];

		result_cell_text(table, "%s", trial->id);
		for (size_t i = 0; i < ARRAY_SIZE(brief); i++)
			if (shown[i])
				result_cell(table, trial->outcome.values[brief[i].measure]);
		if (distances)
			result_cell(table, figures_distance(trial));
		result_cell_text(table, "%s", trial_remark(trial));
	}
}

static void add_remarks(struct result *result, const struct agenda *agenda)
{
	size_t counts[OUTCOME_STATES] = {};

	for (size_t k = 0; k < agenda->count; k++)
		for (size_t row = 0; row < agenda->chapters[k].count; row++)
			counts[agenda->chapters[k].trials[row].outcome.state]++;
	for (enum outcome_state state = 0; state < OUTCOME_STATES; state++)
		if (counts[state] && state_remarks[state])
			result_note(result, "%s: %zu of %zu points, marked '%s'.",
				    state_remarks[state], counts[state], agenda->nr_trials,
				    outcome_state_names[state]);
}

struct result *summary_build(const struct agenda *agenda, const struct runner_settings *settings)
{
	const struct experiment *experiment = agenda->experiment;
	struct result *result = result_new("experiment", "%s", experiment->title);

	add_setup(result, agenda, settings);
	if (agenda->count == 1 && agenda->chapters->part->rows_path)
		comparison_add_rows(result, agenda->chapters);
	add_points(result, agenda);
	findings_add(result, agenda);
	if (experiment->note)
		result_note(result, "%s", experiment->note);
	if (settings->rig.nr_devices && !settings->model_fits)
		result_note(
			result,
			"For predictions beside the measurements, give --model a profile of these disks from 'raidsim calibrate'.");
	for (size_t i = 0; i < agenda->count; i++) {
		const struct chapter *chapter = &agenda->chapters[i];

		if (!comparison_add_errors(result, chapter))
			add_part_table(result, chapter);
		figures_add(result, chapter, settings->predict);
		if (chapter->part->note)
			result_note(result, "%s: %s", chapter->part->title, chapter->part->note);
	}
	add_remarks(result, agenda);
	return result;
}
