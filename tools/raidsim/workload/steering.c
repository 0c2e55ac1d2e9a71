// SPDX-License-Identifier: GPL-2.0-or-later
#include "workload/steering.h"

#include <math.h>

#define TOLERANCE 0.01
/* How much of the way to one period's estimate the level moves. */
#define SMOOTHING 0.2
/* With shorter periods, cumulative steering swings down to one request at a time. */
#define STEP_PERIOD_REQUESTS 400

void steering_init(struct steering *steering, const struct workload *workload, unsigned int depth)
{
	*steering = (struct steering){
		.depth = depth,
		.rule = workload->steering,
		.target_ns = workload->target_ns,
		.share = workload->percentile / 100,
	};
}

/* Some twenty late requests, and the queues turned over as often. */
u64 steering_period_requests(const struct steering *steering)
{
	if (steering->rule != WORKLOAD_PROPORTIONAL)
		return STEP_PERIOD_REQUESTS;
	return (u64)(20 * fmax(steering->depth, 1 / (1 - steering->share)));
}

static unsigned int clamp_depth(double depth)
{
	return (unsigned int)fmin(fmax(depth, 1), WORKLOAD_DEPTH_MAX);
}

/* The search is over once the same depth has been checkpointed more than twice. */
static void search(struct steering *steering, double estimate)
{
	const unsigned int depth = steering->depth;
	unsigned int visits = 0;

	steering->tried[steering->nr_tried++] = depth;
	for (unsigned int i = 0; i < steering->nr_tried; i++)
		visits += steering->tried[i] == depth;
	steering->settled = visits > 2 || steering->nr_tried == STEERING_SEARCH_MAX;
	steering->level = estimate;
	steering->depth = clamp_depth(estimate > depth ? ceil(estimate) : floor(estimate));
}

static double timely_share(const struct steering *steering)
{
	return steering->timely / steering->requests;
}

/* Of the two depths around the level, take the one that corrects the share so far. */
static void hold(struct steering *steering, double estimate)
{
	steering->level += SMOOTHING * (estimate - steering->level);
	steering->depth =
		clamp_depth(floor(steering->level) + (timely_share(steering) > steering->share));
}

static double step_from(const struct steering *steering, double share)
{
	return (double)steering->depth + (share > steering->share) - (share < steering->share);
}

static void count_period(struct steering *steering, const struct latency *period, u64 bytes,
			 u64 duration_ns)
{
	steering->requests += (double)period->count;
	steering->timely += (double)period->count * latency_cdf(period, steering->target_ns);
	steering->bytes += (double)bytes;
	steering->duration_ns += (double)duration_ns;
	for (int i = STEERING_REPORTS - 1; i; i--)
		steering->throughputs[i] = steering->throughputs[i - 1];
	steering->throughputs[0] = steering->bytes / steering->duration_ns;
}

bool steering_checkpoint(struct steering *steering, const struct latency *period, u64 bytes,
			 u64 duration_ns)
{
	const bool steps = steering->rule != WORKLOAD_PROPORTIONAL;
	double headroom, estimate, share;

	if (!period->count)
		return false;
	/* Under load, the response time is nearly proportional to the depth. */
	headroom = (double)steering->target_ns / latency_quantile_ns(period, steering->share);
	estimate = steering->depth * fmin(headroom, 4);
	share = latency_cdf(period, steering->target_ns);
	if (!steering->settled) {
		search(steering, steps ? step_from(steering, share) : estimate);
		return false;
	}
	count_period(steering, period, bytes, duration_ns);
	if (steps) {
		if (steering->rule == WORKLOAD_CUMULATIVE)
			share = timely_share(steering);
		steering->level = estimate;
		steering->depth = clamp_depth(step_from(steering, share));
	} else {
		hold(steering, estimate);
	}
	return true;
}

bool steering_stable(const struct steering *steering)
{
	const double *reports = steering->throughputs;

	if (!steering->requests)
		return false;
	for (int i = 1; i < STEERING_REPORTS; i++)
		if (fabs(reports[i] - reports[0]) > TOLERANCE * reports[0])
			return false;
	return fabs(timely_share(steering) - steering->share) <= TOLERANCE;
}

bool steering_out_of_reach(const struct steering *steering)
{
	return steering->requests > 0 && steering->level < 1 &&
	       timely_share(steering) < steering->share - TOLERANCE;
}
