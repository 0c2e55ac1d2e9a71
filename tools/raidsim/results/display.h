/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Values as a person reads them, the same in the text form and in the page. */
#ifndef RAIDSIM_RESULTS_DISPLAY_H
#define RAIDSIM_RESULTS_DISPLAY_H

#include "results/result.h"

/* The unit that a key ends in, or "".  Bytes have none here: each value carries its own. */
const char *display_unit(const char *key);

/* The unit to show with a field or a column, or "". */
const char *display_field_unit(const struct result_field *field);

/* A figure without its unit, to be freed. */
char *display_field(const struct result_field *field);
/* The same to three digits, for a reader's first look. */
char *display_rounded(const char *key, const struct result_value *value);

/* How all cells of a column are shown, so that they line up. */
struct display_column {
	const char *key;
	int decimals;
	bool text; /* goes to the left */
};

/* One for each column, to be freed. */
struct display_column *display_columns(const struct result_table *table);
/* To be freed. */
char *display_cell(const struct display_column *column, const struct result_value *value);

#endif
