/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Works through a plan, in the simulator or on a testbed. */
#ifndef EXPERIMENT_RUNNER_H
#define EXPERIMENT_RUNNER_H

#include "experiment/plan.h"
#include "experiment/point/testbed.h"

struct runner_settings {
	const char *name; /* of the experiment, for progress and the journal */
	bool predict;
	bool journal_predictions; /* as measurements always are */
	unsigned int jobs; /* predictions at a time; 0 for one on each core */
	bool quick;
	bool model_fits; /* the model stands for the testbed's devices, so it may predict them */
	u64 requests; /* of every point, if not 0 */
	struct testbed testbed;
};

/* The finished point of @params, with the lengths that @settings ask for. */
int runner_resolve(const struct runner_settings *settings, const struct params *params,
		   struct point *point);

/*
 * Checks every point, and then gives each trial its outcome, or a reason why it has
 * none.  A measurement keeps a journal, from which the same run would go on.
 * @finish is called with all the outcomes in, and the journal goes if it succeeds.
 */
int runner_run(struct runner_settings *settings, struct run_plan *plan,
	       int (*finish)(void *context), void *context);

#endif
