// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/chart.h"

#include <stdlib.h>

#include "results/latency.h"
#include "util/alloc.h"
#include "util/units.h"

#define CDF_STEPS 250

const char *const chart_style_names[CHART_STYLES] = {
	[CHART_LINE] = "line",	 [CHART_DASHED] = "dashed",   [CHART_LINE_POINTS] = "line_points",
	[CHART_STEPS] = "steps", [CHART_POINTS] = "points",   [CHART_DOTS] = "dots",
	[CHART_BARS] = "bars",	 [CHART_STACKED] = "stacked",
};

struct chart *chart_new(const char *key, const char *title, const char *x_label,
			const char *y_label)
{
	struct chart *chart = alloc_zeroed(1, sizeof(*chart));

	chart->key = alloc_string(key);
	chart->title = alloc_string(title);
	chart->x.label = alloc_string(x_label);
	chart->y.label = alloc_string(y_label);
	return chart;
}

void chart_free(struct chart *chart)
{
	for (size_t i = 0; i < chart->nr_series; i++) {
		free(chart->series[i]->name);
		free(chart->series[i]->points);
		free(chart->series[i]);
	}
	for (size_t i = 0; i < chart->nr_categories; i++)
		free(chart->categories[i]);
	for (size_t i = 0; i < chart->nr_marks; i++)
		free(chart->marks[i].label);
	free(chart->series);
	free(chart->categories);
	free(chart->marks);
	free(chart->key);
	free(chart->title);
	free(chart->x.label);
	free(chart->y.label);
	free(chart);
}

struct chart_series *chart_series(struct chart *chart, enum chart_style style, const char *name,
				  ...)
{
	struct chart_series *series = alloc_zeroed(1, sizeof(*series));
	va_list args;

	va_start(args, name);
	series->name = alloc_vprintf(name, args);
	va_end(args);
	series->style = style;
	chart->series = alloc_resize(chart->series, chart->nr_series + 1, sizeof(void *));
	chart->series[chart->nr_series++] = series;
	return series;
}

void chart_point(struct chart_series *series, double x, double y)
{
	series->points = alloc_grow(series->points, series->nr_points, &series->capacity,
				    sizeof(*series->points));
	series->points[series->nr_points++] = (struct chart_point){ x, y };
}

double chart_category(struct chart *chart, const char *name)
{
	for (size_t i = 0; i < chart->nr_categories; i++)
		if (!strcmp(chart->categories[i], name))
			return (double)i;
	chart->categories =
		alloc_resize(chart->categories, chart->nr_categories + 1, sizeof(char *));
	chart->categories[chart->nr_categories] = alloc_string(name);
	return (double)chart->nr_categories++;
}

const char *chart_category_name(const struct chart *chart, double x)
{
	return x >= 0 && x < (double)chart->nr_categories ? chart->categories[(size_t)x] : NULL;
}

void chart_mark(struct chart *chart, double x, const char *label)
{
	size_t at = chart->nr_marks++;

	chart->marks = alloc_resize(chart->marks, chart->nr_marks, sizeof(*chart->marks));
	for (; at && chart->marks[at - 1].x > x; at--)
		chart->marks[at] = chart->marks[at - 1];
	chart->marks[at] = (struct chart_mark){ x, alloc_string(label) };
}

void chart_cdf(struct chart *chart, enum chart_style style, const char *name,
	       const struct latency *latency)
{
	struct chart_series *series = chart_series(chart, style, "%s", name);

	for (unsigned int step = 0; latency->count && step <= CDF_STEPS; step++) {
		/* One outlier in a million must not squeeze the curve against the axis. */
		const double share = step < CDF_STEPS ? (double)step / CDF_STEPS : 0.9995;

		chart_point(series, latency_quantile_ns(latency, share) / NSEC_PER_MSEC, share);
	}
}
