/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The outcomes of rows, against the figures that the rows came with. */
#ifndef EXPERIMENT_REPORT_COMPARISON_H
#define EXPERIMENT_REPORT_COMPARISON_H

#include "experiment/plan.h"
#include "results/result.h"

/* Adds the table of id, mib_s, mean_ms and p90_ms. */
void comparison_add_rows(struct result *result, const struct trial_set *trial_set);
/* Adds the errors, their quantiles and a chart.  False if no row has published figures. */
bool comparison_add_errors(struct result *result, const struct trial_set *trial_set);

#endif
