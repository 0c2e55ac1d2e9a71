/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One point of an experiment, and what came of it. */
#ifndef EXPERIMENT_TRIAL_H
#define EXPERIMENT_TRIAL_H

#include "experiment/experiment.h"

struct trial {
	const char *id; /* a row's own, or the labels of the choices */
	const struct choice *choices[AXES];
	struct params params;
	struct outcome published; /* the measured columns of a row */

	const char *skipped; /* why it cannot run here, or NULL */
	struct outcome outcome;
	struct outcome predicted; /* beside a live outcome, where a model is at hand */
};

#endif
