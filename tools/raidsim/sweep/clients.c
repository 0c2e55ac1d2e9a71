// SPDX-License-Identifier: GPL-2.0-or-later
#include "sweep/clients.h"

#include <gsl/gsl_fit.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

#include "sweep/curve.h"
#include "sweep/series.h"
#include "util/alloc.h"
#include "util/units.h"

#define CHART_STEPS 48

struct samples {
	double *clients, *x_ln_x, *ms;
	size_t count, distinct;
};

struct fit {
	double base_ms, client_ms, line_r_squared;
	double x_ln_x_ms, x_ln_x_r_squared;
};

static void add_sample(struct samples *samples, double clients, double ms)
{
	size_t same = 0;

	while (same < samples->count && samples->clients[same] != clients)
		same++;
	samples->distinct += same == samples->count;
	samples->clients[samples->count] = clients;
	samples->x_ln_x[samples->count] = clients * log(clients);
	samples->ms[samples->count++] = ms;
}

static void gather(struct samples *samples, const struct result_table *points,
		   const struct series *series)
{
	samples->count = 0;
	samples->distinct = 0;
	for (size_t i = 0; i < series->count; i++) {
		const size_t row = series->rows[i];
		const struct result_value *depth = series_cell(points, row, "depth");
		const double ms = series_number(points, row, "mean_ms");
		u64 clients;

		if (!series_same_size(points, row, series->rows[0])) {
			samples->distinct = 0;
			return;
		}
		if (depth && depth->text && !units_parse_count(depth->text, &clients) &&
		    curve_takes(&(struct curve_sample){ (double)clients, ms, ms }))
			add_sample(samples, (double)clients, ms);
	}
}

static double r_squared(const struct samples *samples, double residual)
{
	const double total = gsl_stats_tss(samples->ms, 1, samples->count);

	return total > 0 ? round(1e5 * (1 - residual / total)) / 1e5 : NAN;
}

static struct fit solve(const struct samples *samples)
{
	double covariance[3], residual;
	struct fit fit;

	gsl_fit_linear(samples->clients, 1, samples->ms, 1, samples->count, &fit.base_ms,
		       &fit.client_ms, &covariance[0], &covariance[1], &covariance[2], &residual);
	fit.line_r_squared = r_squared(samples, residual);
	gsl_fit_mul(samples->x_ln_x, 1, samples->ms, 1, samples->count, &fit.x_ln_x_ms, covariance,
		    &residual);
	fit.x_ln_x_r_squared = r_squared(samples, residual);
	return fit;
}

static struct result_table *start_table(struct result *result)
{
	struct result_table *table =
		result_table(result, "clients", "Response time against x clients");

	result_column(table, "series", "Series");
	result_column(table, "base_ms", "Line: at x = 0");
	result_column(table, "client_ms", "Per client");
	result_column(table, "line_r_squared", "R² of the line");
	result_column(table, "x_ln_x_ms", "k in k x ln(x)");
	result_column(table, "x_ln_x_r_squared", "R² of that");
	return table;
}

static void draw(struct chart *chart, const char *name, const struct samples *samples,
		 const struct fit *fit)
{
	struct chart_series *line = chart_series(chart, CHART_POINTS, "%s", name);
	double least, most;

	for (size_t i = 0; i < samples->count; i++)
		chart_point(line, samples->clients[i], samples->ms[i]);
	gsl_stats_minmax(&least, &most, samples->clients, 1, samples->count);
	line = chart_series(chart, CHART_DASHED, "%s, line", name);
	chart_point(line, least, fit->base_ms + fit->client_ms * least);
	chart_point(line, most, fit->base_ms + fit->client_ms * most);
	line = chart_series(chart, CHART_DASHED, "%s, k x ln(x)", name);
	for (int i = 0; i <= CHART_STEPS; i++) {
		const double x = least + (most - least) * i / CHART_STEPS;

		chart_point(line, x, fit->x_ln_x_ms * x * log(x));
	}
}

size_t clients_add_fits(struct result *result, const struct result_table *points)
{
	const size_t room = result_table_rows(points) + 1;
	__autofree double *numbers = alloc_zeroed(3 * room, sizeof(*numbers));
	struct samples samples = { .clients = numbers,
				   .x_ln_x = numbers + room,
				   .ms = numbers + 2 * room };
	struct result_table *table = NULL;
	struct chart *chart = NULL;
	struct series_list list;
	size_t count = 0;

	series_split(&list, points, series_load_keys);
	for (const struct series *series = list.items; series < list.items + list.count; series++) {
		struct fit fit;

		gather(&samples, points, series);
		if (samples.distinct < CLIENTS_DEPTHS_MIN)
			continue;
		count++;
		fit = solve(&samples);
		table = table ?: start_table(result);
		result_cell_text(table, "%s", series->name);
		result_cell(table, fit.base_ms);
		result_cell(table, fit.client_ms);
		result_cell(table, fit.line_r_squared);
		result_cell(table, fit.x_ln_x_ms);
		result_cell(table, fit.x_ln_x_r_squared);
		if (list.count > SERIES_CHARTED_MAX)
			continue;
		if (!chart)
			chart = result_chart(result, "clients", "Response time against clients",
					     "Clients", "Mean (ms)");
		draw(chart, series->name, &samples, &fit);
	}
	series_destroy(&list);
	return count;
}
