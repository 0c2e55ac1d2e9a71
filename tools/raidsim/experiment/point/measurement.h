/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A point on a real array: as many runs of fio as it takes. */
#ifndef EXPERIMENT_POINT_MEASUREMENT_H
#define EXPERIMENT_POINT_MEASUREMENT_H

#include "experiment/point/point.h"
#include "experiment/point/testbed.h"

struct measurement_setup {
	const struct point *point;
	const struct testbed *testbed; /* with the point's array built */
	double predicted_depth; /* where steering starts; NAN if there is no prediction */
	void (*report)(void *context, double share_done);
	void *context;
};

/* @outcome starts as outcome_init() leaves it. */
int measurement_run(const struct measurement_setup *setup, struct outcome *outcome);

#endif
