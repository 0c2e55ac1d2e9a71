// SPDX-License-Identifier: GPL-2.0-or-later
/* A scenario that parses must have steps that can be run, and one that does not, no leak. */
#include "scenario/scenario.h"

#include "fuzz.h"

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	struct reader *const reader = reader_open_memory("input", data, size);
	struct scenario scenario;
	const int error = scenario_parse(&scenario, reader);

	reader_close(reader);
	if (error)
		return 0;
	for (size_t i = 0; i < scenario.nr_steps; i++) {
		const struct scenario_step *const step = &scenario.steps[i];

		assert(step->action < SCENARIO_ACTIONS && step->label);
		assert(step->for_ns <= U64_MAX - step->at_ns);
		assert(step->share >= 0 && step->share <= 1);
		assert(step->action != SCENARIO_FAULT || (step->members && step->argument));
	}
	scenario_release(&scenario);
	return 0;
}
