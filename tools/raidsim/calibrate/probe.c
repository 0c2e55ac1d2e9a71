// SPDX-License-Identifier: GPL-2.0-or-later
#include "calibrate/probe.h"

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics.h>
#include <math.h>

#include "util/alloc.h"
#include "util/units.h"

static double serve(struct probe *probe, double pause_ns, double offset_bytes, u64 bytes,
		    bool write)
{
	const u64 offset = (u64)fmin(fmax(offset_bytes, 0), (double)(probe->bytes - bytes));
	const struct source_request request = {
		.offset_bytes = offset - offset % probe->block_bytes, .bytes = bytes, .write = write
	};
	struct probe_timing timing = {};

	if (!probe->error)
		probe->error = probe->serve(probe, (u64)pause_ns, &request, &timing);
	if (probe->error)
		timing.sent_ns = timing.done_ns = probe->done_ns;
	probe->requests++;
	probe->latency_ns = (double)(timing.done_ns - timing.sent_ns);
	probe->interval_ns = (double)(timing.done_ns - probe->done_ns);
	probe->done_ns = timing.done_ns;
	return probe->latency_ns;
}

double probe_read(struct probe *probe, double pause_ns, double offset_bytes, u64 bytes)
{
	return serve(probe, pause_ns, offset_bytes, bytes, false);
}

double probe_write(struct probe *probe, double offset_bytes, u64 bytes)
{
	return serve(probe, 0, offset_bytes, bytes, true);
}

double probe_flush(struct probe *probe, double pause_ns)
{
	return serve(probe, pause_ns, 0, 0, true);
}

/* The first requests fill queues and caches, and the last drain them: neither counts. */
double probe_benchmark(struct probe *probe, struct benchmark benchmark, size_t count,
		       struct benchmarks *benchmarks)
{
	const size_t first = count / 2 + benchmark.depth, total = first + count + benchmark.depth;
	__autofree struct probe_timing *timings = alloc_zeroed(total, sizeof(*timings));
	__autofree double *latencies_ns = alloc_zeroed(count, sizeof(double));
	struct benchmark_source source;

	benchmark_source_init(&source, &benchmark, probe->bytes);
	if (!probe->error)
		probe->error = probe->load(probe, &source.source, benchmark.depth, total, timings);
	if (probe->error)
		return 0;
	for (size_t i = 0; i < count; i++)
		latencies_ns[i] = (double)(timings[first + i].done_ns - timings[first + i].sent_ns);
	benchmark.p1_ns = probe_quantile(latencies_ns, count, 0.01);
	benchmark.iops = (double)count * NSEC_PER_SEC /
			 (double)(timings[first + count].done_ns - timings[first].done_ns + 1);
	benchmarks->items[benchmarks->count++] = benchmark;
	return benchmark.iops;
}

double probe_block(struct probe *probe, double offset_bytes)
{
	return probe_read(probe, 0, offset_bytes, probe->block_bytes);
}

double probe_draw(struct probe *probe)
{
	return ldexp((double)(rs_random_next(&probe->random) >> 11), -53);
}

double probe_quantile(double *values, size_t count, double share)
{
	gsl_sort(values, 1, count);
	return gsl_stats_quantile_from_sorted_data(values, 1, count, share);
}

u64 probe_whole_us(double ns)
{
	return (u64)fmax(round(ns / NSEC_PER_USEC), 0);
}
