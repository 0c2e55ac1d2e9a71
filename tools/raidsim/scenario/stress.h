/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Controller faults: stress-ng takes this machine's CPUs or memory. */
#ifndef RAIDSIM_SCENARIO_STRESS_H
#define RAIDSIM_SCENARIO_STRESS_H

#include "scenario/scenario.h"

struct stress;

/* Fails, saying what to install, if there is no stress-ng. */
int stress_check(void);

/* NULL after reporting why. */
struct stress *stress_start(const struct scenario_step *step);
/* Fails if stress-ng gave up early, for then the fault was not what the report says. */
int stress_stop(struct stress *stress);

#endif
