/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The points of the chosen parts, in the order in which they run, and what came of each. */
#ifndef EXPERIMENT_PLAN_H
#define EXPERIMENT_PLAN_H

#include "experiment/trial.h"

#define RUN_PLAN_TRIALS_MAX 10000

/* A part's trials go panel by panel, series by series, and across. */
struct trial_set {
	const struct part *part;
	struct trial *trials;
	size_t count, capacity;
};

struct run_plan {
	struct experiment *experiment;
	struct params overrides; /* outrank all but what a row or a choice on an axis says */
	struct trial_set *trial_sets;
	size_t count;
	size_t nr_trials;
};

/* A part that is in the plan already is not added again. */
int run_plan_add(struct run_plan *plan, const struct part *part);
void run_plan_destroy(struct run_plan *plan);
const struct trial_set *run_plan_find(const struct run_plan *plan, const struct part *part);

const struct trial *trial_set_get(const struct trial_set *trial_set, size_t panel, size_t series,
				  size_t across);
/* Why the outcome is missing or not to be trusted; "" if all is well. */
const char *trial_remark(const struct trial *trial);

#endif
