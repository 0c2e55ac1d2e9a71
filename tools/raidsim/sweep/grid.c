// SPDX-License-Identifier: GPL-2.0-or-later
#include "sweep/grid.h"

#include <ctype.h>
#include <stdlib.h>
#include <unistd.h>

#include "experiment/plan.h"
#include "files/csv.h"
#include "files/datadir.h"
#include "util/alloc.h"
#include "util/text.h"

struct values {
	const char **texts;
	size_t count, capacity;
};

bool grid_has_key(const char *name)
{
	return params_has_key(name) || text_same_name(name, GRID_PHASE);
}

char *grid_key(const char *name)
{
	char *key = alloc_string(name);

	for (char *at = key; *at; at++)
		*at = (char)(*at == ' ' || *at == '-' ? '_' : tolower((unsigned char)*at));
	return key;
}

void grid_init(struct grid *grid, struct experiment *experiment)
{
	*grid = (struct grid){
		.experiment = experiment,
		.rows = alloc_zeroed(1, sizeof(*grid->rows)),
		.nr_rows = 1,
	};
}

void grid_destroy(struct grid *grid)
{
	free(grid->rows);
}

bool grid_varies(const struct grid *grid, const char *name)
{
	for (size_t i = 0; i < grid->nr_keys; i++)
		if (text_same_name(grid->keys[i], name))
			return true;
	return false;
}

static char *keep(const struct grid *grid, const char *text)
{
	return experiment_keep(grid->experiment, alloc_string(text));
}

/* Returns NULL, or a phrase about @name that lasts as long as the experiment. */
static const char *add_key(struct grid *grid, const char *name)
{
	__autofree char *known = params_keys();

	if (!grid_has_key(name))
		return experiment_keep(grid->experiment,
				       alloc_printf("is not a setting; these are: %s", known));
	if (grid_varies(grid, name))
		return "varies twice; keep one of the two";
	grid->keys[grid->nr_keys++] = experiment_keep(grid->experiment, grid_key(name));
	return NULL;
}

static const char *check_value(const char *key, const char *value)
{
	struct params scratch = {};

	return strcmp(key, GRID_PHASE) ? params_set(&scratch, key, value) : NULL;
}

static int read_row(struct grid *grid, const struct csv *csv, struct grid_row *row)
{
	const int sizes = csv_column(csv, "sizes");

	/* A row of totals, or a remark below the table, must not pass for a point. */
	if (!*csv_text(csv, sizes))
		return csv_check(csv, sizes, "is empty, but every point needs its sizes");
	for (size_t i = 0; i < grid->nr_keys; i++) {
		const int column = csv_column(csv, grid->keys[i]);

		row->cells[i] = keep(grid, csv_text(csv, column));
		if (*row->cells[i] &&
		    csv_check(csv, column, check_value(grid->keys[i], row->cells[i])))
			return ERROR_FAILURE;
	}
	return 0;
}

static int read_rows(struct grid *grid, struct csv *csv, const char *path)
{
	size_t capacity = 1;
	int found;

	for (int i = 0; i < (int)csv_column_count(csv); i++) {
		const char *name = csv_column_name(csv, i);
		const char *phrase = *name ? add_key(grid, name) : NULL;

		if (phrase)
			return error_at(path, 0, "the column '%s' %s", name, phrase);
	}
	for (grid->nr_rows = 0; (found = csv_next(csv)) > 0; grid->nr_rows++) {
		if (grid->nr_rows == RUN_PLAN_TRIALS_MAX)
			return error_at(path, 0, "has more than %d points; split it",
					RUN_PLAN_TRIALS_MAX);
		grid->rows = alloc_grow(grid->rows, grid->nr_rows, &capacity, sizeof(*grid->rows));
		if (read_row(grid, csv, &grid->rows[grid->nr_rows]))
			return ERROR_FAILURE;
	}
	return found ?: grid->nr_rows ? 0 : error_at(path, 0, "has no point below its header");
}

/* To be freed. */
static char *find_file(const char *name)
{
	__autofree char *jobs = strpbrk(name, "/.") ? NULL : datadir_path(DATADIR_FIO_JOBS);
	__autofree char *shipped = jobs ? alloc_printf("%s/sweeps/%s.csv", jobs, name) : NULL;

	return alloc_string(shipped && !access(shipped, F_OK) ? shipped : name);
}

int grid_read(struct grid *grid, const char *name)
{
	static const char *const required[] = { "sizes", NULL };
	__autofree char *path = find_file(name);
	struct csv *csv = csv_open(path, required);
	int err;

	if (!csv)
		return ERROR_FAILURE;
	err = read_rows(grid, csv, path);
	csv_close(csv);
	return err;
}

static void add_value(struct values *values, const char *text)
{
	values->texts = alloc_grow(values->texts, values->count, &values->capacity, sizeof(text));
	values->texts[values->count++] = text;
}

/* "4K..64K" doubles.  Values keep a suffix only if the range has one: 1024 is not 1K of depth. */
static bool add_range(const struct grid *grid, struct values *values, const char *text)
{
	const char *dots = strstr(text, "..");
	__autofree char *start = dots ? alloc_printf("%.*s", (int)(dots - text), text) : NULL;
	u64 first, last;

	if (!dots || units_parse_size(start, &first) || units_parse_size(dots + 2, &last) ||
	    !first || first > last || last > U64_MAX / 2)
		return false;
	for (u64 value = first; value <= last; value *= 2) {
		const struct length length = { (double)value, LENGTH_BYTES };

		if (strpbrk(text, "KMGkmg"))
			add_value(values, keep(grid, length_text(length, LENGTH_BYTES).text));
		else
			add_value(values,
				  experiment_keep(grid->experiment, alloc_printf("%llu", value)));
	}
	return true;
}

static int multiply(struct grid *grid, const struct values *values)
{
	const char *key = grid->keys[grid->nr_keys - 1];
	const size_t count = grid->nr_rows * values->count;
	struct grid_row *rows;

	for (size_t i = 0; i < values->count; i++) {
		const char *phrase = check_value(key, values->texts[i]);

		if (phrase)
			return error_usage("--vary %s: '%s' %s", key, values->texts[i], phrase);
	}
	if (count > RUN_PLAN_TRIALS_MAX)
		return error_usage("there are more than %d points; vary less at a time",
				   RUN_PLAN_TRIALS_MAX);
	rows = alloc_zeroed(count, sizeof(*rows));
	for (size_t i = 0; i < count; i++) {
		rows[i] = grid->rows[i / values->count];
		rows[i].cells[grid->nr_keys - 1] = values->texts[i % values->count];
	}
	free(grid->rows);
	grid->rows = rows;
	grid->nr_rows = count;
	return 0;
}

int grid_vary(struct grid *grid, const char *text)
{
	const char *separator = strchr(text, ';') ? ";" : ",";
	char *list = keep(grid, text);
	const char *key = text_trim(strsep(&list, "="));
	struct values values = {};
	const char *phrase;
	int err;

	if (!list)
		return error_usage("--vary takes KEY=A,B,C or KEY=FIRST..LAST, not '%s'", text);
	phrase = add_key(grid, key);
	if (phrase)
		return error_usage("--vary: '%s' %s", key, phrase);
	while (list) {
		const char *value = text_trim(strsep(&list, separator));

		if (!add_range(grid, &values, value))
			add_value(&values, value);
	}
	err = multiply(grid, &values);
	free(values.texts);
	return err;
}

char *grid_keys(const struct grid *grid)
{
	char *keys = alloc_string("");

	for (size_t i = 0; i < grid->nr_keys; i++)
		alloc_append(&keys, "%s%s", i ? ", " : "", grid->keys[i]);
	return keys;
}

static size_t count_settings(const struct params *params)
{
	size_t count = 0;

	for (size_t i = 0; i < PARAMS_KEYS_MAX; i++)
		count += !!params->values[i];
	return count;
}

static int fill_choice(const struct grid *grid, const struct grid_row *row, struct choice *choice)
{
	__autofree char *label = alloc_string("");

	choice->params = grid->experiment->defaults;
	for (size_t i = 0; i < grid->nr_keys; i++) {
		const size_t before = count_settings(&choice->params);
		const char *key = grid->keys[i], *value = row->cells[i];

		if (!*value || !strcmp(key, GRID_PHASE))
			continue;
		params_set(&choice->params, key, value);
		if (count_settings(&choice->params) <= before)
			return error_usage(
				"%s varies, but another setting decides it too; drop one", key);
		if (!strcmp(key, "requests"))
			params_set(&choice->params, "predicted_requests", value);
		alloc_append(&label, "%s%s=%s", *label ? " " : "", key, value);
	}
	choice->name = keep(grid, label);
	choice->label = choice->name;
	return 0;
}

int grid_fill_part(const struct grid *grid, struct part *part)
{
	static struct choice only = { .name = "", .label = "" };
	struct axis *across = &part->axes[AXIS_ACROSS];
	int err = 0;

	part->axes[AXIS_PANELS] = (struct axis){ &only, 1 };
	part->axes[AXIS_SERIES] = (struct axis){ &only, 1 };
	*across = (struct axis){ alloc_zeroed(grid->nr_rows, sizeof(only)), grid->nr_rows };
	for (size_t i = 0; i < grid->nr_rows && !err; i++)
		err = fill_choice(grid, &grid->rows[i], &across->choices[i]);
	return err;
}
