/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A distribution of times in constant memory.  Each power of two is cut into 512
 * buckets, so a quantile is within 0.1% of the true one; the count, the extremes,
 * the mean and the variance do not depend on the buckets.
 */
#ifndef RAIDSIM_RESULTS_LATENCY_H
#define RAIDSIM_RESULTS_LATENCY_H

#include "core/types.h"

#define LATENCY_PRECISION_BITS 9
#define LATENCY_BUCKETS ((64 - LATENCY_PRECISION_BITS + 1) << LATENCY_PRECISION_BITS)

/* All zeroes is an empty distribution.  At 224 KiB, it belongs on the heap. */
struct latency {
	u64 count;
	u64 min_ns;
	u64 max_ns;
	/* The sums are taken about the first sample, so that a small variance survives. */
	double origin_ns;
	double sum_ns;
	double sum_squares_ns2;
	u64 buckets[LATENCY_BUCKETS];
};

static inline unsigned int latency_bucket(u64 ns)
{
	const int top_bit = 63 - __builtin_clzll(ns | BIT_ULL(LATENCY_PRECISION_BITS));
	const unsigned int shift = top_bit - LATENCY_PRECISION_BITS;

	return (shift << LATENCY_PRECISION_BITS) + (unsigned int)(ns >> shift);
}

static inline void latency_add(struct latency *latency, u64 ns)
{
	double offset_ns;

	if (!latency->count++) {
		latency->origin_ns = (double)ns;
		latency->min_ns = ns;
	}
	latency->min_ns = min(latency->min_ns, ns);
	latency->max_ns = max(latency->max_ns, ns);
	offset_ns = (double)ns - latency->origin_ns;
	latency->sum_ns += offset_ns;
	latency->sum_squares_ns2 += offset_ns * offset_ns;
	latency->buckets[latency_bucket(ns)]++;
}

void latency_reset(struct latency *latency);
void latency_merge(struct latency *into, const struct latency *from);

/* Each of these is NAN for an empty distribution, which a result shows as absent. */
double latency_mean_ns(const struct latency *latency);
double latency_variance_ns2(const struct latency *latency);
/* The least time that a @share of the samples, from 0 to 1, do not exceed. */
double latency_quantile_ns(const struct latency *latency, double share);
/* The share of the samples that do not exceed @ns. */
double latency_cdf(const struct latency *latency, u64 ns);
/* The Kolmogorov-Smirnov distance: the widest vertical gap between the two CDFs. */
double latency_distance(const struct latency *a, const struct latency *b);

#endif
