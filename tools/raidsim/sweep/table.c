// SPDX-License-Identifier: GPL-2.0-or-later
#include "sweep/table.h"

#include <math.h>

#include "sweep/series.h"
#include "sweep/steps.h"

/* Where a measure's own key is also a setting's, or its label is long for a column. */
static const struct {
	enum measure measure;
	const char *key, *label;
} columns[] = {
	{ MEASURE_REQUEST_KIB, .label = "Size" },
	{ MEASURE_DEPTH, "mean_depth", "Mean depth" },
	{ .measure = MEASURE_IOPS },
	{ .measure = MEASURE_MIB_S },
	{ MEASURE_MEAN_MS, .label = "Mean" },
	{ MEASURE_P50_MS, .label = "Median" },
	{ MEASURE_P90_MS, .label = "90th" },
	{ MEASURE_P99_MS, .label = "99th" },
	{ .measure = MEASURE_OVERHEAD_MS },
	{ .measure = MEASURE_SEEK_MS },
	{ .measure = MEASURE_ROTATION_MS },
	{ .measure = MEASURE_TRANSFER_MS },
	{ MEASURE_ACCESS_MS, .label = "Access" },
	{ MEASURE_WAIT_MS, .label = "Wait" },
};

/* A step that no point has gets no column. */
static bool is_shown(const struct trial_set *trial_set, enum measure measure)
{
	for (size_t row = 0; row < trial_set->count; row++)
		if (isfinite(trial_set->trials[row].outcome.values[measure]))
			return true;
	return measure < MEASURE_OVERHEAD_MS;
}

static struct result_table *add_points(struct result *result, const struct grid *grid,
				       const struct trial_set *trial_set)
{
	struct result_table *table = result_table(result, "points", "Points");
	bool shown[ARRAY_SIZE(columns)];

	for (size_t i = 0; i < grid->nr_keys; i++)
		result_column(table, grid->keys[i], grid->keys[i]);
	result_column(table, "state", "State");
	for (size_t i = 0; i < ARRAY_SIZE(columns); i++) {
		const struct measure_info *info = &outcome_measures[columns[i].measure];

		shown[i] = is_shown(trial_set, columns[i].measure);
		if (shown[i])
			result_column(table, columns[i].key ?: info->key,
				      columns[i].label ?: info->label);
	}
	for (size_t row = 0; row < trial_set->count; row++) {
		const struct trial *trial = &trial_set->trials[row];

		for (size_t i = 0; i < grid->nr_keys; i++)
			result_cell_text(table, "%s", grid->rows[row].cells[i]);
		result_cell_text(table, "%s",
				 trial->skipped ?: outcome_state_names[trial->outcome.state]);
		for (size_t i = 0; i < ARRAY_SIZE(columns); i++)
			if (shown[i])
				result_cell(table, trial->outcome.values[columns[i].measure]);
	}
	return table;
}

static void draw(struct chart *chart, const struct result_table *points,
		 const struct series_list *list, const char *x_key)
{
	const bool sizes = !strcmp(x_key, "sizes");

	chart->x.log = sizes;
	chart->y.log = sizes;
	for (const struct series *series = list->items; series < list->items + list->count;
	     series++) {
		struct chart_series *line =
			chart_series(chart, CHART_LINE_POINTS, "%s", series->name);

		for (size_t i = 0; i < series->count; i++) {
			const size_t row = series->rows[i];
			const char *name = series_cell(points, row, x_key)->text;
			const double x = sizes ? series_number(points, row, "request_kib") :
						 chart_category(chart, name);

			if (isfinite(x))
				chart_point(line, x, series_number(points, row, chart->key));
		}
	}
}

void sweep_table_add(struct result *result, const struct grid *grid,
		     const struct trial_set *trial_set)
{
	const struct result_table *points = add_points(result, grid, trial_set);
	const bool sizes = grid_varies(grid, "sizes");
	const char *const along[] = { sizes ? "sizes" : grid->keys[grid->nr_keys - 1], NULL };
	const char *x_label = sizes ? "Mean request (KiB)" : along[0];
	struct series_list list;

	series_split(&list, points, along);
	if (list.count <= SERIES_CHARTED_MAX) {
		draw(result_chart(result, "mean_ms", "Response time", x_label, "Mean (ms)"), points,
		     &list, along[0]);
		draw(result_chart(result, "mib_s", "Throughput", x_label, "MiB/s"), points, &list,
		     along[0]);
	}
	series_destroy(&list);
	if (sizes)
		steps_add_charts(result, points);
}
