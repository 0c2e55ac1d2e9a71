// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/print.h"

#include <math.h>
#include <stdlib.h>

#include "files/csv.h"
#include "results/display.h"
#include "util/alloc.h"
#include "util/text.h"

static int text_width(const char *text)
{
	int width = 0;

	for (; *text; text++)
		width += (*text & 0xc0) != 0x80;
	return width;
}

/* A name from a file must not steer the terminal. */
static void put_text(FILE *out, const char *text)
{
	__autofree char *printable = text_printable(text, "");

	fputs(printable, out);
}

static void put_fields(FILE *out, const struct result_fields *fields)
{
	int width = 0;

	for (size_t i = 0; i < fields->count; i++)
		width = max(width, text_width(fields->items[i].label));
	for (size_t i = 0; i < fields->count; i++) {
		const struct result_field *field = &fields->items[i];
		const char *unit = isfinite(field->value.number) ? display_field_unit(field) : "";
		__autofree char *value = display_field(field);

		fputs("  ", out);
		put_text(out, field->label);
		fprintf(out, "%*s", width - text_width(field->label) + 2, "");
		put_text(out, value);
		fprintf(out, "%s%s\n", *unit && !strchr("%/", *unit) ? " " : "", unit);
	}
}

/* Leaves no blanks at the end of the line. */
static void put_line(FILE *out, char *const *texts, const int *widths,
		     const struct display_column *columns, size_t count)
{
	int blanks = 0;

	for (size_t i = 0; i < count; i++) {
		const int spare = widths[i] - text_width(texts[i]);

		blanks += 2 + (columns[i].text ? 0 : spare);
		if (*texts[i]) {
			fprintf(out, "%*s", blanks, "");
			put_text(out, texts[i]);
			blanks = 0;
		}
		blanks += columns[i].text ? spare : 0;
	}
	fputc('\n', out);
}

void print_text_table(FILE *out, const struct result_table *table)
{
	enum {
		LABELS,
		UNITS,
		FIRST_ROW
	};
	const size_t count = table->columns.count;
	const size_t lines = FIRST_ROW + result_table_rows(table);
	__autofree struct display_column *columns = display_columns(table);
	__autofree char **texts = alloc_zeroed(lines * count, sizeof(char *));
	__autofree int *widths = alloc_zeroed(count, sizeof(int));
	bool has_units = false;

	for (size_t i = 0; i < count; i++) {
		texts[LABELS * count + i] = alloc_string(table->columns.items[i].label);
		texts[UNITS * count + i] =
			alloc_string(display_field_unit(&table->columns.items[i]));
		has_units = has_units || *texts[UNITS * count + i];
		for (size_t line = FIRST_ROW; line < lines; line++)
			texts[line * count + i] = display_cell(
				&columns[i], result_table_cell(table, line - FIRST_ROW, i));
		for (size_t line = 0; line < lines; line++)
			widths[i] = max(widths[i], text_width(texts[line * count + i]));
	}
	put_text(out, table->title);
	fputc('\n', out);
	for (size_t line = 0; line < lines; line++)
		if (line != UNITS || has_units)
			put_line(out, &texts[line * count], widths, columns, count);
	for (size_t i = 0; i < lines * count; i++)
		free(texts[i]);
}

void print_text(FILE *out, const struct result *result)
{
	put_text(out, result->title);
	fputc('\n', out);
	put_fields(out, &result->setup);
	if (result->setup.count && result->summary.count)
		fputc('\n', out);
	put_fields(out, &result->summary);
	for (size_t i = 0; i < result->nr_tables; i++) {
		if (result->tables[i]->bulky || !result->tables[i]->nr_cells)
			continue;
		fputc('\n', out);
		print_text_table(out, result->tables[i]);
	}
	for (size_t i = 0; i < result->nr_notes; i++) {
		fputs(i ? "Note: " : "\nNote: ", out);
		put_text(out, result->notes[i]);
		fputc('\n', out);
	}
}

/* Starts a line with the column of names, which only several runs have. */
static void put_csv_run(FILE *out, const char *name, size_t nr_runs)
{
	if (nr_runs > 1) {
		csv_write_text(out, name);
		fputc(',', out);
	}
}

static void put_csv_number(FILE *out, double number)
{
	if (isfinite(number))
		fprintf(out, "%.*g", number == floor(number) ? 17 : 9, number);
}

static void put_csv_header(FILE *out, const struct result_fields *columns, size_t nr_runs)
{
	put_csv_run(out, "run", nr_runs);
	for (size_t i = 0; i < columns->count; i++) {
		fputs(i ? "," : "", out);
		csv_write_text(out, columns->items[i].key);
	}
	fputc('\n', out);
}

/* The values of the @wanted keys: from @cells, a row under @fields, or else from @fields itself. */
static void put_csv_row(FILE *out, const struct result_fields *wanted,
			const struct result_fields *fields, const struct result_value *cells)
{
	for (size_t i = 0; i < wanted->count; i++) {
		const struct result_field *field = result_find_field(fields, wanted->items[i].key);
		const struct result_value *value;

		fputs(i ? "," : "", out);
		if (!field)
			continue;
		value = cells ? &cells[field - fields->items] : &field->value;
		if (value->text)
			csv_write_text(out, value->text);
		else
			put_csv_number(out, value->number);
	}
	fputc('\n', out);
}

static void put_csv_fields(FILE *out, const struct result_run *runs, size_t nr_runs,
			   const char *table_key)
{
	struct result_fields columns = {};

	for (size_t i = 0; i < nr_runs; i++) {
		const struct result_table *table =
			table_key ? result_find_table(runs[i].result, table_key) : NULL;

		if (table || !table_key)
			result_gather_fields(&columns,
					     table ? &table->columns : &runs[i].result->summary);
	}
	put_csv_header(out, &columns, nr_runs);
	for (size_t i = 0; i < nr_runs && !table_key; i++) {
		put_csv_run(out, runs[i].name, nr_runs);
		put_csv_row(out, &columns, &runs[i].result->summary, NULL);
	}
	for (size_t i = 0; i < nr_runs && table_key; i++) {
		const struct result_table *table = result_find_table(runs[i].result, table_key);

		for (size_t row = 0; table && row < result_table_rows(table); row++) {
			put_csv_run(out, runs[i].name, nr_runs);
			put_csv_row(out, &columns, &table->columns,
				    result_table_cell(table, row, 0));
		}
	}
	free(columns.items);
}

static void put_csv_point(FILE *out, const struct chart *chart, const char *series,
			  const struct chart_point *point)
{
	const char *category = chart_category_name(chart, point->x);

	csv_write_text(out, series);
	fputc(',', out);
	if (category)
		csv_write_text(out, category);
	else
		put_csv_number(out, point->x);
	fputc(',', out);
	put_csv_number(out, point->y);
	fputc('\n', out);
}

static void put_csv_points(FILE *out, const struct chart *chart, const char *run, size_t nr_runs)
{
	for (size_t i = 0; i < chart->nr_series; i++) {
		const struct chart_series *series = chart->series[i];

		for (size_t at = 0; at < series->nr_points; at++) {
			put_csv_run(out, run, nr_runs);
			put_csv_point(out, chart, series->name, &series->points[at]);
		}
	}
}

void print_csv_figure(FILE *out, const struct chart *chart)
{
	fputs("series,", out);
	csv_write_text(out, *chart->x.label ? chart->x.label : "x");
	fputc(',', out);
	csv_write_text(out, *chart->y.label ? chart->y.label : "y");
	fputc('\n', out);
	put_csv_points(out, chart, "", 1);
}

static void put_csv_chart(FILE *out, const struct result_run *runs, size_t nr_runs, const char *key)
{
	put_csv_run(out, "run", nr_runs);
	fputs("series,x,y\n", out);
	for (const struct result_run *run = runs; run < runs + nr_runs; run++) {
		const struct chart *chart = result_find_chart(run->result, key);

		if (chart)
			put_csv_points(out, chart, run->name, nr_runs);
	}
}

static int refuse_key(const struct result *result, const char *key)
{
	__autofree char *keys = alloc_string("summary");

	for (size_t i = 0; i < result->nr_tables; i++)
		alloc_append(&keys, ", %s", result->tables[i]->key);
	for (size_t i = 0; i < result->nr_charts; i++)
		alloc_append(&keys, ", %s", result->charts[i]->key);
	return error_report("no table or chart is called '%s'; choose from %s", key, keys);
}

int print_csv(FILE *out, const struct result_run *runs, size_t nr_runs, const char *key)
{
	const struct result *first = runs[0].result;

	if (!key)
		key = first->nr_tables ? first->tables[0]->key : "summary";
	for (size_t i = 0; i < nr_runs; i++) {
		if (result_find_table(runs[i].result, key)) {
			put_csv_fields(out, runs, nr_runs, key);
			return 0;
		}
		if (result_find_chart(runs[i].result, key)) {
			put_csv_chart(out, runs, nr_runs, key);
			return 0;
		}
	}
	if (strcmp(key, "summary") != 0)
		return refuse_key(first, key);
	put_csv_fields(out, runs, nr_runs, NULL);
	return 0;
}
