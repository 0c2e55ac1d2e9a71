// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/latency.h"

#include <math.h>

static double bucket_middle_ns(unsigned int bucket)
{
	const unsigned int octave = bucket >> LATENCY_PRECISION_BITS;
	const unsigned int shift = octave ? octave - 1 : 0;
	const u64 first_ns = (u64)(bucket - (shift << LATENCY_PRECISION_BITS)) << shift;

	return (double)first_ns + (double)(BIT_ULL(shift) - 1) / 2;
}

void latency_reset(struct latency *latency)
{
	const unsigned int first = latency_bucket(latency->min_ns);
	const unsigned int last = latency_bucket(latency->max_ns);

	memset(&latency->buckets[first], 0, (last - first + 1) * sizeof(latency->buckets[0]));
	memset(latency, 0, offsetof(struct latency, buckets));
}

void latency_merge(struct latency *into, const struct latency *from)
{
	const double count = (double)from->count;
	double shift_ns;

	if (!from->count)
		return;
	if (!into->count) {
		into->origin_ns = from->origin_ns;
		into->min_ns = from->min_ns;
	}
	shift_ns = from->origin_ns - into->origin_ns;
	into->count += from->count;
	into->min_ns = min(into->min_ns, from->min_ns);
	into->max_ns = max(into->max_ns, from->max_ns);
	into->sum_ns += from->sum_ns + count * shift_ns;
	into->sum_squares_ns2 +=
		from->sum_squares_ns2 + shift_ns * (2 * from->sum_ns + count * shift_ns);
	for (unsigned int i = latency_bucket(from->min_ns); i <= latency_bucket(from->max_ns); i++)
		into->buckets[i] += from->buckets[i];
}

double latency_mean_ns(const struct latency *latency)
{
	if (!latency->count)
		return NAN;
	return latency->origin_ns + latency->sum_ns / (double)latency->count;
}

double latency_variance_ns2(const struct latency *latency)
{
	const double count = (double)latency->count;
	double squares_ns2;

	if (latency->count < 2)
		return latency->count ? 0 : NAN;
	squares_ns2 = latency->sum_squares_ns2 - latency->sum_ns * latency->sum_ns / count;
	return fmax(squares_ns2, 0) / (count - 1);
}

double latency_quantile_ns(const struct latency *latency, double share)
{
	/* 0.07 * 100 is a hair above 7 in binary, and must not round up to 8. */
	const double rank = ceil(share * (double)latency->count * (1 - 1e-15));
	unsigned int bucket = latency_bucket(latency->min_ns);
	u64 seen = latency->buckets[bucket];

	if (!latency->count)
		return NAN;
	if (rank <= 1)
		return (double)latency->min_ns;
	if (rank >= (double)latency->count)
		return (double)latency->max_ns;
	while ((double)seen < rank)
		seen += latency->buckets[++bucket];
	return fmin(fmax(bucket_middle_ns(bucket), (double)latency->min_ns),
		    (double)latency->max_ns);
}

double latency_cdf(const struct latency *latency, u64 ns)
{
	u64 seen = 0;

	if (!latency->count)
		return NAN;
	if (ns < latency->min_ns)
		return 0;
	for (unsigned int i = latency_bucket(latency->min_ns); i <= latency_bucket(ns); i++)
		seen += latency->buckets[i];
	return (double)seen / (double)latency->count;
}

double latency_distance(const struct latency *a, const struct latency *b)
{
	const unsigned int last = latency_bucket(max(a->max_ns, b->max_ns));
	double seen_a = 0, seen_b = 0, widest = 0;

	if (!a->count || !b->count)
		return NAN;
	for (unsigned int i = latency_bucket(min(a->min_ns, b->min_ns)); i <= last; i++) {
		seen_a += (double)a->buckets[i];
		seen_b += (double)b->buckets[i];
		widest = fmax(widest, fabs(seen_a / (double)a->count - seen_b / (double)b->count));
	}
	return widest;
}
