/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A point in the simulator. */
#ifndef EXPERIMENT_POINT_SIMULATION_H
#define EXPERIMENT_POINT_SIMULATION_H

#include "experiment/point/point.h"

/* Refuses a finished point that has no model, or whose workload does not fit it. */
int simulation_check(const struct point *point);
/* @outcome starts as outcome_init() leaves it. */
int simulation_run(const struct point *point, struct outcome *outcome);

#endif
