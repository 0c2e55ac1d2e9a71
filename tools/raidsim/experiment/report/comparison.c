// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/report/comparison.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>

#include "experiment/rows.h"
#include "util/alloc.h"

void comparison_add_rows(struct result *result, const struct trial_set *trial_set)
{
	struct result_table *table = result_table(result, "rows", "Rows");

	table->bulky = true;
	result_column(table, "id", "Row");
	for (int i = 0; i < ROWS_MEASURES; i++)
		result_column(table, outcome_measures[rows_measures[i]].key,
			      outcome_measures[rows_measures[i]].label);
	for (size_t row = 0; row < trial_set->count; row++) {
		const struct trial *trial = &trial_set->trials[row];

		result_cell_text(table, "%s", trial->id);
		for (int i = 0; i < ROWS_MEASURES; i++)
			result_cell(table, trial->outcome.values[rows_measures[i]]);
	}
}

static double error_pct(const struct trial *trial, enum measure measure)
{
	const enum outcome_state state = trial->outcome.state;

	/* The published run met its target, so missing that is an error of the model, and counts. */
	if (outcome_missed_load(state) && state != OUTCOME_OUT_OF_REACH)
		return NAN;
	return 100 * (trial->outcome.values[measure] / trial->published.values[measure] - 1);
}

/* The size of error that a @share of the rows do not exceed. */
static double error_quantile(const struct trial_set *trial_set, enum measure measure, double share)
{
	__autofree double *errors = alloc_zeroed(trial_set->count, sizeof(*errors));
	size_t count = 0;

	for (size_t row = 0; row < trial_set->count; row++) {
		const struct trial *trial = &trial_set->trials[row];
		const double error = fabs(error_pct(trial, measure));
		/* A steered row meets its percentile by construction. */
		const bool steered = isfinite(trial->outcome.values[MEASURE_TARGET_MS]);

		if (isfinite(error) && !(steered && measure == MEASURE_P90_MS))
			errors[count++] = error;
	}
	gsl_sort(errors, 1, count);
	return count ? errors[(size_t)ceil(share * (double)count) - 1] : NAN;
}

static void add_table(struct result *result, const struct trial_set *trial_set)
{
	static const char *const columns[ROWS_MEASURES][2] = {
		{ "throughput_error_pct", "Throughput" },
		{ "mean_error_pct", "Mean" },
		{ "p90_error_pct", "90th" },
	};
	__autofree char *name = alloc_printf("part_%s", trial_set->part->name);
	struct result_table *table = result_table(result, name, trial_set->part->title);

	result_column(table, "id", "Row");
	for (int i = 0; i < ROWS_MEASURES; i++) {
		const char *key = outcome_measures[rows_measures[i]].key;
		__autofree char *published = alloc_printf("published_%s", key);

		result_column(table, key, columns[i][1]);
		result_column(table, published, "Published");
		result_column(table, columns[i][0], "Error");
	}
	result_column(table, "remark", "Remark");
	for (size_t row = 0; row < trial_set->count; row++) {
		const struct trial *trial = &trial_set->trials[row];

		result_cell_text(table, "%s", trial->id);
		for (int i = 0; i < ROWS_MEASURES; i++) {
			result_cell(table, trial->outcome.values[rows_measures[i]]);
			result_cell(table, trial->published.values[rows_measures[i]]);
			result_cell(table, round(10 * error_pct(trial, rows_measures[i])) / 10);
		}
		result_cell_text(table, "%s", trial_remark(trial));
	}
}

static void add_chart(struct result *result, const struct trial_set *trial_set)
{
	__autofree char *name = alloc_printf("%s_errors", trial_set->part->name);
	struct chart *chart =
		result_chart(result, name, trial_set->part->title, "Published throughput (MiB/s)",
			     "Error against the published run (%)");
	struct chart_series *series = chart_series(chart, CHART_POINTS, "Throughput of one run");

	chart->x.log = true;
	for (size_t row = 0; row < trial_set->count; row++) {
		const struct trial *trial = &trial_set->trials[row];
		const double error = error_pct(trial, MEASURE_MIB_S);

		if (isfinite(error))
			chart_point(series, trial->published.values[MEASURE_MIB_S], error);
	}
}

bool comparison_add_errors(struct result *result, const struct trial_set *trial_set)
{
	bool published = false;

	for (size_t row = 0; row < trial_set->count; row++)
		published |= trial_set->trials[row].published.state != OUTCOME_NONE;
	if (!published)
		return false;
	result_figure(result, "throughput_error_median_pct",
		      "Throughput against published, median error",
		      error_quantile(trial_set, MEASURE_MIB_S, 0.5));
	result_figure(result, "throughput_error_p90_pct",
		      "Throughput against published, 90th percentile error",
		      error_quantile(trial_set, MEASURE_MIB_S, 0.9));
	result_figure(result, "throughput_error_max_pct",
		      "Throughput against published, worst error",
		      error_quantile(trial_set, MEASURE_MIB_S, 1));
	result_figure(result, "p90_error_median_pct",
		      "Response time (p90) against published, median error",
		      error_quantile(trial_set, MEASURE_P90_MS, 0.5));
	add_table(result, trial_set);
	add_chart(result, trial_set);
	return true;
}
