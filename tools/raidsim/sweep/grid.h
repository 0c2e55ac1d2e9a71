/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The points of a sweep, as text: a column for each setting that varies. */
#ifndef SWEEP_GRID_H
#define SWEEP_GRID_H

#include "experiment/experiment.h"

/* The one column that is no setting: it names the part of a sweep that a point is in. */
#define GRID_PHASE "phase"
#define GRID_COLUMNS_MAX (PARAMS_KEYS_MAX + 1)

struct grid_row {
	const char *cells[GRID_COLUMNS_MAX]; /* "" leaves a setting alone */
};

struct grid {
	struct experiment *experiment; /* owns the texts; its defaults hold at every point */
	const char *keys[GRID_COLUMNS_MAX];
	size_t nr_keys;
	struct grid_row *rows;
	size_t nr_rows;
};

bool grid_has_key(const char *name);
/* A column's name as a result's key, in lower case with underscores; to be freed. */
char *grid_key(const char *name);

/* Starts with one point, at which nothing is set. */
void grid_init(struct grid *grid, struct experiment *experiment);
void grid_destroy(struct grid *grid);

/* Takes the points of a new grid from a CSV file, or from a shipped sweep of that name. */
int grid_read(struct grid *grid, const char *name);
/* Repeats every point for each value of "KEY=A,B,C" or "KEY=FIRST..LAST". */
int grid_vary(struct grid *grid, const char *text);

bool grid_varies(const struct grid *grid, const char *name);
/* "level, sizes", to be freed. */
char *grid_keys(const struct grid *grid);

/* Gives an empty @part a choice across for each row.  The caller frees those choices. */
int grid_fill_part(const struct grid *grid, struct part *part);

#endif
