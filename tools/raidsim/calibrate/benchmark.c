// SPDX-License-Identifier: GPL-2.0-or-later
#include "calibrate/benchmark.h"

#include <math.h>

#include "files/json.h"
#include "util/alloc.h"
#include "util/units.h"

#define DEPTH_MAX 4096
#define REQUEST_MAX_BYTES (64 * MIB)

static int next_request(struct source *base, struct source_request *request)
{
	struct benchmark_source *const source = container_of(base, struct benchmark_source, source);
	const struct benchmark *const benchmark = source->benchmark;
	u64 place = 0;

	if (benchmark->pattern == BENCHMARK_RANDOM)
		place = rs_random_below(&source->random, source->places);
	else if (benchmark->pattern == BENCHMARK_SEQUENTIAL)
		place = source->next_place++ % source->places;
	*request = (struct source_request){ .offset_bytes = place * benchmark->bytes,
					    .bytes = benchmark->bytes,
					    .write = benchmark->write };
	return 1;
}

void benchmark_source_init(struct benchmark_source *source, const struct benchmark *benchmark,
			   u64 capacity_bytes)
{
	*source = (struct benchmark_source){ .source.next = next_request,
					     .benchmark = benchmark,
					     .places = capacity_bytes / benchmark->bytes };
	rs_random_seed(&source->random, benchmark->depth, benchmark->bytes + benchmark->write);
}

static const char *job_option(struct json_object *root, struct json_object *job, const char *name)
{
	return json_find_text(json_find(job, "job options"), name, NULL) ?:
		       json_find_text(json_find(root, "global options"), name, NULL);
}

/* Returns NULL, or why the job will not do. */
static const char *read_job(struct benchmark *benchmark, struct json_object *root,
			    struct json_object *job)
{
	const char *const rw = job_option(root, job, "rw") ?: job_option(root, job, "readwrite");
	const bool write = json_find_u64(job, "write.total_ios", 0);
	struct json_object *const side = json_find(job, write ? "write" : "read");
	const u64 requests = json_find_u64(side, "total_ios", 0);
	const double iops = json_find_real(side, "iops", 0);
	/* By Little's law, since an engine may keep fewer outstanding than iodepth asks. */
	const double depth = round(iops * json_find_real(side, "lat_ns.mean", 0) / NSEC_PER_SEC);
	struct json_object *p1 = NULL;

	if (!requests || !(iops > 0) || json_find_u64(job, "error", 0))
		return "failed, or neither read nor wrote";
	if (write && json_find_u64(job, "read.total_ios", 0))
		return "mixes reads and writes; run them apart";
	if (json_find_u64(job, "sync.total_ios", 0))
		return "flushes; run it without fsync";
	if (strcmp(job_option(root, job, "numjobs") ?: "1", "1") != 0 &&
	    !job_option(root, job, "group_reporting"))
		return "is one of several; run them with --group_reporting";
	if (!(depth >= 1 && depth <= DEPTH_MAX))
		return "did not keep 1 to 4096 requests outstanding; run it with --direct=1 and no rate";
	json_object_object_get_ex(json_find(side, "clat_ns.percentile"), "1.000000", &p1);
	*benchmark = (struct benchmark){
		.write = write,
		.pattern = rw && strstr(rw, "rand") ? BENCHMARK_RANDOM : BENCHMARK_SEQUENTIAL,
		.bytes = json_find_u64(side, "io_bytes", 0) / requests,
		.depth = (unsigned int)depth,
		.iops = iops,
		.p1_ns = json_object_get_double(p1),
	};
	benchmark->bytes = (benchmark->bytes + SECTOR_BYTES / 2) / SECTOR_BYTES * SECTOR_BYTES;
	return benchmark->bytes && benchmark->bytes <= REQUEST_MAX_BYTES ?
		       NULL :
		       "has requests that are not of 512 bytes to 64 MiB";
}

int benchmarks_read_fio(struct benchmarks *benchmarks, const char *path)
{
	struct reader *const reader = reader_open(path);
	struct json_object *const root = reader ? json_read(reader) : NULL;
	struct json_object *const jobs = root ? json_find(root, "jobs") : NULL;
	const size_t count =
		json_object_is_type(jobs, json_type_array) ? json_object_array_length(jobs) : 0;
	int error = 0;

	if (reader)
		reader_close(reader);
	if (!root)
		return ERROR_FAILURE;
	if (!count)
		error = error_at(path, 0, "holds no jobs; run fio with --output-format=json");
	else if (count > BENCHMARKS_MAX - benchmarks->count)
		error = error_at(path, 0, "there are more than %d jobs in all", BENCHMARKS_MAX);
	for (size_t i = 0; i < count && !error; i++) {
		const char *const problem = read_job(&benchmarks->items[benchmarks->count++], root,
						     json_object_array_get_idx(jobs, i));

		if (problem)
			error = error_at(path, 0, "job %zu %s", i + 1, problem);
	}
	json_object_put(root);
	return error;
}
