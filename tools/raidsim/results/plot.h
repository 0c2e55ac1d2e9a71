/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Charts as SVG, drawn by gnuplot.  It is given numbers alone: each text goes in
 * as a token and is put back, escaped, afterwards, so none can be run as a command.
 */
#ifndef RAIDSIM_RESULTS_PLOT_H
#define RAIDSIM_RESULTS_PLOT_H

#include <stdio.h>

#include "results/chart.h"

struct plot;

/* Fails, saying what to install, if there is no gnuplot. */
int plot_check(void);

/* Draws them all in one run of gnuplot.  NULL after reporting why. */
struct plot *plot_draw(const struct chart *const *charts, size_t count);
/* Prints the <svg> element of a chart, without its title or legend. */
void plot_print(FILE *out, const struct plot *plot, size_t index);
void plot_free(struct plot *plot);

/* "#rrggbb" */
const char *plot_colour(const struct chart *chart, size_t series);

#endif
