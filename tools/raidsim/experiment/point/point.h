/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One array under one workload: the unit in which an experiment is run. */
#ifndef EXPERIMENT_POINT_POINT_H
#define EXPERIMENT_POINT_POINT_H

#include "experiment/point/outcome.h"
#include "shape/shape.h"
#include "workload/workload.h"

struct point {
	struct shape array;
	struct workload workload;

	/* Options; point_group has their help. */
	unsigned int data_disks;
	bool shadows_last;
	double target_factor;
	u64 requests;
	u64 quick_requests;
	u64 predicted_requests;
	u64 duration_ns;

	/* What the plots need beyond the totals. */
	bool keep_latency;
	bool break_down;
};

/* The steps of a disk access, summed over a run. */
struct point_steps {
	double ns[MEASURES]; /* from MEASURE_OVERHEAD_MS to MEASURE_ACCESS_MS */
	bool modelled; /* otherwise only the whole access is known */
	u64 accesses;
	u64 requests;
	u64 pre_reading_stripes;
};

extern const struct option_group point_group;

/* Counts the members, and checks the options against each other. */
int point_finish(struct point *point);
struct workload_shape point_shape(const struct point *point, u64 capacity_bytes);

/* Adds what follows from the point itself to an outcome that has its totals. */
void point_annotate(const struct point *point, struct outcome *outcome);
/* Splits the mean response time, as Chen's figure 7 does. */
void point_break_down(const struct point *point, const struct point_steps *steps,
		      struct outcome *outcome);

#endif
