// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/sentence.h"

#include <math.h>

#include "results/display.h"
#include "util/alloc.h"

static struct result_value find_value(const struct sentence *sentence, const char *key)
{
	const struct result_table *table = sentence->table;
	const struct result_field *field;

	if (table)
		field = result_find_field(&table->columns, key);
	else
		field = result_find_field(&sentence->result->summary, key) ?:
				result_find_field(&sentence->result->setup, key);
	if (!field)
		return (struct result_value){ NULL, NAN };
	return table ? *result_table_cell(table, sentence->row, field - table->columns.items) :
		       field->value;
}

double sentence_number(const struct sentence *sentence, const char *key)
{
	return find_value(sentence, key).number;
}

const char *sentence_text(const struct sentence *sentence, const char *key)
{
	return find_value(sentence, key).text ?: "";
}

static bool add_value(char **text, const struct sentence *sentence, char *key)
{
	const struct result_field field = { key, "", find_value(sentence, key) };
	const char *unit = field.value.text ? "" : display_field_unit(&field);
	__autofree char *value = display_rounded(key, &field.value);

	alloc_append(text, "%s%s%s", value, *unit && !strchr("%/", *unit) ? " " : "", unit);
	return field.value.text ? *value : isfinite(field.value.number);
}

bool sentence_add(struct sentence *sentence, const char *pattern)
{
	__autofree char *copy = alloc_string(pattern);
	__autofree char *text = NULL;

	for (char *rest = copy; rest;) {
		alloc_append(&text, "%s", strsep(&rest, "{"));
		if (rest && !add_value(&text, sentence, strsep(&rest, "}")))
			return false;
	}
	alloc_append(&sentence->text, "%s", text);
	return true;
}

bool sentence_add_row(struct sentence *sentence, const struct result_table *table, size_t row,
		      const char *pattern)
{
	struct sentence inner = { sentence->result, table, row, sentence->text };
	const bool added = table && row < result_table_rows(table) && sentence_add(&inner, pattern);

	sentence->text = inner.text;
	return added;
}
