// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/overlay.h"

#include <ctype.h>
#include <stdlib.h>

#include "results/palette.h"
#include "util/alloc.h"

#define KEY_LENGTH_MAX 100
/* More stacks than this cannot all be labelled in one chart. */
#define STACKS_MAX 32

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

/* The stack of each run stands beside those of the others, in a category of its own. */
static void copy_stacks(struct chart *to, const struct chart *from, const char *run,
			const char *category)
{
	__autofree char *name = alloc_printf("%s, %s", category, run);

	for (size_t i = 0; i < from->nr_series; i++) {
		const struct chart_series *series = from->series[i];
		struct chart_series *copy = NULL;

		for (size_t k = 0; k < to->nr_series && !copy; k++)
			if (!strcmp(to->series[k]->name, series->name))
				copy = to->series[k];
		copy = copy ?: chart_series(to, series->style, "%s", series->name);
		for (size_t n = 0; n < series->nr_points; n++) {
			const char *own = chart_category_name(from, series->points[n].x);

			if (own && !strcmp(own, category))
				chart_point(copy, chart_category(to, name), series->points[n].y);
		}
	}
}

/* To be freed.  The charts of a @run that is drawn apart are numbered. */
static char *free_key(const struct result *all, const char *wanted, const char *run)
{
	__autofree char *stem = alloc_printf("%.*s", KEY_LENGTH_MAX, *wanted ? wanted : "chart");
	char *key = NULL;

	for (char *at = stem; *at; at++)
		if (!isalnum((unsigned char)*at) && (*at != '-' || at == stem))
			*at = '_';
	for (unsigned int n = !!run; !key || result_find_chart(all, key); n++) {
		free(key);
		key = n ? alloc_printf("%s-%u", stem, n) : alloc_string(stem);
	}
	return key;
}

static struct chart *copy_frame(struct result *all, const struct chart *from, const char *run)
{
	__autofree char *key = free_key(all, from->key, run);
	__autofree char *title =
		run ? alloc_printf("%s: %s", from->title, run) : alloc_string(from->title);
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

/* The chart of @run that can share a frame with @first, or NULL. */
static const struct chart *find_match(const struct result_run *run, const struct chart *first)
{
	const struct chart *chart = result_find_chart(run->result, first->key);

	return chart && same_axes(chart, first) && is_stacked(chart) == is_stacked(first) ? chart :
											    NULL;
}

/* Adds one chart of all the runs' stacks, unless they are too many. */
static bool add_stacks(struct result *all, const struct chart *first, const struct result_run *runs,
		       size_t nr_runs)
{
	struct chart *names, *shared;
	size_t stacks = 0;

	for (size_t i = 0; i < nr_runs; i++) {
		const struct chart *chart = find_match(&runs[i], first);

		stacks += chart ? chart->nr_categories : 0;
		for (size_t k = 0; k < i; k++)
			if (!strcmp(runs[i].name, runs[k].name))
				return false;
	}
	if (!stacks || stacks > STACKS_MAX)
		return false;
	names = chart_new("", "", "", "");
	for (size_t i = 0; i < nr_runs; i++) {
		const struct chart *chart = find_match(&runs[i], first);

		for (size_t n = 0; chart && n < chart->nr_categories; n++)
			chart_category(names, chart->categories[n]);
	}
	shared = copy_frame(all, first, NULL);
	for (size_t n = 0; n < names->nr_categories; n++) {
		for (size_t i = 0; i < nr_runs; i++) {
			const struct chart *chart = find_match(&runs[i], first);

			if (chart)
				copy_stacks(shared, chart, runs[i].name, names->categories[n]);
		}
	}
	chart_free(names);
	return true;
}

/* Adds @first, of the first of @runs, with the other runs' charts of that key. */
static void add_key(struct result *all, const struct chart *first, const struct result_run *runs,
		    size_t nr_runs, bool named)
{
	const bool stacked = named && is_stacked(first);
	const bool merged = stacked && add_stacks(all, first, runs, nr_runs);
	struct chart *shared = NULL;

	for (size_t i = 0; i < nr_runs; i++) {
		const struct chart *chart = result_find_chart(runs[i].result, first->key);
		const char *name = named ? runs[i].name : NULL;

		if (!chart || (merged && find_match(&runs[i], first)))
			continue;
		if (stacked || !find_match(&runs[i], first)) {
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
	palette_assign(all);
	return all;
}
