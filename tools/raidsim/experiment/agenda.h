/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The points of the chosen parts, in the order in which they run, and what came of each. */
#ifndef EXPERIMENT_AGENDA_H
#define EXPERIMENT_AGENDA_H

#include "experiment/experiment.h"

#define AGENDA_TRIALS_MAX 10000

struct trial {
	const char *id; /* a row's own, or the labels of the choices */
	const struct choice *choices[AXES];
	struct recipe recipe;
	struct outcome published; /* the measured columns of a row */

	const char *skipped; /* why it cannot run here, or NULL */
	struct outcome outcome;
	struct outcome predicted; /* beside a live outcome, where a model is at hand */
};

/* A part's trials go panel by panel, series by series, and across. */
struct chapter {
	const struct part *part;
	struct trial *trials;
	size_t count, capacity;
};

struct agenda {
	struct experiment *experiment;
	struct recipe overrides; /* outrank all but what a row or a choice on an axis says */
	struct chapter *chapters;
	size_t count;
	size_t nr_trials;
};

/* A part that is on the agenda already is not added again. */
int agenda_add(struct agenda *agenda, const struct part *part);
void agenda_destroy(struct agenda *agenda);
const struct chapter *agenda_find(const struct agenda *agenda, const struct part *part);

/* Starts from the defaults, the part's settings and the overrides.  NULL after a report. */
struct trial *agenda_new_trial(struct agenda *agenda, struct chapter *chapter);
const struct trial *chapter_trial(const struct chapter *chapter, size_t panel, size_t series,
				  size_t across);
/* Why the outcome is missing or not to be trusted; "" if all is well. */
const char *trial_remark(const struct trial *trial);

#endif
