/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The charts that a part's views ask for, one for each panel. */
#ifndef EXPERIMENT_REPORT_FIGURES_H
#define EXPERIMENT_REPORT_FIGURES_H

#include "experiment/plan.h"
#include "results/result.h"

/* @predicted says that the outcomes themselves are the simulator's. */
void figures_add(struct result *result, const struct trial_set *trial_set, bool predicted);

/* Between the measured and the predicted response times; NAN unless both were kept. */
double figures_distance(const struct trial *trial);

#endif
