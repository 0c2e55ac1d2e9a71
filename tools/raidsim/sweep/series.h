/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The table of a sweep's points, split into series.  The columns of text say what
 * a point is, and those of numbers what came of it.
 */
#ifndef SWEEP_SERIES_H
#define SWEEP_SERIES_H

#include "results/result.h"

/* More lines than this make a chart that nobody can read. */
#define SERIES_CHARTED_MAX 16

struct series {
	char *name; /* "level=5 reads=0%", or "all" */
	size_t *rows;
	size_t count, capacity;
};

struct series_list {
	struct series *items;
	size_t count, capacity;
};

/* The keys that set the load, ended by NULL. */
extern const char *const series_load_keys[];

/*
 * Rows are of one series if they differ only in the length of their runs and in the
 * columns @along, a list ended by NULL.  Within a phase, the load may differ too.
 * A row that missed its load is in none.
 */
void series_split(struct series_list *list, const struct result_table *points,
		  const char *const *along);
bool series_missed_load(const struct result_table *points, size_t row);
void series_destroy(struct series_list *list);

/* NULL if there is no such column. */
const struct result_value *series_cell(const struct result_table *points, size_t row,
				       const char *key);
/* NAN for a cell that is absent, empty or text. */
double series_number(const struct result_table *points, size_t row, const char *key);
/* Whether two rows of a series along the load have requests of one size. */
bool series_same_size(const struct result_table *points, size_t a, size_t b);

#endif
