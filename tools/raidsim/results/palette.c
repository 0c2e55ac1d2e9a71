// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/palette.h"

#include <limits.h>
#include <stdlib.h>

#include "util/alloc.h"

#define UNASSIGNED UINT_MAX

static const char *const colours[] = {
	"#2166c4", "#e8730c", "#12947a", "#d1344b", "#8256c9", "#b8920a",
	"#3fb0dd", "#db6fb0", "#667085", "#7cab2e", "#8a5632", "#1b2f6b",
};

/* A series, in a list of all that is sorted by name. */
struct use {
	struct chart_series *series;
	size_t chart;
};

struct palette {
	struct use *uses;
	size_t nr_uses, capacity;
	u32 *taken; /* for each chart, a set of colours */
	unsigned int nr_clashes;
};

/* A plural does not count: "writes" and "write" have one colour. */
static size_t name_length(const char *name)
{
	const size_t length = strlen(name);

	return length - (length && name[length - 1] == 's');
}

static int compare_names(const void *left, const void *right)
{
	const struct use *a = left, *b = right;
	const size_t a_length = name_length(a->series->name);
	const size_t b_length = name_length(b->series->name);

	if (a_length != b_length)
		return a_length < b_length ? -1 : 1;
	return memcmp(a->series->name, b->series->name, a_length);
}

static bool is_model(const struct chart *chart, size_t index)
{
	return index && chart->series[index]->style == CHART_DASHED &&
	       chart->series[index - 1]->style != CHART_DASHED;
}

/* Gives a name the first colour that is free in every chart that has it. */
static void colour_name(struct palette *palette, struct chart_series *series)
{
	const struct use wanted = { .series = series };
	const struct use *first =
		bsearch(&wanted, palette->uses, palette->nr_uses, sizeof(wanted), compare_names);
	const struct use *end;
	unsigned int colour;
	u32 taken = 0;

	while (first > palette->uses && !compare_names(first - 1, &wanted))
		first--;
	for (end = first; end < palette->uses + palette->nr_uses && !compare_names(end, &wanted);
	     end++)
		taken |= palette->taken[end->chart];
	colour = __builtin_ctz(~taken);
	if (colour == ARRAY_SIZE(colours))
		colour = palette->nr_clashes++ % ARRAY_SIZE(colours);
	for (; first < end; first++) {
		first->series->colour = colour;
		palette->taken[first->chart] |= 1U << colour;
	}
}

void palette_assign(struct result *result)
{
	struct palette palette = { .taken = alloc_zeroed(result->nr_charts + 1, sizeof(u32)) };

	for (size_t k = 0; k < result->nr_charts; k++) {
		const struct chart *chart = result->charts[k];

		for (size_t i = 0; i < chart->nr_series; i++) {
			chart->series[i]->colour = UNASSIGNED;
			if (is_model(chart, i))
				continue;
			palette.uses = alloc_grow(palette.uses, palette.nr_uses, &palette.capacity,
						  sizeof(*palette.uses));
			palette.uses[palette.nr_uses++] = (struct use){ chart->series[i], k };
		}
	}
	if (palette.uses)
		qsort(palette.uses, palette.nr_uses, sizeof(*palette.uses), compare_names);
	for (size_t k = 0; k < result->nr_charts && palette.uses; k++) {
		const struct chart *chart = result->charts[k];

		for (size_t i = 0; i < chart->nr_series; i++) {
			if (is_model(chart, i))
				chart->series[i]->colour = chart->series[i - 1]->colour;
			else if (chart->series[i]->colour == UNASSIGNED)
				colour_name(&palette, chart->series[i]);
		}
	}
	free(palette.uses);
	free(palette.taken);
}

const char *palette_colour(const struct chart_series *series)
{
	return colours[series->colour];
}

int palette_point_type(const struct chart_series *series)
{
	/* Disc, square, triangle, diamond, and the triangle upside down. */
	static const int types[] = { 7, 5, 9, 13, 11 };

	return series->style == CHART_DOTS ? types[0] : types[series->colour % ARRAY_SIZE(types)];
}
