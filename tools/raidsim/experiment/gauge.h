/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A point on a real array: as many passes of fio as it takes. */
#ifndef EXPERIMENT_GAUGE_H
#define EXPERIMENT_GAUGE_H

#include "experiment/point.h"
#include "experiment/rig.h"

struct gauge_setup {
	const struct point *point;
	const struct rig *rig; /* with the point's array built */
	double predicted_depth; /* where steering starts; NAN if there is no prediction */
	void (*report)(void *context, double share_done);
	void *context;
};

/* @outcome starts as outcome_init() leaves it. */
int gauge_point(const struct gauge_setup *setup, struct outcome *outcome);

#endif
