/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A chart as data.  It belongs to a result, and result_chart() makes it. */
#ifndef RAIDSIM_RESULTS_CHART_H
#define RAIDSIM_RESULTS_CHART_H

#include "util/error.h"

struct latency;

enum chart_style {
	CHART_LINE,
	CHART_DASHED, /* a model: takes the colour of the series before it, unless that is dashed */
	CHART_LINE_POINTS,
	CHART_STEPS,
	CHART_POINTS,
	CHART_DOTS, /* a cloud of up to some 10,000 small points */
	CHART_BARS, /* side by side with the chart's other bars */
	CHART_STACKED, /* bars, on top of the stacked series before it */
	CHART_STYLES
};

/* A NAN for @y leaves a gap. */
struct chart_point {
	double x;
	double y;
};

struct chart_series {
	char *name;
	enum chart_style style;
	struct chart_point *points;
	size_t nr_points;
	size_t capacity;
	unsigned int colour; /* not stored: palette_assign() sets it */
};

struct chart_axis {
	char *label; /* with its unit: "Response time (ms)" */
	bool log;
};

/* Something that happened at @x: a labelled vertical line. */
struct chart_mark {
	double x;
	char *label;
};

struct chart {
	char *key;
	char *title;
	struct chart_axis x;
	struct chart_axis y;
	char **categories; /* if any, the names of x = 0, 1, 2... */
	size_t nr_categories;
	struct chart_series **series;
	size_t nr_series;
	struct chart_mark *marks; /* from left to right */
	size_t nr_marks;
};

extern const char *const chart_style_names[CHART_STYLES];

struct chart *chart_new(const char *key, const char *title, const char *x_label,
			const char *y_label);
void chart_free(struct chart *chart);

struct chart_series *chart_series(struct chart *chart, enum chart_style style, const char *name,
				  ...) __printf(3, 4);
void chart_point(struct chart_series *series, double x, double y);
/* The x of the category called @name, which is added if it is new. */
double chart_category(struct chart *chart, const char *name);
/* NULL if @x is no category. */
const char *chart_category_name(const struct chart *chart, double x);
void chart_mark(struct chart *chart, double x, const char *label);
/* A series of milliseconds against the share of samples, 0 to 1, in about 250 points. */
void chart_cdf(struct chart *chart, enum chart_style style, const char *name,
	       const struct latency *latency);

#endif
