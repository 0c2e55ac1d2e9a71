// SPDX-License-Identifier: GPL-2.0-or-later
#include "sim/batches.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

#include "util/alloc.h"

#define LENGTH_MIN 100
#define BATCHES_MIN 5

void batches_init(struct batches *batches, u64 samples)
{
	*batches = (struct batches){
		.stretches = alloc_zeroed(BATCHES_MAX, sizeof(struct latency)),
		.length = max_t(u64, (samples + BATCHES_MAX - 1) / BATCHES_MAX, LENGTH_MIN),
	};
}

void batches_destroy(struct batches *batches)
{
	free(batches->stretches);
}

static void merge_pairs(struct batches *batches)
{
	struct latency *stretches = batches->stretches;

	for (unsigned int i = 1; i < BATCHES_MAX; i++) {
		latency_merge(&stretches[i / 2], &stretches[i]);
		latency_reset(&stretches[i]);
	}
	batches->current = BATCHES_MAX / 2;
	batches->length *= 2;
}

void batches_add(struct batches *batches, u64 ns)
{
	if (batches->stretches[batches->current].count == batches->length &&
	    ++batches->current == BATCHES_MAX)
		merge_pairs(batches);
	latency_add(&batches->stretches[batches->current], ns);
}

void batches_sum(const struct batches *batches, struct latency *all)
{
	for (unsigned int i = 0; i <= batches->current; i++)
		latency_merge(all, &batches->stretches[i]);
}

/* The last stretch counts once it is nearly as long as the others. */
static unsigned int usable(const struct batches *batches)
{
	const u64 last = batches->stretches[batches->current].count;

	return batches->current + (last + BATCHES_MAX > batches->length);
}

static double margin(const double *estimates, unsigned int count)
{
	if (count < BATCHES_MIN)
		return NAN;
	return gsl_cdf_tdist_Pinv(0.975, count - 1) * gsl_stats_sd(estimates, 1, count) /
	       sqrt(count);
}

double batches_mean_margin_ns(const struct batches *batches)
{
	double means_ns[BATCHES_MAX] = {};

	for (unsigned int i = 0; i < usable(batches); i++)
		means_ns[i] = latency_mean_ns(&batches->stretches[i]);
	return margin(means_ns, usable(batches));
}

double batches_quantile_margin_ns(const struct batches *batches, double share)
{
	double quantiles_ns[BATCHES_MAX] = {};

	/* A stretch with no sample beyond the quantile says nothing about it. */
	if ((double)batches->length * (1 - share) < 2)
		return NAN;
	for (unsigned int i = 0; i < usable(batches); i++)
		quantiles_ns[i] = latency_quantile_ns(&batches->stretches[i], share);
	return margin(quantiles_ns, usable(batches));
}
