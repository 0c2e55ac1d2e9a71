// SPDX-License-Identifier: GPL-2.0-or-later
#include "sweep/fits.h"

#include <math.h>

#include "experiment/point/outcome.h"
#include "sweep/curve.h"
#include "sweep/grid.h"
#include "sweep/series.h"
#include "util/alloc.h"

#define DOUBTFUL_ERROR 0.05
#define CHART_STEPS_PER_CURVE 48

struct fit {
	const struct series *series;
	struct curve curve; /* of the whole response time */
};

static bool fit_measure(struct curve *curve, const struct result_table *points,
			const struct series *series, enum measure measure)
{
	__autofree struct curve_sample *samples = alloc_zeroed(series->count, sizeof(*samples));
	size_t count = 0;

	for (size_t i = 0; i < series->count; i++) {
		const struct curve_sample sample = {
			.kib = series_number(points, series->rows[i], "request_kib"),
			.ms = series_number(points, series->rows[i], outcome_measures[measure].key),
			.scale_ms = series_number(points, series->rows[i], "mean_ms"),
		};

		samples[count] = sample;
		count += curve_takes(&sample);
	}
	return curve_fit(curve, samples, count);
}

/* By what factor @kib lies outside the sizes of @curve; 1 within them. */
static double distance(const struct curve *curve, double kib)
{
	return fmax(fmax(curve->least_kib / kib, kib / curve->most_kib), 1);
}

/* Of a sweep in phases, only those that come nearest to a size predict it. */
static void add_predictions(struct result_table *table, const struct fit *fits, size_t count,
			    double kib, bool phased)
{
	double nearest = INFINITY;

	for (size_t i = 0; i < count && phased; i++)
		nearest = fmin(nearest, distance(&fits[i].curve, kib));
	for (const struct fit *fit = fits; fit < fits + count; fit++) {
		const double ms = curve_ms(&fit->curve, kib);

		if (distance(&fit->curve, kib) > nearest)
			continue;
		result_cell_text(table, "%s", fit->series->name);
		result_cell(table, kib);
		result_cell(table, ms > 0 ? ms : NAN);
		result_cell_text(table, "%s", distance(&fit->curve, kib) > 1 ? "extrapolated" : "");
	}
}

static struct result_table *start_predictions(struct result *result)
{
	struct result_table *table = result_table(result, "predictions", "Predictions");

	result_column(table, "series", "Series");
	result_column(table, "request_kib", "Size");
	result_column(table, "mean_ms", "Mean");
	result_column(table, "remark", "Remark");
	return table;
}

static void add_curve(struct result_table *table, const struct series *series, enum measure measure,
		      const struct curve *curve)
{
	const char *key = outcome_measures[measure].key;
	__autofree char *formula = curve_text(curve);

	result_cell_text(table, "%s", series->name);
	result_cell_text(table, "%.*s", (int)strcspn(key, "_"), key);
	result_cell(table, round(1e5 * curve->r_squared) / 1e5);
	result_cell(table, round(1e4 * curve->held_out_error) / 100);
	result_cell_text(table, "%s", formula);
}

static void add_curves(struct result *result, const struct result_table *points,
		       const struct fit *fits, size_t count)
{
	struct result_table *table =
		result_table(result, "fits", "Milliseconds against the size s in KiB");

	result_column(table, "series", "Series");
	result_column(table, "step", "Step");
	result_column(table, "r_squared", "R²");
	result_column(table, "held_out_error_pct", "Held out");
	result_column(table, "formula", "Formula");
	for (const struct fit *fit = fits; fit < fits + count; fit++) {
		add_curve(table, fit->series, MEASURE_MEAN_MS, &fit->curve);
		for (enum measure step = MEASURE_OVERHEAD_MS; step <= MEASURE_WAIT_MS; step++) {
			struct curve curve;

			/* Disks with no overhead, say, have a column of zeroes. */
			if (fit_measure(&curve, points, fit->series, step) &&
			    curve_ms(&curve, curve.least_kib) != 0)
				add_curve(table, fit->series, step, &curve);
		}
		if (fit->curve.held_out_error > DOUBTFUL_ERROR)
			result_note(
				result,
				"%s: a size that is held out is missed by %.0f%%; sweep more sizes near those that matter.",
				fit->series->name, 100 * fit->curve.held_out_error);
	}
}

static void draw(struct chart *chart, const struct result_table *points, const struct fit *fit)
{
	const struct curve *curve = &fit->curve;
	const struct series *series = fit->series;
	struct chart_series *line = chart_series(chart, CHART_POINTS, "%s", series->name);

	for (size_t i = 0; i < series->count; i++) {
		const double kib = series_number(points, series->rows[i], "request_kib");

		if (kib > 0)
			chart_point(line, kib, series_number(points, series->rows[i], "mean_ms"));
	}
	line = chart_series(chart, CHART_DASHED, "%s, fitted", series->name);
	for (int i = 0; i <= CHART_STEPS_PER_CURVE; i++) {
		const double kib = curve->least_kib * pow(curve->most_kib / curve->least_kib,
							  (double)i / CHART_STEPS_PER_CURVE);

		chart_point(line, kib, curve_ms(curve, kib));
	}
}

static void add_chart(struct result *result, const struct result_table *points,
		      const struct fit *fits, size_t count)
{
	struct chart *chart =
		result_chart(result, "mean_ms", "Response time", "Mean request (KiB)", "Mean (ms)");

	chart->x.log = true;
	chart->y.log = true;
	for (size_t i = 0; i < count; i++)
		draw(chart, points, &fits[i]);
}

size_t fits_add(struct result *result, const struct result_table *points, const double *kibs,
		size_t nr_kibs)
{
	static const char *const along[] = { "sizes", NULL };
	const bool phased = result_find_field(&points->columns, GRID_PHASE);
	__autofree struct fit *fits = NULL;
	struct result_table *predictions;
	struct series_list list;
	size_t count = 0;

	series_split(&list, points, along);
	fits = alloc_zeroed(list.count + 1, sizeof(*fits));
	for (size_t i = 0; i < list.count; i++) {
		fits[count].series = &list.items[i];
		count += fit_measure(&fits[count].curve, points, &list.items[i], MEASURE_MEAN_MS);
	}
	if (count && count < list.count)
		result_note(result, "%zu of %zu series have under %d sizes, and are left out.",
			    list.count - count, list.count, CURVE_SIZES_MIN);
	predictions = nr_kibs ? start_predictions(result) : NULL;
	for (size_t i = 0; i < nr_kibs; i++)
		add_predictions(predictions, fits, count, kibs[i], phased);
	if (count)
		add_curves(result, points, fits, count);
	if (count && count <= SERIES_CHARTED_MAX)
		add_chart(result, points, fits, count);
	series_destroy(&list);
	return count;
}
