// SPDX-License-Identifier: GPL-2.0-or-later
#include "fio/fio.h"

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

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
	free(fio->input);
	if (*fio->alias)
		close(fio->alias_fd);
}

/* A copy, to be freed, with @new for each @old. */
static char *replace_all(const char *text, const char *old, const char *new)
{
	char *copy;
	size_t size;
	FILE *out = alloc_check(open_memstream(&copy, &size));

	for (const char *found; (found = strstr(text, old)); text = found + strlen(old))
		fprintf(out, "%.*s%s", (int)(found - text), text, new);
	fputs(text, out);
	fclose(out);
	return copy;
}

/*
 * udev reads a device whenever a writer closes it, and so would move the heads during
 * the next job.  It watches the node, not the device, so fio gets a node of its own,
 * which has no name.  An iolog that fio writes must have the real name, though.
 */
static void use_alias(struct fio *fio)
{
	__autofree char *path = alloc_printf("/dev/.raidsim-%d", getpid());
	__autofree char *real = alloc_printf("=%s\n", fio->device);
	__autofree char *alias = NULL;
	struct stat node;

	if (strstr(fio->job_text, "write_iolog") || stat(fio->device, &node) ||
	    mknod(path, S_IFBLK | 0600, node.st_rdev))
		return;
	fio->alias_fd = open(path, O_RDONLY | O_CLOEXEC);
	unlink(path);
	if (fio->alias_fd < 0)
		return;
	snprintf(fio->alias, sizeof(fio->alias), "/proc/%d/fd/%d", getpid(), fio->alias_fd);
	alias = alloc_printf("=%s\n", fio->alias);
	fio->input = replace_all(fio->job_text, real, alias);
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
	if (fio->job_text && fio->device)
		use_alias(fio);
	fio->child = (struct child){
		.argv = fio->argv,
		.env = fio->env,
		.input = fio->input ?: fio->job_text,
		.capture = true,
		.capture_errors = true,
		.may_fail = true,
		.with_descendants = true,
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

/* With gtod_reduce or disable_lat, fio gives 0 for the time that it has not taken. */
static void add_direction(struct fio_totals *totals, struct json_object *job, const char *name,
			  double *latency_sum_ns)
{
	struct json_object *direction = json_find(job, name);
	const double count = json_find_real(direction, "total_ios", 0);
	const double mean_ns = json_find_real(direction, "lat_ns.mean", 0);

	totals->requests += count;
	if (count > 0)
		*latency_sum_ns += mean_ns > 0 ? count * mean_ns : NAN;
}

static int add_jobs(struct fio_totals *totals, const char *text)
{
	struct json_object *root = json_parse("fio's output", text);
	struct json_object *jobs;
	double sum_ns = 0;
	size_t count;

	if (!root)
		return ERROR_FAILURE;
	totals->requests = 0;
	jobs = json_find(root, "jobs") ?: json_find(root, "client_stats");
	count = json_object_is_type(jobs, json_type_array) ? json_object_array_length(jobs) : 0;
	for (size_t i = 0; i < count; i++) {
		struct json_object *job = json_object_array_get_idx(jobs, i);

		if (!strcmp(json_find_text(job, "jobname", ""), "All clients"))
			continue;
		/* unified_rw_reporting puts "mixed" in place of the three, or beside them. */
		add_direction(totals, job, json_find(job, "read") ? "read" : "mixed", &sum_ns);
		add_direction(totals, job, "write", &sum_ns);
		add_direction(totals, job, "trim", &sum_ns);
	}
	totals->mean_ns = totals->requests > 0 ? sum_ns / totals->requests : NAN;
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
	if (*fio->alias) {
		__autofree char *raw = remarks;

		remarks = replace_all(raw, fio->alias, fio->device);
	}
	if (!fio->stopped && (child->status || !end))
		return error_report("fio ended with status %d%s:\n%.*s", child->status,
				    end ? "" : " and no results", COMPLAINT_MAX,
				    text_trim(remarks));
	return err;
}

int fio_finish(struct fio *fio, struct fio_totals *totals)
{
	int err = child_wait(&fio->child);

	*totals = (struct fio_totals){ NAN, NAN };
	if (!err)
		err = read_output(fio, totals);
	release(fio);
	return err;
}
