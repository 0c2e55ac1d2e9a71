// SPDX-License-Identifier: GPL-2.0-or-later
#include "calibrate/probe.h"

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics.h>
#include <math.h>

#include "util/units.h"

double probe_read(struct probe *probe, double pause_ns, double offset_bytes, u64 bytes)
{
	const u64 offset = (u64)fmin(fmax(offset_bytes, 0), (double)(probe->bytes - bytes));
	struct probe_timing timing = {};

	if (!probe->error)
		probe->error = probe->read(probe, (u64)pause_ns,
					   offset - offset % probe->block_bytes, bytes, &timing);
	if (probe->error)
		timing.sent_ns = timing.done_ns = probe->done_ns;
	probe->reads++;
	probe->latency_ns = (double)(timing.done_ns - timing.sent_ns);
	probe->interval_ns = (double)(timing.done_ns - probe->done_ns);
	probe->done_ns = timing.done_ns;
	return probe->latency_ns;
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
