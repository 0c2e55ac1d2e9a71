/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A closed load of one kind of request, and the rate at which a drive served it. */
#ifndef RAIDSIM_CALIBRATE_BENCHMARK_H
#define RAIDSIM_CALIBRATE_BENCHMARK_H

#include "core/random.h"
#include "workload/source.h"

#define BENCHMARKS_MAX 256

enum benchmark_pattern {
	BENCHMARK_RANDOM,
	BENCHMARK_SEQUENTIAL,
	BENCHMARK_ONE_PLACE
};

struct benchmark {
	bool write;
	enum benchmark_pattern pattern;
	u64 bytes;
	unsigned int depth;
	double iops;
	double p1_ns; /* the first percentile of the response time, or 0 */
};

struct benchmarks {
	struct benchmark items[BENCHMARKS_MAX];
	size_t count;
};

/* The requests of a benchmark, without end. */
struct benchmark_source {
	struct source source;
	const struct benchmark *benchmark;
	struct rs_random random;
	u64 places;
	u64 next_place;
};

/* @capacity_bytes holds at least one request. */
void benchmark_source_init(struct benchmark_source *source, const struct benchmark *benchmark,
			   u64 capacity_bytes);

/* Adds the jobs of a file from fio --output-format=json. */
int benchmarks_read_fio(struct benchmarks *benchmarks, const char *path);

#endif
