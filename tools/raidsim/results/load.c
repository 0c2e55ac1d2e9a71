// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The reading half of store.h.  Only the first fault is reported; after it each
 * getter returns something harmless, so that no caller has to check.
 */
#include <math.h>
#include <stdlib.h>

#include "files/json.h"
#include "results/store.h"
#include "util/alloc.h"

/* Of fields, tables, charts, series, categories and marks: all are searched one by one. */
#define LIST_MAX 10000

struct loader {
	const char *path;
	const char *part; /* the table or chart being read */
	int err;
};

static void fault(struct loader *loader, const char *key, const char *phrase)
{
	if (!loader->err)
		loader->err = error_at(loader->path, 0, "damaged result: \"%s\" in %s %s", key,
				       loader->part, phrase);
}

static struct json_object *typed(struct loader *loader, struct json_object *value, const char *key,
				 enum json_type type)
{
	__autofree char *phrase = NULL;

	if (!loader->err && json_object_is_type(value, type))
		return value;
	phrase = alloc_printf("is missing or is no %s", json_type_to_name(type));
	fault(loader, key, phrase);
	return NULL;
}

static struct json_object *get(struct loader *loader, struct json_object *parent, const char *key,
			       enum json_type type)
{
	return typed(loader, json_object_object_get(parent, key), key, type);
}

static const char *as_text(struct loader *loader, struct json_object *value, const char *key)
{
	value = typed(loader, value, key, json_type_string);
	return value ? json_object_get_string(value) : "";
}

static const char *get_text(struct loader *loader, struct json_object *parent, const char *key)
{
	return as_text(loader, json_object_object_get(parent, key), key);
}

static bool get_bool(struct loader *loader, struct json_object *parent, const char *key)
{
	return json_object_get_boolean(get(loader, parent, key, json_type_boolean));
}

static double as_number(struct loader *loader, struct json_object *value, const char *key)
{
	if (json_object_is_type(value, json_type_int) ||
	    json_object_is_type(value, json_type_double))
		return json_object_get_double(value);
	if (value)
		fault(loader, key, "is no number");
	return NAN;
}

/* The text of the value is borrowed. */
static struct result_value get_value(struct loader *loader, struct json_object *parent,
				     const char *key)
{
	struct json_object *value = NULL;

	if (!json_object_object_get_ex(parent, key, &value))
		fault(loader, key, "is missing");
	if (json_object_is_type(value, json_type_string))
		return (struct result_value){ (char *)json_object_get_string(value), NAN };
	return (struct result_value){ NULL, as_number(loader, value, key) };
}

static size_t length(struct json_object *array)
{
	return array ? json_object_array_length(array) : 0;
}

static struct json_object *get_list(struct loader *loader, struct json_object *parent,
				    const char *key)
{
	struct json_object *list = get(loader, parent, key, json_type_array);

	if (length(list) <= LIST_MAX)
		return list;
	fault(loader, key, "has over 10000 entries");
	return NULL;
}

/* The first entry of the object @key. */
static struct lh_entry *get_entries(struct loader *loader, struct json_object *parent,
				    const char *key)
{
	struct json_object *object = get(loader, parent, key, json_type_object);

	if (object && json_object_object_length(object) > LIST_MAX)
		fault(loader, key, "has over 10000 entries");
	return loader->err ? NULL : lh_table_head(json_object_get_object(object));
}

static void load_summary(struct loader *loader, struct json_object *root, struct result *result)
{
	struct json_object *labels = get(loader, root, "labels", json_type_object);

	for (struct lh_entry *at = get_entries(loader, labels, "summary"); at; at = at->next) {
		const char *key = lh_entry_k(at);
		const char *label = as_text(loader, lh_entry_v(at), key);
		const struct result_value value = get_value(loader, root, key);

		if (result_key_reserved(key))
			fault(loader, key, "cannot be a figure");
		else if (value.text)
			result_figure_text(result, key, label, "%s", value.text);
		else
			result_figure(result, key, label, value.number);
	}
}

static void load_setup(struct loader *loader, struct json_object *root, struct result *result)
{
	struct json_object *labels = get(loader, root, "labels", json_type_object);
	struct json_object *setup = get(loader, root, "setup", json_type_object);

	for (struct lh_entry *at = get_entries(loader, labels, "setup"); at; at = at->next) {
		const char *key = lh_entry_k(at);
		const char *label = as_text(loader, lh_entry_v(at), key);
		const struct result_value value = get_value(loader, setup, key);

		if (value.text)
			result_setup(result, key, label, "%s", value.text);
		else
			result_setup_number(result, key, label, value.number);
	}
}

static void load_table(struct loader *loader, struct json_object *object, const char *key,
		       struct result *result)
{
	struct result_table *table = result_table(result, key, get_text(loader, object, "title"));
	struct json_object *rows = get(loader, object, "rows", json_type_array);

	table->bulky = get_bool(loader, object, "bulky");
	for (struct lh_entry *at = get_entries(loader, object, "columns"); at; at = at->next)
		result_column(table, lh_entry_k(at), as_text(loader, lh_entry_v(at), "columns"));
	for (size_t row = 0; row < length(rows) && !loader->err; row++) {
		for (size_t column = 0; column < table->columns.count; column++) {
			const struct result_value value =
				get_value(loader, json_object_array_get_idx(rows, row),
					  table->columns.items[column].key);

			if (value.text)
				result_cell_text(table, "%s", value.text);
			else
				result_cell(table, value.number);
		}
	}
}

static enum chart_style get_style(struct loader *loader, struct json_object *object)
{
	const char *name = get_text(loader, object, "style");

	for (enum chart_style style = 0; style < CHART_STYLES; style++)
		if (!strcmp(name, chart_style_names[style]))
			return style;
	fault(loader, "style", "is unknown");
	return CHART_LINE;
}

static void load_series(struct loader *loader, struct json_object *object, struct chart *chart)
{
	const char *name = get_text(loader, object, "name");
	struct chart_series *series = chart_series(chart, get_style(loader, object), "%s", name);
	struct json_object *x = get(loader, object, "x", json_type_array);
	struct json_object *y = get(loader, object, "y", json_type_array);

	if (length(x) != length(y))
		fault(loader, "y", "is not as long as \"x\"");
	for (size_t i = 0; i < length(x) && !loader->err; i++)
		chart_point(series, as_number(loader, json_object_array_get_idx(x, i), "x"),
			    as_number(loader, json_object_array_get_idx(y, i), "y"));
}

static void load_chart(struct loader *loader, struct json_object *object, const char *key,
		       struct result *result)
{
	struct json_object *x = get(loader, object, "x", json_type_object);
	struct json_object *y = get(loader, object, "y", json_type_object);
	struct chart *chart =
		result_chart(result, key, get_text(loader, object, "title"),
			     get_text(loader, x, "label"), get_text(loader, y, "label"));
	struct json_object *list = get_list(loader, object, "categories");

	chart->x.log = get_bool(loader, x, "log");
	chart->y.log = get_bool(loader, y, "log");
	for (size_t i = 0; i < length(list); i++)
		chart_category(chart,
			       as_text(loader, json_object_array_get_idx(list, i), "categories"));
	if (chart->nr_categories != length(list))
		fault(loader, "categories", "repeats a name");
	list = get_list(loader, object, "marks");
	for (size_t i = 0; i < length(list); i++) {
		struct json_object *mark = json_object_array_get_idx(list, i);

		chart_mark(chart, as_number(loader, json_object_object_get(mark, "x"), "x"),
			   get_text(loader, mark, "label"));
	}
	list = get_list(loader, object, "series");
	for (size_t i = 0; i < length(list); i++)
		load_series(loader, json_object_array_get_idx(list, i), chart);
}

static void load_parts(struct loader *loader, struct json_object *root, const char *key,
		       void (*load)(struct loader *loader, struct json_object *object,
				    const char *key, struct result *result),
		       struct result *result)
{
	const char *outer = loader->part;

	for (struct lh_entry *at = get_entries(loader, root, key); at; at = at->next) {
		__autofree char *part = alloc_printf("%s.%s", key, (const char *)lh_entry_k(at));

		loader->part = part;
		load(loader, lh_entry_v(at), lh_entry_k(at), result);
		loader->part = outer;
	}
}

static struct result *load_result(const char *path, struct json_object *root)
{
	struct loader loader = { .path = path, .part = "the top level" };
	const char *kind = get_text(&loader, root, "kind");
	struct result *result = result_new(kind, "%s", get_text(&loader, root, "title"));
	struct json_object *notes = get_list(&loader, root, "notes");

	free(result->command);
	result->command = alloc_string(get_text(&loader, root, "command"));
	for (size_t i = 0; i < length(notes); i++)
		result_note(result, "%s",
			    as_text(&loader, json_object_array_get_idx(notes, i), "notes"));
	load_summary(&loader, root, result);
	load_setup(&loader, root, result);
	load_parts(&loader, root, "tables", load_table, result);
	load_parts(&loader, root, "charts", load_chart, result);
	if (!loader.err)
		return result;
	result_free(result);
	return NULL;
}

struct result *store_from_json(const char *path, struct json_object *root)
{
	const u64 version = json_find_u64(root, RESULT_VERSION_KEY, 0);

	if (!version)
		error_at(path, 0, "not a raidsim result; save one with --output FILE.json");
	else if (version > RESULT_VERSION)
		error_at(path, 0, "results format %llu needs a newer raidsim; this one reads %d",
			 version, RESULT_VERSION);
	else
		return load_result(path, root);
	return NULL;
}

struct result *store_load(const char *path)
{
	struct reader *reader = reader_open(path);
	struct json_object *root = reader ? json_read(reader) : NULL;
	struct result *result = root ? store_from_json(reader_name(reader), root) : NULL;

	json_object_put(root);
	reader_close(reader);
	return result;
}
