// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/remarks.h"

#include "util/alloc.h"

static const char *const reasons[OUTCOME_STATES] = {
	[OUTCOME_UNSETTLED] = "Steering ended before throughput and percentile held within 1%",
	[OUTCOME_OUT_OF_REACH] = "Even one request at a time missed the target",
	[OUTCOME_OVERLOADED] = "The array could not keep up with the arrivals",
	[OUTCOME_NOT_POISSON] = "The arrivals were not Poisson, so the host was probably too busy",
	[OUTCOME_SHALLOW] =
		"The host sent requests too slowly to keep the depth, so it was the limit and not the disks",
};

void remarks_add(struct result *result, const struct run_plan *plan)
{
	size_t counts[OUTCOME_STATES] = {};

	for (size_t k = 0; k < plan->count; k++)
		for (size_t row = 0; row < plan->trial_sets[k].count; row++)
			counts[plan->trial_sets[k].trials[row].outcome.state]++;
	for (enum outcome_state state = 0; state < OUTCOME_STATES; state++) {
		const bool missed = outcome_missed_load(state);

		if (!counts[state] || !reasons[state])
			continue;
		result_note(result, "%s: %zu of %zu points, marked '%s'.%s", reasons[state],
			    counts[state], plan->nr_trials, outcome_state_names[state],
			    missed ? " No finding is drawn from them." : "");
		if (missed)
			error_warn("%zu of %zu points missed their load: %s", counts[state],
				   plan->nr_trials, outcome_state_names[state]);
	}
}
