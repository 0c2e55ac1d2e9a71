/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a verb found out, as data: a set-up, summary figures, tables, charts and
 * notes.  A verb builds one and hands it to emit_result(), which gives it text,
 * JSON, CSV and HTML.  Documentation/results.rst describes the stored form.
 *
 * A key is snake_case and ends in its unit (mean_ms, mib_s, duration_s, bytes,
 * busy_pct).  Printers take the unit from the key, so a label does not repeat it.
 * Tables, charts and the columns of a table each need a key of their own.  Every
 * string is copied, and building cannot fail.
 */
#ifndef RAIDSIM_RESULTS_RESULT_H
#define RAIDSIM_RESULTS_RESULT_H

#include "results/chart.h"
#include "util/error.h"

#define RESULT_VERSION 1
#define RESULT_VERSION_KEY "raidsim_result"

/* A smaller lead is within what another seed or another run would change. */
#define RESULT_TIE_PCT 3

struct latency;

/* Text if @text is set, otherwise a number; NAN stands for an absent value. */
struct result_value {
	char *text;
	double number;
};

/* A line of the set-up, a summary figure, or (with no value) a column of a table. */
struct result_field {
	char *key;
	char *label;
	struct result_value value;
};

struct result_fields {
	struct result_field *items;
	size_t count;
};

struct result_table {
	char *key;
	char *title;
	struct result_fields columns;
	struct result_value *cells; /* row by row */
	size_t nr_cells;
	size_t capacity;
	bool bulky; /* left out of the text form, and folded away in the page */
};

struct result {
	char *kind; /* the verb */
	char *title;
	char *command; /* repeats the run; result_new() takes this process's */
	struct result_fields setup;
	struct result_fields summary; /* top-level keys of the JSON form */
	struct result_table **tables; /* CSV is the first, or the summary if there is none */
	size_t nr_tables;
	struct chart **charts;
	size_t nr_charts;
	char **notes;
	size_t nr_notes;
};

/* One of several results that are shown together. */
struct result_run {
	const char *name;
	const struct result *result;
};

struct result *result_new(const char *kind, const char *title, ...) __printf(2, 3);
void result_free(struct result *result);

/* Setting a key again replaces its value. */
void result_setup(struct result *result, const char *key, const char *label, const char *format,
		  ...) __printf(4, 5);
void result_setup_number(struct result *result, const char *key, const char *label, double number);
void result_figure(struct result *result, const char *key, const char *label, double number);
void result_figure_text(struct result *result, const char *key, const char *label,
			const char *format, ...) __printf(4, 5);
/* The figures mean_ms, stddev_ms, p50_ms, p90_ms, p99_ms and max_ms. */
void result_latency_figures(struct result *result, const struct latency *latency);
void result_note(struct result *result, const char *format, ...) __printf(2, 3);

/* Declare every column, then add the cells from left to right, row after row. */
struct result_table *result_table(struct result *result, const char *key, const char *title);
void result_column(struct result_table *table, const char *key, const char *label);
void result_cell(struct result_table *table, double number);
void result_cell_text(struct result_table *table, const char *format, ...) __printf(2, 3);
/* The columns mean_ms, p50_ms, p90_ms, p99_ms and max_ms, and their cells. */
void result_latency_columns(struct result_table *table);
void result_latency_cells(struct result_table *table, const struct latency *latency);

/* Charts of several results that share a key are drawn over each other. */
struct chart *result_chart(struct result *result, const char *key, const char *title,
			   const char *x_label, const char *y_label);

/* Each returns NULL for a key that is not there. */
const struct result_field *result_find_field(const struct result_fields *fields, const char *key);
const struct result_table *result_find_table(const struct result *result, const char *key);
const struct chart *result_find_chart(const struct result *result, const char *key);

/* Adds the fields whose keys @all lacks.  They are borrowed: free all->items alone. */
void result_gather_fields(struct result_fields *all, const struct result_fields *fields);

size_t result_table_rows(const struct result_table *table);
const struct result_value *result_table_cell(const struct result_table *table, size_t row,
					     size_t column);

bool result_is_tie(double a, double b);

/* Whether the stored form needs this top-level key itself, so that no figure may have it. */
bool result_key_reserved(const char *key);

#endif
