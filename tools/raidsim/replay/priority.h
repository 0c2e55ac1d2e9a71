/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Real-time priority for the calling thread.  Without it, a request that is due waits for
 * whatever has the CPU, and that is often the device's own work on the request before.
 */
#ifndef RAIDSIM_REPLAY_PRIORITY_H
#define RAIDSIM_REPLAY_PRIORITY_H

#include <sched.h>

#include "core/types.h"

struct priority {
	int policy;
	struct sched_param param;
};

/* By one step.  False, with nothing changed, if the user may not. */
bool priority_raise(struct priority *before);
void priority_restore(const struct priority *before);

#endif
