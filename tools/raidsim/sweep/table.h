/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A finished sweep as a result. */
#ifndef SWEEP_TABLE_H
#define SWEEP_TABLE_H

#include "experiment/plan.h"
#include "results/result.h"
#include "sweep/grid.h"

/* Adds the table "points", and charts of it.  @trial_set has a trial for each row of @grid. */
void sweep_table_add(struct result *result, const struct grid *grid,
		     const struct trial_set *trial_set);

#endif
