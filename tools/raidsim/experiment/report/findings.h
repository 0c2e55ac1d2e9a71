/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a paper concluded, worked out again from the outcomes. */
#ifndef EXPERIMENT_REPORT_FINDINGS_H
#define EXPERIMENT_REPORT_FINDINGS_H

#include "experiment/plan.h"
#include "results/result.h"

/* Before the run: the two sides of each finding must choose equally many points. */
int findings_check(const struct run_plan *plan);
/* Adds a table of the findings whose parts were run, if there are any. */
void findings_add(struct result *result, const struct run_plan *plan);

#endif
