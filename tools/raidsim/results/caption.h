/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The title and legend of a figure that stands alone.  A page has its own, in HTML. */
#ifndef RAIDSIM_RESULTS_CAPTION_H
#define RAIDSIM_RESULTS_CAPTION_H

#include "results/chart.h"
#include "results/gnuplot.h"

/* Each returns the height that it takes.  With no @gnuplot, it only measures. */
double caption_title(struct gnuplot *gnuplot, const struct chart *chart);
double caption_legend(struct gnuplot *gnuplot, const struct chart *chart, double top);

#endif
