// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/result.h"

#include <assert.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "results/latency.h"
#include "util/alloc.h"
#include "util/units.h"

#define SHELL_PLAIN "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789%+,-./:=@_"

/* A share of 0 stands for the mean. */
static const struct {
	const char *key;
	const char *label;
	double share;
} statistics[] = {
	{ "mean_ms", "Mean", 0 },
	{ "p50_ms", "Median", 0.5 },
	{ "p90_ms", "90th percentile", 0.9 },
	{ "p99_ms", "99th percentile", 0.99 },
	{ "max_ms", "Slowest", 1 },
};

static void append_shell_word(char **command, const char *word)
{
	if (*word && !word[strspn(word, SHELL_PLAIN)]) {
		alloc_append(command, " %s", word);
		return;
	}
	alloc_append(command, " '");
	for (; *word; word++) {
		if (*word == '\'')
			alloc_append(command, "'\\''");
		else
			alloc_append(command, "%c", *word);
	}
	alloc_append(command, "'");
}

/* The kernel's copy keeps the order in which the words were typed; argv has been permuted. */
static char *own_command(void)
{
	char *command = alloc_string(program_invocation_short_name);
	FILE *words = fopen("/proc/self/cmdline", "re");
	__autofree char *word = NULL;
	size_t size = 0;

	if (!words)
		return command;
	for (bool first = true; getdelim(&word, &size, '\0', words) > 0; first = false)
		if (!first)
			append_shell_word(&command, word);
	fclose(words);
	return command;
}

struct result *result_new(const char *kind, const char *title, ...)
{
	struct result *result = alloc_zeroed(1, sizeof(*result));
	va_list args;

	va_start(args, title);
	result->title = alloc_vprintf(title, args);
	va_end(args);
	result->kind = alloc_string(kind);
	result->command = own_command();
	return result;
}

static void free_fields(struct result_fields *fields)
{
	for (size_t i = 0; i < fields->count; i++) {
		free(fields->items[i].key);
		free(fields->items[i].label);
		free(fields->items[i].value.text);
	}
	free(fields->items);
}

static void free_table(struct result_table *table)
{
	for (size_t i = 0; i < table->nr_cells; i++)
		free(table->cells[i].text);
	free(table->cells);
	free_fields(&table->columns);
	free(table->key);
	free(table->title);
	free(table);
}

void result_free(struct result *result)
{
	if (!result)
		return;
	for (size_t i = 0; i < result->nr_tables; i++)
		free_table(result->tables[i]);
	for (size_t i = 0; i < result->nr_charts; i++)
		chart_free(result->charts[i]);
	for (size_t i = 0; i < result->nr_notes; i++)
		free(result->notes[i]);
	free_fields(&result->setup);
	free_fields(&result->summary);
	free(result->tables);
	free(result->charts);
	free(result->notes);
	free(result->kind);
	free(result->title);
	free(result->command);
	free(result);
}

/* Takes over @text. */
static void put_field(struct result_fields *fields, const char *key, const char *label, char *text,
		      double number)
{
	const struct result_field *old = result_find_field(fields, key);
	const size_t at = old ? (size_t)(old - fields->items) : fields->count;

	if (old) {
		free(old->value.text);
	} else {
		fields->items = alloc_resize(fields->items, ++fields->count, sizeof(*old));
		fields->items[at].key = alloc_string(key);
		fields->items[at].label = alloc_string(label);
	}
	fields->items[at].value.text = text;
	fields->items[at].value.number = number;
}

bool result_is_tie(double a, double b)
{
	return fabs(a - b) <= RESULT_TIE_PCT / 100.0 * fmin(fabs(a), fabs(b));
}

bool result_key_reserved(const char *key)
{
	static const char *const reserved[] = {
		RESULT_VERSION_KEY, "kind",   "title",	"command", "setup",
		"labels",	    "tables", "charts", "notes",
	};

	for (size_t i = 0; i < ARRAY_SIZE(reserved); i++)
		if (!strcmp(key, reserved[i]))
			return true;
	return false;
}

void result_setup(struct result *result, const char *key, const char *label, const char *format,
		  ...)
{
	va_list args;

	va_start(args, format);
	put_field(&result->setup, key, label, alloc_vprintf(format, args), NAN);
	va_end(args);
}

void result_setup_number(struct result *result, const char *key, const char *label, double number)
{
	put_field(&result->setup, key, label, NULL, number);
}

void result_figure(struct result *result, const char *key, const char *label, double number)
{
	assert(!result_key_reserved(key));
	put_field(&result->summary, key, label, NULL, number);
}

void result_figure_text(struct result *result, const char *key, const char *label,
			const char *format, ...)
{
	va_list args;

	assert(!result_key_reserved(key));
	va_start(args, format);
	put_field(&result->summary, key, label, alloc_vprintf(format, args), NAN);
	va_end(args);
}

static double statistic_ms(const struct latency *latency, double share)
{
	return (share > 0 ? latency_quantile_ns(latency, share) : latency_mean_ns(latency)) /
	       NSEC_PER_MSEC;
}

void result_latency_figures(struct result *result, const struct latency *latency)
{
	result_figure(result, "mean_ms", "Mean response time", statistic_ms(latency, 0));
	result_figure(result, "stddev_ms", "Standard deviation",
		      sqrt(latency_variance_ns2(latency)) / NSEC_PER_MSEC);
	for (size_t i = 1; i < ARRAY_SIZE(statistics); i++)
		result_figure(result, statistics[i].key, statistics[i].label,
			      statistic_ms(latency, statistics[i].share));
}

void result_note(struct result *result, const char *format, ...)
{
	va_list args;

	result->notes = alloc_resize(result->notes, result->nr_notes + 1, sizeof(char *));
	va_start(args, format);
	result->notes[result->nr_notes++] = alloc_vprintf(format, args);
	va_end(args);
}

struct result_table *result_table(struct result *result, const char *key, const char *title)
{
	struct result_table *table = alloc_zeroed(1, sizeof(*table));

	assert(!result_find_table(result, key));
	table->key = alloc_string(key);
	table->title = alloc_string(title);
	result->tables = alloc_resize(result->tables, result->nr_tables + 1, sizeof(void *));
	result->tables[result->nr_tables++] = table;
	return table;
}

void result_column(struct result_table *table, const char *key, const char *label)
{
	assert(!table->nr_cells && !result_find_field(&table->columns, key));
	put_field(&table->columns, key, label, NULL, NAN);
}

static struct result_value *add_cell(struct result_table *table)
{
	table->cells =
		alloc_grow(table->cells, table->nr_cells, &table->capacity, sizeof(*table->cells));
	return &table->cells[table->nr_cells++];
}

void result_cell(struct result_table *table, double number)
{
	*add_cell(table) = (struct result_value){ NULL, number };
}

void result_cell_text(struct result_table *table, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	*add_cell(table) = (struct result_value){ alloc_vprintf(format, args), NAN };
	va_end(args);
}

void result_latency_columns(struct result_table *table)
{
	/* A column is headed by the short form that its key starts with: "p90". */
	for (size_t i = 0; i < ARRAY_SIZE(statistics); i++) {
		const char *key = statistics[i].key;
		__autofree char *label = alloc_printf("%.*s", (int)strcspn(key, "_"), key);

		result_column(table, key, label);
	}
}

void result_latency_cells(struct result_table *table, const struct latency *latency)
{
	for (size_t i = 0; i < ARRAY_SIZE(statistics); i++)
		result_cell(table, statistic_ms(latency, statistics[i].share));
}

struct chart *result_chart(struct result *result, const char *key, const char *title,
			   const char *x_label, const char *y_label)
{
	assert(!result_find_chart(result, key));
	result->charts = alloc_resize(result->charts, result->nr_charts + 1, sizeof(void *));
	result->charts[result->nr_charts] = chart_new(key, title, x_label, y_label);
	return result->charts[result->nr_charts++];
}

const struct result_field *result_find_field(const struct result_fields *fields, const char *key)
{
	for (size_t i = 0; i < fields->count; i++)
		if (!strcmp(fields->items[i].key, key))
			return &fields->items[i];
	return NULL;
}

const struct result_table *result_find_table(const struct result *result, const char *key)
{
	for (size_t i = 0; i < result->nr_tables; i++)
		if (!strcmp(result->tables[i]->key, key))
			return result->tables[i];
	return NULL;
}

const struct chart *result_find_chart(const struct result *result, const char *key)
{
	for (size_t i = 0; i < result->nr_charts; i++)
		if (!strcmp(result->charts[i]->key, key))
			return result->charts[i];
	return NULL;
}

void result_gather_fields(struct result_fields *all, const struct result_fields *fields)
{
	for (size_t i = 0; i < fields->count; i++) {
		if (result_find_field(all, fields->items[i].key))
			continue;
		all->items = alloc_resize(all->items, all->count + 1, sizeof(*all->items));
		all->items[all->count++] = fields->items[i];
	}
}

size_t result_table_rows(const struct result_table *table)
{
	return table->columns.count ? table->nr_cells / table->columns.count : 0;
}

const struct result_value *result_table_cell(const struct result_table *table, size_t row,
					     size_t column)
{
	return &table->cells[row * table->columns.count + column];
}
