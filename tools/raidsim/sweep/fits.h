/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A curve for each series of a sweep and each step of its response time, as a result. */
#ifndef SWEEP_FITS_H
#define SWEEP_FITS_H

#include "results/result.h"

/*
 * Adds the table "predictions" for the sizes @kibs, if there are any; then the table
 * "fits" and a chart.  Returns how many series had sizes enough to be fitted.
 */
size_t fits_add(struct result *result, const struct result_table *points, const double *kibs,
		size_t nr_kibs);

#endif
