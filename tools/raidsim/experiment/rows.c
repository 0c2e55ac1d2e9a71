// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/rows.h"

#include "util/alloc.h"
#include "util/text.h"

const enum measure rows_measures[ROWS_MEASURES] = {
	MEASURE_MIB_S,
	MEASURE_MEAN_MS,
	MEASURE_P90_MS,
};

static const char *const required[] = {
	"id", "level", "data_disks", "unit_kib", "read_pct", "sizes", "placement", NULL,
};

static const struct column {
	const char *name;
	const char *key;
	const char *unit; /* NULL for a column of text */
	bool load; /* a row has exactly one of these */
} columns[] = {
	{ "level", "level", NULL, false },  { "data_disks", "data_disks", "", false },
	{ "unit_kib", "unit", "K", false }, { "read_pct", "reads", "%", false },
	{ "sizes", "sizes", NULL, false },  { "placement", "placement", NULL, false },
	{ "depth", "depth", "", true },	    { "p90_target_ms", "target", "ms", true },
};

/* R, pandas and people each have their own word for an empty cell. */
static bool is_filled(const struct csv *csv, const char *name)
{
	static const char *const blanks[] = { "", "-", "NA", "N/A", "NaN", "null" };

	for (size_t i = 0; i < ARRAY_SIZE(blanks); i++)
		if (text_same_name(csv_text(csv, csv_column(csv, name)), blanks[i]))
			return false;
	return true;
}

static bool ends_with(const char *text, const char *end)
{
	return *end && strlen(text) > strlen(end) &&
	       !strcmp(text + strlen(text) - strlen(end), end);
}

static int take_cell(struct experiment *experiment, const struct csv *csv,
		     const struct column *column, struct params *params)
{
	const int index = csv_column(csv, column->name);
	const char *text = csv_text(csv, index);
	double number;
	char *value;

	if (!is_filled(csv, column->name))
		return column->load ? 0 :
				      reader_error(csv_reader(csv), "%s is empty", column->name);
	if (!strcmp(column->key, "level") && ends_with(text, ".0"))
		value = alloc_printf("%.*s", (int)strcspn(text, "."), text);
	else if (!column->unit || ends_with(text, column->unit))
		value = alloc_string(text);
	else if (!csv_number(csv, index, &number))
		value = alloc_printf("%.15g%s", number, column->unit);
	else
		return ERROR_FAILURE;
	return csv_check(csv, index,
			 params_set(params, column->key, experiment_keep(experiment, value)));
}

/* The cell names a set of the experiment. */
static int take_channels(const struct experiment *experiment, const struct csv *csv,
			 struct params *params)
{
	const int index = csv_column(csv, "channels");
	const struct choice *set = experiment_find_set(experiment, csv_text(csv, index));

	if (set)
		params_merge(params, &set->params);
	if (set || !is_filled(csv, "channels"))
		return 0;
	return csv_check(csv, index, "is no [set] of the experiment, such as own or shared");
}

static int take_published(const struct csv *csv, enum measure measure, struct outcome *published)
{
	const char *name = outcome_measures[measure].key;
	const int index = csv_column(csv, name);
	double *value = &published->values[measure];

	if (!is_filled(csv, name))
		return 0;
	published->state = OUTCOME_STEADY;
	return csv_number(csv, index, value) ?:
		       csv_check(csv, index, *value > 0 ? NULL : "is not above 0");
}

struct csv *rows_open(const char *path)
{
	return csv_open(path, required);
}

int rows_take(struct experiment *experiment, const struct csv *csv, struct trial *trial)
{
	int err = 0;

	trial->id = experiment_keep(experiment, alloc_string(csv_text(csv, csv_column(csv, "id"))));
	if (!*trial->id)
		return reader_error(csv_reader(csv), "id is empty");
	if (is_filled(csv, "depth") == is_filled(csv, "p90_target_ms"))
		return reader_error(csv_reader(csv), "fill in either depth or p90_target_ms");
	for (size_t i = 0; i < ARRAY_SIZE(columns) && !err; i++)
		err = take_cell(experiment, csv, &columns[i], &trial->params);
	for (int i = 0; i < ROWS_MEASURES && !err; i++)
		err = take_published(csv, rows_measures[i], &trial->published);
	return err ?: take_channels(experiment, csv, &trial->params);
}
