/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Points as the rows of a table, in the columns of tools/experiments/amdahl.csv. */
#ifndef EXPERIMENT_ROWS_H
#define EXPERIMENT_ROWS_H

#include "experiment/trial.h"
#include "files/csv.h"

#define ROWS_MEASURES 3

/* The columns that hold what someone measured, and that a run gives for each row. */
extern const enum measure rows_measures[ROWS_MEASURES];

/* NULL after reporting why. */
struct csv *rows_open(const char *path);
/* Lays the current row over @trial. */
int rows_take(struct experiment *experiment, const struct csv *csv, struct trial *trial);

#endif
