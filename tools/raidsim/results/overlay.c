// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/overlay.h"

#include "util/alloc.h"

/* One stack cannot be drawn over another. */
static bool is_stacked(const struct chart *chart)
{
	for (size_t i = 0; i < chart->nr_series; i++)
		if (chart->series[i]->style == CHART_STACKED)
			return true;
	return false;
}

/* With a @run, its name goes before that of each series and mark. */
static void copy_data(struct chart *to, const struct chart *from, const char *run)
{
	const char *colon = run ? ": " : "";

	for (size_t i = 0; i < from->nr_categories; i++)
		chart_category(to, from->categories[i]);
	for (size_t i = 0; i < from->nr_marks; i++) {
		__autofree char *label =
			alloc_printf("%s%s%s", run ?: "", colon, from->marks[i].label);

		chart_mark(to, from->marks[i].x, label);
	}
	for (size_t i = 0; i < from->nr_series; i++) {
		const struct chart_series *series = from->series[i];
		struct chart_series *copy =
			chart_series(to, series->style, "%s%s%s", run ?: "", colon, series->name);

		for (size_t n = 0; n < series->nr_points; n++) {
			const struct chart_point *point = &series->points[n];
			const char *category = chart_category_name(from, point->x);

			chart_point(copy, category ? chart_category(to, category) : point->x,
				    point->y);
		}
	}
}

static struct chart *copy_frame(struct result *all, const struct chart *from, const char *run)
{
	__autofree char *key = alloc_printf("%zu", all->nr_charts);
	__autofree char *title =
		run ? alloc_printf("%s: %s", run, from->title) : alloc_string(from->title);
	struct chart *chart = result_chart(all, key, title, from->x.label, from->y.label);

	chart->x.log = from->x.log;
	chart->y.log = from->y.log;
	return chart;
}

static bool same_axes(const struct chart *a, const struct chart *b)
{
	return !strcmp(a->x.label, b->x.label) && !strcmp(a->y.label, b->y.label) &&
	       !a->nr_categories == !b->nr_categories;
}

/* Adds @first, of the first of @runs, with the other runs' charts of that key. */
static void add_key(struct result *all, const struct chart *first, const struct result_run *runs,
		    size_t nr_runs, bool named)
{
	struct chart *shared = NULL;

	for (size_t i = 0; i < nr_runs; i++) {
		const struct chart *chart = result_find_chart(runs[i].result, first->key);
		const char *name = named ? runs[i].name : NULL;

		if (!chart)
			continue;
		if (is_stacked(chart) || !same_axes(chart, first)) {
			copy_data(copy_frame(all, chart, name), chart, NULL);
			continue;
		}
		if (!shared)
			shared = copy_frame(all, chart, NULL);
		copy_data(shared, chart, name);
	}
}

struct result *overlay_charts(const struct result_run *runs, size_t nr_runs)
{
	struct result *all = result_new("report", "%s", "");

	for (size_t run = 0; run < nr_runs; run++) {
		for (size_t i = 0; i < runs[run].result->nr_charts; i++) {
			const struct chart *chart = runs[run].result->charts[i];
			size_t first = 0;

			while (!result_find_chart(runs[first].result, chart->key))
				first++;
			if (first == run)
				add_key(all, chart, runs + run, nr_runs - run, nr_runs > 1);
		}
	}
	return all;
}
