/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The colours of series.  A name has one colour in all the charts of a report. */
#ifndef RAIDSIM_RESULTS_PALETTE_H
#define RAIDSIM_RESULTS_PALETTE_H

#include "results/result.h"

void palette_assign(struct result *result);
/* "#rrggbb" */
const char *palette_colour(const struct chart_series *series);
/* gnuplot's number of a shape that goes with the colour, for print in grey. */
int palette_point_type(const struct chart_series *series);

#endif
