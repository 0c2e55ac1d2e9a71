// SPDX-License-Identifier: GPL-2.0-or-later
#include "scenario/stress.h"

#include <sched.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "util/alloc.h"
#include "util/child.h"
#include "util/text.h"

#define PROGRAM "stress-ng"
#define HIGHEST_PRIORITY (-20)
#define WORDS_MAX 24

struct stress {
	struct child child;
	char *command;
	char *argv[WORDS_MAX + 1];
};

int stress_check(void)
{
	if (child_installed(PROGRAM))
		return 0;
	return error_report("to take CPU or memory, install the package " PROGRAM);
}

static char *command_for(const struct scenario_step *step)
{
	char *command = alloc_string(PROGRAM " --quiet --temp-path /tmp --timeout 1y");

	alloc_append(&command, " --sched %s", step->realtime ? "fifo --sched-prio 1" : "other");
	if (step->action == SCENARIO_CPU) {
		alloc_append(&command, " --cpu 0 --cpu-method int32 --cpu-load-slice 10");
		alloc_append(&command, " --cpu-load %.0f", 100 * step->share);
		return command;
	}
	alloc_append(&command, " --vm 1 --vm-populate --vm-method read64 --vm-hang 0");
	if (step->bytes)
		alloc_append(&command, " --vm-bytes %llu", step->bytes);
	else
		alloc_append(&command, " --vm-bytes %.0f%%", 100 * step->share);
	return command;
}

static void release(struct stress *stress)
{
	free(stress->child.errors);
	free(stress->command);
	free(stress);
}

struct stress *stress_start(const struct scenario_step *step)
{
	static const struct sched_param above_stress = { .sched_priority = 2 };
	struct stress *stress;

	if (step->realtime && sched_setscheduler(0, SCHED_FIFO, &above_stress)) {
		error_errno("cannot take real-time priority");
		return NULL;
	}
	stress = alloc_zeroed(1, sizeof(*stress));
	/*
	 * As an equal, stress-ng would get half of a CPU at most.  It inherits this
	 * priority, which we need too, to end the fault on time.
	 */
	if (step->action == SCENARIO_CPU)
		setpriority(PRIO_PROCESS, 0, HIGHEST_PRIORITY);
	stress->command = command_for(step);
	text_split(stress->command, stress->argv, WORDS_MAX);
	stress->child.argv = (const char *const *)stress->argv;
	stress->child.capture_errors = true;
	stress->child.with_descendants = true;
	if (!child_start(&stress->child))
		return stress;
	release(stress);
	return NULL;
}

int stress_stop(struct stress *stress)
{
	int err = 0;

	if (child_running(&stress->child))
		child_stop(&stress->child);
	else
		err = child_wait(&stress->child) ?: error_report(PROGRAM " ended early");
	release(stress);
	return err;
}
