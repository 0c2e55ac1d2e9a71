// SPDX-License-Identifier: GPL-2.0-or-later
#include "sweep/input.h"

#include <math.h>
#include <strings.h>

#include "experiment/plan.h"
#include "files/csv.h"
#include "files/json.h"
#include "results/store.h"
#include "sweep/grid.h"
#include "util/alloc.h"

static const char *const required[] = { "request_kib", "mean_ms", NULL };

/* The key of the outcome that a CSV column holds, or NULL if it is a label or of no use. */
static const char *outcome_key(const char *name)
{
	const enum measure measure = outcome_find_measure(name);

	if (measure == MEASURE_REQUEST_KIB || (measure >= MEASURE_IOPS && measure < MEASURES))
		return outcome_measures[measure].key;
	return NULL;
}

static int add_number(struct result_table *points, const struct csv *csv, int column)
{
	double number = NAN;

	if (*csv_text(csv, column) && csv_number(csv, column, &number))
		return ERROR_FAILURE;
	result_cell(points, number);
	return csv_check(csv, column, number < 0 ? "is negative" : NULL);
}

/* The key of a column that says what a point is, to be freed; or NULL. */
static char *label_key(const struct csv *csv, int column)
{
	const char *name = csv_column_name(csv, column);

	if (!*name || outcome_key(name))
		return NULL;
	if (grid_has_key(name) || column < csv_column(csv, "request_kib"))
		return grid_key(name);
	return NULL;
}

static void take_column(struct result_table *points, const char *key, int *columns, int column)
{
	if (!key || result_find_field(&points->columns, key))
		return;
	columns[points->columns.count] = column;
	result_column(points, key, key);
}

static size_t choose_columns(struct result_table *points, const struct csv *csv, int *columns)
{
	for (int i = 0; i < (int)csv_column_count(csv); i++) {
		__autofree char *label = label_key(csv, i);

		take_column(points, label ?: outcome_key(csv_column_name(csv, i)), columns, i);
	}
	return points->columns.count;
}

static int read_csv(struct result_table *points, struct csv *csv, const char *path)
{
	int columns[CSV_COLUMNS_MAX] = {};
	const size_t count = choose_columns(points, csv, columns);
	int found;

	while ((found = csv_next(csv)) > 0) {
		if (result_table_rows(points) == RUN_PLAN_TRIALS_MAX)
			return error_at(path, 0, "has more than %d points; split it",
					RUN_PLAN_TRIALS_MAX);
		for (size_t i = 0; i < count; i++) {
			if (!outcome_key(csv_column_name(csv, columns[i])))
				result_cell_text(points, "%s", csv_text(csv, columns[i]));
			else if (add_number(points, csv, columns[i]))
				return ERROR_FAILURE;
		}
	}
	return found;
}

static struct result *load_csv(const char *path, struct reader *reader)
{
	struct csv *csv = csv_attach(reader, required);
	struct result *result;
	int err;

	if (!csv)
		return NULL;
	result = result_new("sweep", "%s", path);
	err = read_csv(result_table(result, "points", "Points"), csv, path);
	csv_close(csv);
	if (!err)
		return result;
	result_free(result);
	return NULL;
}

/* A job called "II-256k" is of phase II. */
static void add_job(struct result_table *points, struct json_object *job, const char *direction)
{
	struct json_object *totals = json_find(job, direction);
	const double requests = json_find_real(totals, "total_ios", 0);
	const char *name = json_find_text(job, "jobname", "");
	const char *dash = strrchr(name, '-');

	if (requests <= 0 || !strcmp(name, "All clients"))
		return;
	result_cell_text(points, "%.*s", dash ? (int)(dash - name) : 0, name);
	result_cell_text(points, "%s", direction);
	result_cell(points, json_find_real(totals, "io_bytes", NAN) / KIB / requests);
	result_cell(points, json_find_real(totals, "iops", NAN));
	result_cell(points, json_find_real(totals, "lat_ns.mean", NAN) / NSEC_PER_MSEC);
}

static struct result *take_fio(const char *path, struct json_object *jobs)
{
	struct result *result = result_new("sweep", "%s", path);
	struct result_table *points = result_table(result, "points", "Points");

	result_column(points, GRID_PHASE, "Phase");
	result_column(points, "direction", "Direction");
	result_column(points, "request_kib", "Size");
	result_column(points, "iops", "IOPS");
	result_column(points, "mean_ms", "Mean");
	for (size_t i = 0; i < json_object_array_length(jobs); i++) {
		add_job(points, json_object_array_get_idx(jobs, i), "read");
		add_job(points, json_object_array_get_idx(jobs, i), "write");
	}
	return result;
}

static struct result *load_json(const char *path, struct reader *reader)
{
	struct json_object *root = json_read(reader);
	struct json_object *jobs = json_find(root, "jobs") ?: json_find(root, "client_stats");
	struct result *result = NULL;

	if (json_find(root, "fio version") && json_object_is_type(jobs, json_type_array))
		result = take_fio(path, jobs);
	else if (root)
		result = store_from_json(path, root);
	json_object_put(root);
	return result;
}

/* The name counts only so that a damaged FILE.json gets the right complaint. */
static struct result *load(const char *path)
{
	struct reader *reader = reader_open(path);
	const int json = reader ? json_is_next(reader) : ERROR_FAILURE;
	struct result *result = NULL;

	if (json > 0 || (!json && !strcasecmp(strrchr(path, '.') ?: "", ".json")))
		result = load_json(path, reader);
	else if (!json)
		result = load_csv(path, reader);
	reader_close(reader);
	return result;
}

struct result *sweep_input_load(const char *path)
{
	struct result *result = load(path);
	const struct result_table *points = result ? result_find_table(result, "points") : NULL;

	if (!result || (points && !strcmp(result->kind, "sweep") &&
			result_table_rows(points) <= RUN_PLAN_TRIALS_MAX))
		return result;
	error_at(path, 0, "is not a sweep of at most %d points; make one with 'raidsim sweep'",
		 RUN_PLAN_TRIALS_MAX);
	result_free(result);
	return NULL;
}
