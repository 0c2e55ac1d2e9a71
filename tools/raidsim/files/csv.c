// SPDX-License-Identifier: GPL-2.0-or-later
#include "files/csv.h"

#include <stdlib.h>

#include "util/alloc.h"
#include "util/text.h"
#include "util/units.h"

#define SEPARATORS ",;\t|"
#define TITLE_ROWS_MAX 100

struct csv {
	struct reader *reader;
	bool owns_reader;
	char separator;
	char *header_text;
	char *names[CSV_COLUMNS_MAX];
	unsigned int nr_columns;
	char *joined; /* the row, if a quoted cell runs over several lines */
	char *cells[CSV_COLUMNS_MAX];
	unsigned int nr_cells;
};

char csv_guess_separator(const char *line)
{
	unsigned int counts[256] = {};
	bool quoted = false;
	u8 best = 0;

	for (; *line; line++) {
		quoted ^= *line == '"';
		counts[(u8)*line] += !quoted;
	}
	/* Beside any other separator, commas are decimal ones. */
	for (const char *c = SEPARATORS + 1; *c; c++)
		if (counts[(u8)*c] > counts[best] && 2 * counts[(u8)*c] >= counts[','])
			best = *c;
	return (char)(best ?: counts[','] ? ',' : 0);
}

/* Shifts the quoted text at @cell over its quotes, and returns where the input goes on. */
static char *unquote(char *cell)
{
	char *from = cell + 1;

	for (; *from; *cell++ = *from++)
		if (*from == '"' && *++from != '"')
			break;
	memset(cell, ' ', from - cell);
	return from;
}

unsigned int csv_split(char *line, char separator, char **cells, unsigned int max)
{
	for (unsigned int count = 0;; count++) {
		char *end;
		bool last;

		while (*line == ' ' && separator != ' ')
			line++;
		end = strchrnul(*line == '"' ? unquote(line) : line, separator);
		last = !*end;
		*end = '\0';
		if (count < max)
			cells[count] = text_trim(line);
		if (last)
			return count + 1;
		line = end + 1;
	}
}

int csv_column(const struct csv *csv, const char *name)
{
	for (unsigned int i = 0; i < csv->nr_columns; i++)
		if (text_same_name(csv->names[i], name))
			return (int)i;
	return -1;
}

/* Takes @line for the header, and returns how many of the required names it has. */
static unsigned int try_header(struct csv *csv, const char *line, const char *const *required,
			       const char **missing)
{
	unsigned int found = 0;

	free(csv->header_text);
	csv->header_text = alloc_string(line + (*line == '#'));
	csv->separator = csv_guess_separator(line) ?: ',';
	csv->nr_columns = csv_split(csv->header_text, csv->separator, csv->names, CSV_COLUMNS_MAX);
	csv->nr_columns = min_t(unsigned int, csv->nr_columns, CSV_COLUMNS_MAX);

	*missing = NULL;
	for (; *required; required++) {
		if (csv_column(csv, *required) >= 0)
			found++;
		else if (!*missing)
			*missing = *required;
	}
	return found;
}

static int check_names_differ(const struct csv *csv)
{
	for (unsigned int i = 0; i < csv->nr_columns; i++)
		if (*csv->names[i] && csv_column(csv, csv->names[i]) != (int)i)
			return reader_error(csv->reader, "two columns are called '%s'; rename one",
					    csv->names[i]);
	return 0;
}

static int find_header(struct csv *csv, const char *const *required)
{
	const char *missing, *best_missing = required[0];
	unsigned int best_found = 0;
	u64 best_line = 0;
	char *line;

	for (unsigned int row = 0; row < TITLE_ROWS_MAX; row++) {
		const int got = reader_line(csv->reader, &line, NULL);
		unsigned int found;

		if (got < 0)
			return got;
		if (!got)
			break;
		found = try_header(csv, line, required, &missing);
		if (!missing && *line)
			return check_names_differ(csv);
		if (found > best_found) {
			best_found = found;
			best_missing = missing;
			best_line = reader_line_number(csv->reader);
		}
	}
	return error_at(reader_name(csv->reader), best_line, "no header row has a column '%s'",
			best_missing ?: "");
}

struct csv *csv_attach(struct reader *reader, const char *const *required)
{
	struct csv *csv = alloc_zeroed(1, sizeof(*csv));

	csv->reader = reader;
	if (!find_header(csv, required))
		return csv;
	csv_close(csv);
	return NULL;
}

struct csv *csv_open(const char *path, const char *const *required)
{
	struct reader *reader = reader_open(path);
	struct csv *csv = reader ? csv_attach(reader, required) : NULL;

	if (csv)
		csv->owns_reader = true;
	else
		reader_close(reader);
	return csv;
}

void csv_close(struct csv *csv)
{
	if (!csv)
		return;
	if (csv->owns_reader)
		reader_close(csv->reader);
	free(csv->header_text);
	free(csv->joined);
	free(csv);
}

/* Whether @text ends inside a quoted cell.  A quote in mid-cell, as in 3.5", opens nothing. */
static bool ends_quoted(const char *text, char separator, bool quoted)
{
	bool may_open = !quoted;

	for (; *text; text++) {
		if (*text == '"' && (quoted || may_open)) {
			quoted = !quoted;
			may_open = true;
		} else if (*text != ' ') {
			may_open = *text == separator;
		}
	}
	return quoted;
}

static int read_row(struct csv *csv, char **row)
{
	int got = reader_line(csv->reader, row, NULL);
	const u64 first_line = reader_line_number(csv->reader);

	if (got <= 0 || **row == '#' || !strchr(*row, '"') ||
	    !ends_quoted(*row, csv->separator, false))
		return got;

	free(csv->joined);
	csv->joined = alloc_string(*row);
	do {
		got = reader_line(csv->reader, row, NULL);
		if (got < 0)
			return got;
		if (!got || strlen(csv->joined) > READER_LINE_MAX)
			return error_at(reader_name(csv->reader), first_line,
					"a quote is opened and never closed");
		alloc_append(&csv->joined, "\n%s", *row);
	} while (ends_quoted(*row, csv->separator, true));
	*row = csv->joined;
	return 1;
}

/* Blank rows, and the header again where two files were joined. */
static bool row_is_filler(const struct csv *csv)
{
	bool blank = true, header = true;

	for (unsigned int i = 0; i < csv->nr_cells && (blank || header); i++) {
		blank = blank && !*csv->cells[i];
		header = header && i < csv->nr_columns &&
			 text_same_name(csv->cells[i], csv->names[i]);
	}
	return blank || header;
}

int csv_next(struct csv *csv)
{
	char *row;
	int got;

	while ((got = read_row(csv, &row)) > 0) {
		if (*row == '#')
			continue;
		csv->nr_cells = csv_split(row, csv->separator, csv->cells, CSV_COLUMNS_MAX);
		if (csv->nr_cells > CSV_COLUMNS_MAX)
			return reader_error(csv->reader, "more than %d columns", CSV_COLUMNS_MAX);
		for (unsigned int i = csv->nr_columns; i < csv->nr_cells; i++)
			if (*csv->cells[i])
				return reader_error(csv->reader,
						    "the row has more cells than the header's %u",
						    csv->nr_columns);
		if (!row_is_filler(csv))
			return 1;
	}
	return got;
}

unsigned int csv_column_count(const struct csv *csv)
{
	return csv->nr_columns;
}

const char *csv_column_name(const struct csv *csv, int column)
{
	return column >= 0 && (unsigned int)column < csv->nr_columns ? csv->names[column] : "";
}

const char *csv_text(const struct csv *csv, int column)
{
	return column >= 0 && (unsigned int)column < csv->nr_cells ? csv->cells[column] : "";
}

struct reader *csv_reader(const struct csv *csv)
{
	return csv->reader;
}

int csv_check(const struct csv *csv, int column, const char *phrase)
{
	if (!phrase)
		return 0;
	return reader_error(csv->reader, "%s: '%s' %s", csv_column_name(csv, column),
			    csv_text(csv, column), phrase);
}

int csv_number(const struct csv *csv, int column, double *value)
{
	const char *text = csv_text(csv, column);
	const char *comma = strchr(text, ',');
	__autofree char *copy = NULL;

	if (!comma)
		return csv_check(csv, column, units_parse_real(text, value));

	/* Spreadsheets write semicolons exactly where the comma is decimal. */
	if (csv->separator != ';' && *text != '0' && comma - text <= 3 &&
	    strspn(comma + 1, "0123456789") == 3)
		return csv_check(csv, column,
				 "is ambiguous; use a decimal point and no thousands separator");
	copy = alloc_string(text);
	copy[comma - text] = '.';
	return csv_check(csv, column, units_parse_real(copy, value));
}

void csv_write_text(FILE *out, const char *cell)
{
	__autofree char *printable = text_printable(cell, "\t\n");
	const char *text = printable;
	double number;
	const bool formula = *text && strchr("=+-@\t", *text) && units_parse_real(text, &number);

	if (!formula && !strpbrk(text, SEPARATORS "\"\n") && *text != '#') {
		fputs(text, out);
		return;
	}
	fputs(formula ? "\"'" : "\"", out);
	for (; *text; text++) {
		if (*text == '"')
			fputc('"', out);
		fputc(*text, out);
	}
	fputc('"', out);
}
