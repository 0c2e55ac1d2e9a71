// SPDX-License-Identifier: GPL-2.0-or-later
#include "sweep/series.h"

#include <math.h>
#include <stdlib.h>

#include "sweep/grid.h"
#include "util/alloc.h"

const char *const series_load_keys[] = { "depth", "rate", "target", "target_factor", NULL };

static const char *const incidental_keys[] = {
	"state", "block", "requests", "quick_requests", "predicted_requests", "duration", NULL,
};

static bool among(const char *key, const char *const *keys)
{
	while (*keys && strcmp(*keys, key) != 0)
		keys++;
	return *keys;
}

const struct result_value *series_cell(const struct result_table *points, size_t row,
				       const char *key)
{
	const struct result_field *column = result_find_field(&points->columns, key);

	return column ? result_table_cell(points, row, column - points->columns.items) : NULL;
}

double series_number(const struct result_table *points, size_t row, const char *key)
{
	const struct result_value *cell = series_cell(points, row, key);

	return cell && !cell->text ? cell->number : NAN;
}

/*
 * A sweep's own table, which has a state, tells sizes apart by a label, and the means of one
 * distribution differ a little.  In another table, each size is a workload of its own.
 */
bool series_same_size(const struct result_table *points, size_t a, size_t b)
{
	return series_cell(points, a, "state") ||
	       series_number(points, a, "request_kib") == series_number(points, b, "request_kib");
}

static char *name_row(const struct result_table *points, size_t row, const char *const *along)
{
	const bool phased = series_cell(points, row, GRID_PHASE);
	char *name = NULL;

	for (size_t i = 0; i < points->columns.count; i++) {
		const char *key = points->columns.items[i].key;
		const char *text = result_table_cell(points, row, i)->text;

		if (text && *text && !among(key, along) && !among(key, incidental_keys) &&
		    !(phased && among(key, series_load_keys)))
			alloc_append(&name, "%s%s=%s", name ? " " : "", key, text);
	}
	return name ?: alloc_string("all");
}

/* A sweep's series are mostly runs of rows, so the search starts from the latest. */
static struct series *find_or_add(struct series_list *list, const char *name)
{
	for (size_t i = list->count; i--;)
		if (!strcmp(list->items[i].name, name))
			return &list->items[i];
	list->items = alloc_grow(list->items, list->count, &list->capacity, sizeof(*list->items));
	list->items[list->count] = (struct series){ .name = alloc_string(name) };
	return &list->items[list->count++];
}

bool series_missed_load(const struct result_table *points, size_t row)
{
	const struct result_value *state = series_cell(points, row, "state");

	return state && state->text && outcome_missed_load(outcome_find_state(state->text));
}

void series_split(struct series_list *list, const struct result_table *points,
		  const char *const *along)
{
	*list = (struct series_list){};
	for (size_t row = 0; row < result_table_rows(points); row++) {
		__autofree char *name = name_row(points, row, along);
		struct series *series;

		if (series_missed_load(points, row))
			continue;
		series = find_or_add(list, name);
		series->rows =
			alloc_grow(series->rows, series->count, &series->capacity, sizeof(row));
		series->rows[series->count++] = row;
	}
}

void series_destroy(struct series_list *list)
{
	for (size_t i = 0; i < list->count; i++) {
		free(list->items[i].name);
		free(list->items[i].rows);
	}
	free(list->items);
}
