/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Confidence intervals by the method of batches.  Neighbouring response times are
 * correlated, but the means and quantiles of long stretches of them hardly are.
 */
#ifndef SIM_BATCHES_H
#define SIM_BATCHES_H

#include "results/latency.h"

#define BATCHES_MAX 20

struct batches {
	struct latency *stretches;
	unsigned int current;
	u64 length; /* doubles whenever the stretches run out */
};

/* @samples is how many will come, or 0 if that is not known. */
void batches_init(struct batches *batches, u64 samples);
void batches_destroy(struct batches *batches);
void batches_add(struct batches *batches, u64 ns);
/* Adds every sample to @all. */
void batches_sum(const struct batches *batches, struct latency *all);

/* Half the width of a 95% interval; NAN if the samples are too few. */
double batches_mean_margin_ns(const struct batches *batches);
double batches_quantile_margin_ns(const struct batches *batches, double share);

#endif
