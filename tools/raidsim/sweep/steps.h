/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Each step of the response time against the request size, as in Wu's figures 4 and 5. */
#ifndef SWEEP_STEPS_H
#define SWEEP_STEPS_H

#include "results/result.h"

/* Adds a chart for each series of @points that has steps.  Phases share a chart. */
void steps_add_charts(struct result *result, const struct result_table *points);

#endif
