// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/report/figures.h"

#include <math.h>

#include "results/display.h"
#include "util/alloc.h"

/* One chart in the making. */
struct figure {
	struct result *result;
	const struct trial_set *trial_set;
	const struct axis *axes;
	const struct view *view;
	size_t panel;
	bool predicted;
};

static const char *label_of(const struct figure *figure, enum axis_kind axis, size_t choice)
{
	return figure->axes[axis].choices[choice].label;
}

static struct chart *new_chart(const struct figure *figure, const char *x_label,
			       const char *y_label)
{
	const struct part *part = figure->trial_set->part;
	const char *panel = label_of(figure, AXIS_PANELS, figure->panel);
	__autofree char *title = alloc_printf("%s%s%s", part->title, *panel ? ": " : "", panel);
	__autofree char *key = alloc_printf("%s_%td_%zu", part->name,
					    figure->view - part->views + 1, figure->panel + 1);

	return result_chart(figure->result, key, title, x_label, y_label);
}

static char *measure_label(enum measure measure)
{
	const char *unit = display_unit(outcome_measures[measure].key);

	return alloc_printf(*unit ? "%s (%s)" : "%s%s", outcome_measures[measure].label, unit);
}

static char *y_label(const struct figure *figure)
{
	const char *label = outcome_measures[figure->view->y].label;

	switch (figure->view->base) {
	case VIEW_FIRST_SERIES:
		return alloc_printf("%s (%% of %s)", label, label_of(figure, AXIS_SERIES, 0));
	case VIEW_FIRST_PANEL:
		return alloc_printf("%s (%% of %s)", label, label_of(figure, AXIS_PANELS, 0));
	case VIEW_PEAK:
		return alloc_printf("%s (%% of its maximum)", label);
	case VIEW_PAIR:
		return alloc_printf("%s (%% of that before)", label);
	default:
		return measure_label(figure->view->y);
	}
}

static double raw_y(const struct figure *figure, size_t panel, size_t series, size_t across)
{
	const struct outcome *outcome =
		&trial_set_get(figure->trial_set, panel, series, across)->outcome;

	/* A share of another point is a finding too. */
	if (figure->view->base != VIEW_ABSOLUTE && outcome_missed_load(outcome->state))
		return NAN;
	return outcome->values[figure->view->y];
}

static double y_of(const struct figure *figure, size_t series, size_t across)
{
	const double y = raw_y(figure, figure->panel, series, across);
	double peak = NAN;

	switch (figure->view->base) {
	case VIEW_FIRST_SERIES:
		return 100 * y / raw_y(figure, figure->panel, 0, across);
	case VIEW_FIRST_PANEL:
		return 100 * y / raw_y(figure, 0, series, across);
	case VIEW_PEAK:
		for (size_t i = 0; i < figure->axes[AXIS_ACROSS].count; i++)
			peak = fmax(peak, raw_y(figure, figure->panel, series, i));
		return 100 * y / peak;
	case VIEW_PAIR:
		return 100 * y / raw_y(figure, figure->panel, series, across - 1);
	default:
		return y;
	}
}

static double x_of(const struct figure *figure, struct chart *chart, const struct trial *trial)
{
	if (figure->view->x == MEASURES)
		return chart_category(chart, trial->choices[AXIS_ACROSS]->label);
	return trial->outcome.values[figure->view->x];
}

/* What is drawn beside an outcome: the simple model, or on a curve the prediction. */
static double companion_y(const struct figure *figure, const struct trial *trial)
{
	if (figure->view->kind == VIEW_SIMPLE_MODEL)
		return trial->outcome.values[MEASURE_SIMPLE_PCT];
	if (figure->view->x == MEASURES || figure->view->base != VIEW_ABSOLUTE)
		return NAN;
	return trial->predicted.values[figure->view->y];
}

static void add_series(const struct figure *figure, struct chart *chart, size_t index)
{
	const bool bars = figure->view->x == MEASURES;
	const char *label = label_of(figure, AXIS_SERIES, index);
	const char *name = *label ? label : outcome_measures[figure->view->y].label;
	struct chart_series *series =
		chart_series(chart, bars ? CHART_BARS : CHART_LINE_POINTS, "%s", name);
	const size_t stride = figure->view->base == VIEW_PAIR ? 2 : 1;
	struct chart_series *companion = NULL;

	for (size_t across = stride - 1; across < figure->axes[AXIS_ACROSS].count;
	     across += stride) {
		const struct trial *trial =
			trial_set_get(figure->trial_set, figure->panel, index, across);
		const double x = x_of(figure, chart, trial);

		if (!isfinite(x))
			continue;
		chart_point(series, x, y_of(figure, index, across));
		if (!isfinite(companion_y(figure, trial)))
			continue;
		if (!companion)
			companion = chart_series(chart, bars ? CHART_BARS : CHART_DASHED, "%s, %s",
						 name, bars ? "simple model" : "predicted");
		chart_point(companion, x, companion_y(figure, trial));
	}
}

static void add_measure(const struct figure *figure)
{
	const struct view *view = figure->view;
	__autofree char *x =
		view->x == MEASURES ? alloc_string("Workload") : measure_label(view->x);
	__autofree char *y = y_label(figure);
	struct chart *chart;

	/* The base would be 100% throughout. */
	if (view->base == VIEW_FIRST_PANEL && !figure->panel)
		return;
	chart = new_chart(figure, x, y);
	chart->x.log = view->log_x;
	for (size_t i = view->kind == VIEW_SIMPLE_MODEL; i < figure->axes[AXIS_SERIES].count; i++)
		add_series(figure, chart, i);
}

static size_t panel_size(const struct figure *figure)
{
	return figure->axes[AXIS_SERIES].count * figure->axes[AXIS_ACROSS].count;
}

/* What tells a trial from the others of its panel, to be freed. */
static char *name_in_panel(const struct trial *trial)
{
	const char *series = trial->choices[AXIS_SERIES]->label;
	const char *across = trial->choices[AXIS_ACROSS]->label;

	return alloc_printf("%s%s%s", series, *series && *across ? ", " : "", across);
}

double figures_distance(const struct trial *trial)
{
	if (!trial->outcome.latency || !trial->predicted.latency)
		return NAN;
	return latency_distance(trial->outcome.latency, trial->predicted.latency);
}

static void add_cdf(const struct figure *figure)
{
	const struct trial *trial = trial_set_get(figure->trial_set, figure->panel, 0, 0);
	struct chart *chart = new_chart(figure, "Response time (ms)", "Share of requests");

	for (size_t i = 0; i < panel_size(figure); i++, trial++) {
		__autofree char *name = name_in_panel(trial);
		const char *comma = *name ? ", " : "";
		__autofree char *first = alloc_printf("%s%s%s", name, comma,
						      figure->predicted ? "predicted" : "measured");
		__autofree char *second = alloc_printf("%s%spredicted (distance %.3f)", name, comma,
						       figures_distance(trial));

		if (trial->outcome.latency)
			chart_cdf(chart, CHART_LINE, first, trial->outcome.latency);
		if (isfinite(figures_distance(trial)))
			chart_cdf(chart, CHART_DASHED, second, trial->predicted.latency);
	}
}

static void add_breakdown(const struct figure *figure)
{
	const struct trial *trials = trial_set_get(figure->trial_set, figure->panel, 0, 0);
	struct chart *chart = new_chart(figure, "Array", "Mean time (ms)");

	for (enum measure step = MEASURE_OVERHEAD_MS; step <= MEASURE_WAIT_MS; step++) {
		struct chart_series *series = NULL;

		for (size_t i = 0; i < panel_size(figure); i++) {
			__autofree char *name = name_in_panel(&trials[i]);
			const double ms = trials[i].outcome.values[step];

			if (!isfinite(ms))
				continue;
			if (!series)
				series = chart_series(chart, CHART_STACKED, "%s",
						      outcome_measures[step].label);
			chart_point(series, chart_category(chart, name), ms);
		}
	}
}

void figures_add(struct result *result, const struct trial_set *trial_set, bool predicted)
{
	const struct part *part = trial_set->part;
	struct figure figure = { result, trial_set, part->axes, .predicted = predicted };

	for (figure.view = part->views; figure.view < part->views + part->nr_views; figure.view++) {
		for (figure.panel = 0; figure.panel < part->axes[AXIS_PANELS].count;
		     figure.panel++) {
			if (figure.view->kind == VIEW_CDF)
				add_cdf(&figure);
			else if (figure.view->kind == VIEW_BREAKDOWN)
				add_breakdown(&figure);
			else
				add_measure(&figure);
		}
	}
}
