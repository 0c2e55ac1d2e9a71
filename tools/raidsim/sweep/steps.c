// SPDX-License-Identifier: GPL-2.0-or-later
#include "sweep/steps.h"

#include <math.h>

#include "experiment/point/outcome.h"
#include "sweep/grid.h"
#include "sweep/series.h"
#include "util/alloc.h"

/* What is left of a sum that should be 0 would stretch the axis over many decades. */
#define LEAST_MS 1e-4

static bool has_step(const struct result_table *points, const struct series *series,
		     enum measure step)
{
	for (size_t i = 0; i < series->count; i++)
		if (series_number(points, series->rows[i], outcome_measures[step].key) > LEAST_MS)
			return true;
	return false;
}

static void draw(struct chart *chart, const struct result_table *points,
		 const struct series *series, enum measure step)
{
	struct chart_series *line =
		chart_series(chart, CHART_LINE_POINTS, "%s", outcome_measures[step].label);

	for (size_t i = 0; i < series->count; i++) {
		const double kib = series_number(points, series->rows[i], "request_kib");
		const double ms =
			series_number(points, series->rows[i], outcome_measures[step].key);

		if (kib > 0)
			chart_point(line, kib, ms > LEAST_MS ? ms : NAN);
	}
}

static struct chart *start_chart(struct result *result, const struct series_list *list,
				 size_t index)
{
	__autofree char *key = alloc_printf("steps_%zu", index + 1);
	__autofree char *title = alloc_string("Steps of the response time");
	struct chart *chart;

	if (list->count > 1)
		alloc_append(&title, ": %s", list->items[index].name);
	chart = result_chart(result, key, title, "Mean request (KiB)", "Mean (ms)");
	chart->x.log = true;
	chart->y.log = true;
	return chart;
}

void steps_add_charts(struct result *result, const struct result_table *points)
{
	static const char *const along[] = { "sizes", GRID_PHASE, NULL };
	struct series_list list;

	series_split(&list, points, along);
	for (size_t i = 0; i < list.count && list.count <= SERIES_CHARTED_MAX; i++) {
		struct chart *chart = NULL;

		for (enum measure step = MEASURE_OVERHEAD_MS; step <= MEASURE_WAIT_MS; step++) {
			if (!has_step(points, &list.items[i], step))
				continue;
			chart = chart ?: start_chart(result, &list, i);
			draw(chart, points, &list.items[i], step);
		}
	}
	series_destroy(&list);
}
