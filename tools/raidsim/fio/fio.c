// SPDX-License-Identifier: GPL-2.0-or-later
#include "fio/fio.h"

#include <math.h>
#include <stdlib.h>

#include "files/json.h"
#include "util/alloc.h"
#include "util/text.h"
#include "util/units.h"

/* fio prints a line for every failed request. */
#define COMPLAINT_MAX 1500

static void release(struct fio *fio)
{
	free(fio->child.output);
	free(fio->child.errors);
	free(fio->argv);
}

int fio_start(struct fio *fio)
{
	static const char *const ours[] = { "fio", "--output-format=json", "--eta=never" };
	size_t count = 0;
	int err;

	while (fio->args && fio->args[count])
		count++;
	fio->argv = alloc_zeroed(ARRAY_SIZE(ours) + count + 2, sizeof(*fio->argv));
	memcpy(fio->argv, ours, sizeof(ours));
	for (size_t i = 0; i < count; i++)
		fio->argv[ARRAY_SIZE(ours) + i] = fio->args[i];
	if (fio->job_text)
		fio->argv[ARRAY_SIZE(ours) + count] = "-";
	fio->child = (struct child){
		.argv = fio->argv,
		.env = fio->env,
		.input = fio->job_text,
		.capture = true,
		.capture_errors = true,
		.may_fail = true,
	};
	err = child_start(&fio->child);
	if (err)
		release(fio);
	return err;
}

void fio_stop(struct fio *fio)
{
	fio->stopped = child_running(&fio->child);
	if (fio->stopped)
		child_stop(&fio->child);
}

static u64 add_direction(struct fio_totals *totals, struct json_object *direction,
			 double *latency_sum_ns)
{
	const u64 count = json_find_u64(direction, "total_ios", 0);

	totals->bytes += json_find_u64(direction, "io_bytes", 0);
	totals->runtime_ns =
		max(totals->runtime_ns, json_find_u64(direction, "runtime", 0) * NSEC_PER_MSEC);
	*latency_sum_ns += (double)count * json_find_real(direction, "lat_ns.mean", 0);
	return count;
}

static int add_jobs(struct fio_totals *totals, const char *text)
{
	struct json_object *root = json_parse("fio's output", text);
	struct json_object *jobs;
	double sum_ns = 0;
	u64 count;

	if (!root)
		return ERROR_FAILURE;
	jobs = json_find(root, "jobs") ?: json_find(root, "client_stats");
	count = json_object_is_type(jobs, json_type_array) ? json_object_array_length(jobs) : 0;
	for (size_t i = 0; i < count; i++) {
		struct json_object *job = json_object_array_get_idx(jobs, i);

		if (!strcmp(json_find_text(job, "jobname", ""), "All clients"))
			continue;
		totals->reads += add_direction(totals, json_find(job, "read"), &sum_ns);
		totals->writes += add_direction(totals, json_find(job, "write"), &sum_ns);
		totals->trims += add_direction(totals, json_find(job, "trim"), &sum_ns);
		totals->errors += json_find_u64(job, "total_err", !!json_find_u64(job, "error", 0));
	}
	count = totals->reads + totals->writes + totals->trims;
	totals->mean_ns = count ? sum_ns / (double)count : NAN;
	json_object_put(root);
	return 0;
}

/* fio mixes its remarks into standard output, before the JSON and after it. */
static int read_output(struct fio *fio, struct fio_totals *totals)
{
	const struct child *child = &fio->child;
	char *start = *child->output == '{' ? child->output : strstr(child->output, "\n{");
	char *end = start ? strstr(start, "\n}") : NULL;
	__autofree char *remarks = NULL;
	int err = 0;

	if (end) {
		end[2] = '\0';
		err = add_jobs(totals, start);
		*start = '\0';
	}
	remarks = alloc_printf("%s%s", child->errors, child->output);
	if (!fio->stopped && (child->status || !end))
		return error_report("fio ended with status %d%s:\n%.*s", child->status,
				    end ? "" : " and no results", COMPLAINT_MAX,
				    text_trim(remarks));
	return err;
}

int fio_finish(struct fio *fio, struct fio_totals *totals)
{
	int err = child_wait(&fio->child);

	*totals = (struct fio_totals){ .mean_ns = NAN };
	if (!err)
		err = read_output(fio, totals);
	release(fio);
	return err;
}
