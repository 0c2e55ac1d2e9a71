/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Points as the rows of a table, in the columns of tools/experiments/amdahl.csv. */
#ifndef EXPERIMENT_ROWS_H
#define EXPERIMENT_ROWS_H

#include "experiment/agenda.h"

#define ROWS_MEASURES 3

/* The columns that hold what someone measured, and that a run gives for each row. */
extern const enum measure rows_measures[ROWS_MEASURES];

/* Adds a trial to @chapter for each row of its part's file. */
int rows_read(struct agenda *agenda, struct chapter *chapter);

#endif
