/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Steers the depth of a closed load until a percentile of the response time meets
 * a target, and says when a run has stabilised (Chen, section 6.5).  The caller
 * runs one period after another:
 *
 *	do {
 *		run steering_period_requests() at steering.depth;
 *		if (steering_checkpoint(&steering, period, bytes, duration_ns))
 *			add the period to the results;
 *	} while (!steering_stable(&steering));
 *
 * A target mostly lies between two depths, so the depth goes on alternating.
 */
#ifndef WORKLOAD_STEERING_H
#define WORKLOAD_STEERING_H

#include "results/latency.h"
#include "workload/workload.h"

/* The search for the depth ends after this many periods at the latest. */
#define STEERING_SEARCH_MAX 32
#define STEERING_REPORTS 3

struct steering {
	unsigned int depth; /* for the next period */
	bool settled; /* the search is over, and periods count */

	enum workload_steering rule;
	u64 target_ns;
	double share; /* of the requests that are to meet the target */
	double level; /* the depth, as a fraction, that would just meet it */
	unsigned int tried[STEERING_SEARCH_MAX];
	unsigned int nr_tried;

	/* Over the periods that counted. */
	double requests;
	double timely;
	double bytes;
	double duration_ns;
	double throughputs[STEERING_REPORTS]; /* the latest first */
};

/* @workload is steered.  The search starts from @depth: 1, or a good guess. */
void steering_init(struct steering *steering, const struct workload *workload, unsigned int depth);
/* How long a period should be, for its percentile to mean something. */
u64 steering_period_requests(const struct steering *steering);
/* Takes a period's response times, and sets the next depth.  False while still searching. */
bool steering_checkpoint(struct steering *steering, const struct latency *period, u64 bytes,
			 u64 duration_ns);
/*
 * The last three reports of the throughput so far are within 1% of each other, and
 * the share of timely requests within a point of its target.  That never happens
 * if the target is out of reach, so give the run a limit too.
 */
bool steering_stable(const struct steering *steering);
/* Not even one request at a time meets the target. */
bool steering_out_of_reach(const struct steering *steering);

#endif
