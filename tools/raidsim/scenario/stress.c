// SPDX-License-Identifier: GPL-2.0-or-later
#include "scenario/stress.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "util/alloc.h"
#include "util/child.h"

#define PROGRAM "stress-ng"
#define HIGHEST_PRIORITY (-20)
#define WORDS_MAX 16

struct stress {
	struct child child;
	const char *argv[WORDS_MAX];
	char amount[32];
};

int stress_check(void)
{
	if (child_installed(PROGRAM))
		return 0;
	return error_report("to take CPU or memory, install the package " PROGRAM);
}

static void choose_words(struct stress *stress, const struct scenario_step *step)
{
#define COMMON PROGRAM, "--quiet", "--temp-path", "/tmp", "--timeout", "1y"
	const char *const cpu[WORDS_MAX] = {
		COMMON,
		"--cpu",
		"0",
		"--cpu-method",
		"int32",
		"--cpu-load",
		stress->amount,
		"--cpu-load-slice",
		"10",
	};
	const char *const memory[WORDS_MAX] = {
		COMMON,		"--vm",		 "1",	      "--vm-bytes",
		stress->amount, "--vm-populate", "--vm-hang", "0",
	};
#undef COMMON

	if (step->bytes)
		snprintf(stress->amount, sizeof(stress->amount), "%llu", step->bytes);
	else
		snprintf(stress->amount, sizeof(stress->amount), "%.0f%s", 100 * step->share,
			 step->action == SCENARIO_MEMORY ? "%" : "");
	memcpy(stress->argv, step->action == SCENARIO_CPU ? cpu : memory, sizeof(stress->argv));
}

struct stress *stress_start(const struct scenario_step *step)
{
	struct stress *stress = alloc_zeroed(1, sizeof(*stress));

	/*
	 * As an equal, stress-ng would get half of a CPU at most.  It inherits this
	 * priority, which we need too, to end the fault on time.
	 */
	if (step->action == SCENARIO_CPU)
		setpriority(PRIO_PROCESS, 0, HIGHEST_PRIORITY);
	choose_words(stress, step);
	stress->child = (struct child){ .argv = stress->argv, .capture_errors = true };
	if (!child_start(&stress->child))
		return stress;
	free(stress->child.errors);
	free(stress);
	return NULL;
}

int stress_stop(struct stress *stress)
{
	int err = 0;

	if (child_running(&stress->child))
		child_stop(&stress->child);
	else
		err = child_wait(&stress->child) ?: error_report(PROGRAM " ended early");
	free(stress->child.errors);
	free(stress);
	return err;
}
