/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tells the reader of the points that did not run as they were asked to. */
#ifndef EXPERIMENT_REMARKS_H
#define EXPERIMENT_REMARKS_H

#include "experiment/plan.h"
#include "results/result.h"

/* Adds a note for each such state.  A missed load is also a warning, since CSV has no notes. */
void remarks_add(struct result *result, const struct run_plan *plan);

#endif
