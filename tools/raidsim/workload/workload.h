/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A synthetic workload, as users describe it.  Predictions and live runs share it. */
#ifndef WORKLOAD_WORKLOAD_H
#define WORKLOAD_WORKLOAD_H

#include "util/options.h"
#include "workload/placement.h"
#include "workload/sizes.h"

#define WORKLOAD_DEPTH_MAX 4096

struct result;

enum workload_arrivals {
	WORKLOAD_CLOSED, /* @depth requests are always outstanding */
	WORKLOAD_STEERED, /* closed, at the depth that meets @target_ns: see steering.h */
	WORKLOAD_OPEN, /* batches come as a Poisson process, whatever the array does */
};

/* How a steered depth follows the response time. */
enum workload_steering {
	WORKLOAD_PROPORTIONAL, /* towards the depth that would have met the target */
	WORKLOAD_STEP, /* by one, as the last period had too few timely requests or too many */
	WORKLOAD_CUMULATIVE, /* by one, as the whole run so far has */
};

struct workload {
	/* At most one of these three is given.  With none, the depth is 1. */
	unsigned int depth;
	u64 target_ns;
	double rate_per_s;

	double percentile; /* of the response time that is steered to @target_ns */
	enum workload_steering steering;
	double batch_mean; /* requests in one arrival, geometrically distributed */
	struct sizes sizes;
	struct placement placement;
	double read_share;
	double sequential_share; /* of requests that start where the last one ended */
	u64 block_bytes; /* every size and offset is a multiple of this */
	u64 span_bytes; /* how much of the array is used; 0 for all */
};

/* Over struct workload.  options_preset() and options_store() fill one in from text. */
extern const struct option_group workload_group;

enum workload_arrivals workload_arrivals(const struct workload *workload);
/* Refuses, as bad usage, options that contradict each other. */
int workload_check(const struct workload *workload);
/* Adds the workload to the set-up of @result. */
void workload_describe(const struct workload *workload, struct result *result);

#endif
