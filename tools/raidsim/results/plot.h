/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A chart as commands for gnuplot. */
#ifndef RAIDSIM_RESULTS_PLOT_H
#define RAIDSIM_RESULTS_PLOT_H

#include "results/gnuplot.h"
#include "results/result.h"

/*
 * Adds one of the charts that overlay_charts() made as the next picture.  It has its
 * title and legend unless it is for a page.
 */
void plot_chart(struct gnuplot *plot, const struct result *all, size_t index);

#endif
