/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A point in the simulator. */
#ifndef EXPERIMENT_FORECAST_H
#define EXPERIMENT_FORECAST_H

#include "experiment/point.h"

/* Refuses a finished point that has no model, or whose workload does not fit it. */
int forecast_check(const struct point *point);
/* @outcome starts as outcome_init() leaves it. */
int forecast_point(const struct point *point, struct outcome *outcome);

#endif
