// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/store.h"

#include <math.h>

#include "files/json.h"

/* Up to here a double holds every whole number. */
#define EXACT_MAX 9007199254740992.0

static void add_number(struct json_object *parent, const char *key, double number)
{
	if (number >= 0 && number <= EXACT_MAX && number == floor(number))
		json_add_u64(parent, key, (u64)number);
	else
		json_add_real(parent, key, number);
}

static void add_value(struct json_object *parent, const char *key, const struct result_value *value)
{
	if (value->text)
		json_add_text(parent, key, value->text);
	else
		add_number(parent, key, value->number);
}

static void add_values(struct json_object *parent, const struct result_fields *fields)
{
	for (size_t i = 0; i < fields->count; i++)
		add_value(parent, fields->items[i].key, &fields->items[i].value);
}

static void add_labels(struct json_object *parent, const struct result_fields *fields)
{
	for (size_t i = 0; i < fields->count; i++)
		json_add_text(parent, fields->items[i].key, fields->items[i].label);
}

static void add_texts(struct json_object *array, char *const *texts, size_t count)
{
	for (size_t i = 0; i < count; i++)
		json_add_text(array, NULL, texts[i]);
}

static void add_table(struct json_object *object, const struct result_table *table)
{
	struct json_object *rows;

	json_add_text(object, "title", table->title);
	json_add_bool(object, "bulky", table->bulky);
	add_labels(json_add_object(object, "columns"), &table->columns);
	rows = json_add_array(object, "rows");
	for (size_t row = 0; row < result_table_rows(table); row++) {
		struct json_object *cells = json_add_object(rows, NULL);

		for (size_t column = 0; column < table->columns.count; column++)
			add_value(cells, table->columns.items[column].key,
				  result_table_cell(table, row, column));
	}
}

static void add_axis(struct json_object *object, const struct chart_axis *axis)
{
	json_add_text(object, "label", axis->label);
	json_add_bool(object, "log", axis->log);
}

static void add_series(struct json_object *object, const struct chart_series *series)
{
	struct json_object *x, *y;

	json_add_text(object, "name", series->name);
	json_add_text(object, "style", chart_style_names[series->style]);
	x = json_add_array(object, "x");
	y = json_add_array(object, "y");
	for (size_t i = 0; i < series->nr_points; i++) {
		add_number(x, NULL, series->points[i].x);
		add_number(y, NULL, series->points[i].y);
	}
}

static void add_chart(struct json_object *object, const struct chart *chart)
{
	struct json_object *list;

	json_add_text(object, "title", chart->title);
	add_axis(json_add_object(object, "x"), &chart->x);
	add_axis(json_add_object(object, "y"), &chart->y);
	add_texts(json_add_array(object, "categories"), chart->categories, chart->nr_categories);
	list = json_add_array(object, "marks");
	for (size_t i = 0; i < chart->nr_marks; i++) {
		struct json_object *mark = json_add_object(list, NULL);

		add_number(mark, "x", chart->marks[i].x);
		json_add_text(mark, "label", chart->marks[i].label);
	}
	list = json_add_array(object, "series");
	for (size_t i = 0; i < chart->nr_series; i++)
		add_series(json_add_object(list, NULL), chart->series[i]);
}

static struct json_object *to_json(const struct result *result)
{
	struct json_object *root = json_new_object();
	struct json_object *part;

	json_add_u64(root, RESULT_VERSION_KEY, RESULT_VERSION);
	json_add_text(root, "kind", result->kind);
	json_add_text(root, "title", result->title);
	json_add_text(root, "command", result->command);
	add_values(root, &result->summary);
	add_values(json_add_object(root, "setup"), &result->setup);
	add_texts(json_add_array(root, "notes"), result->notes, result->nr_notes);
	part = json_add_object(root, "labels");
	add_labels(json_add_object(part, "summary"), &result->summary);
	add_labels(json_add_object(part, "setup"), &result->setup);
	part = json_add_object(root, "tables");
	for (size_t i = 0; i < result->nr_tables; i++)
		add_table(json_add_object(part, result->tables[i]->key), result->tables[i]);
	part = json_add_object(root, "charts");
	for (size_t i = 0; i < result->nr_charts; i++)
		add_chart(json_add_object(part, result->charts[i]->key), result->charts[i]);
	return root;
}

void store_print(FILE *out, const struct result *result)
{
	json_print(out, to_json(result));
}

void store_print_line(FILE *out, const struct result *result)
{
	json_print_line(out, to_json(result));
}
