/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A histogram whose range is not known beforehand: its bins double in width as it grows. */
#ifndef RAIDSIM_TRACES_ANALYSIS_BINS_H
#define RAIDSIM_TRACES_ANALYSIS_BINS_H

#include "results/chart.h"

#define BINS_MAX 256
#define BINS_COLUMNS 6

/* Times are counted in steps of 1/512 s, so that a bin comes to a whole number of seconds. */
#define BINS_STEP_NS 1953125ULL

/* All zeroes is empty, with bins one step wide. */
struct bins {
	unsigned int shift; /* a bin is 2^shift steps wide */
	unsigned int count;
	unsigned int peak_columns; /* a set: these merge by their maximum, the others by sum */
	u64 cells[BINS_MAX][BINS_COLUMNS];
};

void bins_widen(struct bins *bins);
/* Adds a column to a series of steps, each @x_step wide. */
void bins_draw(const struct bins *bins, unsigned int column, struct chart_series *series,
	       double x_step, double y_scale);

/* The columns of the bin that holds @step. */
static inline u64 *bins_at(struct bins *bins, u64 step)
{
	while (step >> bins->shift >= BINS_MAX)
		bins_widen(bins);
	bins->count = max(bins->count, (unsigned int)(step >> bins->shift) + 1);
	return bins->cells[step >> bins->shift];
}

static inline double bins_width(const struct bins *bins)
{
	return (double)BIT_ULL(bins->shift);
}

static inline double bins_width_s(const struct bins *bins)
{
	return bins_width(bins) * BINS_STEP_NS / 1e9;
}

#endif
