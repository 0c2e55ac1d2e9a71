/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A synthetic workload on a simulated array: warmed up, steered, and checked for overload. */
#ifndef SIM_PREDICTION_H
#define SIM_PREDICTION_H

#include "sim/sim.h"

struct prediction_limits {
	u64 requests; /* to count; 0 for as many as @duration_ns takes */
	u64 duration_ns; /* of simulated time; 0 for no limit */
	bool together; /* see struct sim_load */
	bool rough_saturation; /* any rate well above the load will do for saturation_iops */
};

struct prediction {
	/* NULL if the array cannot keep up with an open load, which has no steady state then. */
	struct sim_totals *totals;
	double saturation_iops; /* open loads: the most requests a second that it serves */
	bool stable; /* steered loads: the run met the rule of steering_stable() */
	bool out_of_reach; /* steered loads: one request at a time is too slow for the target */
};

/* The requests come from the array's seed. */
int prediction_run(struct prediction *prediction, const struct sim_array *array,
		   const struct workload *workload, const struct prediction_limits *limits);
void prediction_destroy(struct prediction *prediction);

#endif
