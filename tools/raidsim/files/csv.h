/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Tables as spreadsheets save them: separated by commas, semicolons, tabs or
 * bars, with quotes, blank rows, comments, and titles above the header.
 */
#ifndef RAIDSIM_FILES_CSV_H
#define RAIDSIM_FILES_CSV_H

#include <stdio.h>

#include "files/reader.h"

#define CSV_COLUMNS_MAX 256

struct csv;

/*
 * The header is the first row with all the @required names, a list ended by
 * NULL and compared by text_same_name().  NULL after reporting why.
 */
struct csv *csv_open(const char *path, const char *const *required);
/* The same on an open reader, which csv_close() leaves open. */
struct csv *csv_attach(struct reader *reader, const char *const *required);
void csv_close(struct csv *csv);

/* The index of a column, or -1. */
int csv_column(const struct csv *csv, const char *name);
unsigned int csv_column_count(const struct csv *csv);
const char *csv_column_name(const struct csv *csv, int column);

/* Moves to the next row that holds anything: 1, 0 at the end, or an error. */
int csv_next(struct csv *csv);
/* A trimmed cell of this row; "" if it is empty or @column is -1. */
const char *csv_text(const struct csv *csv, int column);
/* Takes a decimal comma too, unless it could be a thousands separator. */
int csv_number(const struct csv *csv, int column, double *value);
/* Reports "FILE:LINE: COLUMN: 'CELL' PHRASE" if there is a @phrase, else returns 0. */
int csv_check(const struct csv *csv, int column, const char *phrase);
struct reader *csv_reader(const struct csv *csv);

/* For files with no header: the likeliest separator of @line, or 0 if it has none. */
char csv_guess_separator(const char *line);
/* Splits, unquotes and trims in place.  Returns the number of cells, and stores @max at most. */
unsigned int csv_split(char *line, char separator, char **cells, unsigned int max);

/* Writes one cell of text, quoted if need be, so that no spreadsheet runs it as a formula. */
void csv_write_text(FILE *out, const char *cell);

#endif
