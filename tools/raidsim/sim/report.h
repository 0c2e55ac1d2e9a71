/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A simulated run as a result. */
#ifndef SIM_REPORT_H
#define SIM_REPORT_H

#include "results/result.h"
#include "sim/sim.h"

/* @model is what the user called the disks. */
void sim_report_array(struct result *result, const struct sim_array *array, const char *model);
/* The figures, the tables "quantiles", "members" and "methods", and the chart "cdf". */
void sim_report_totals(struct result *result, const struct sim_totals *totals);

#endif
