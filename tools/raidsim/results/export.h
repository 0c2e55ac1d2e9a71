/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The charts of a report as files that can go into a paper, each with its data. */
#ifndef RAIDSIM_RESULTS_EXPORT_H
#define RAIDSIM_RESULTS_EXPORT_H

#include "results/gnuplot.h"
#include "results/result.h"

/* Writes KEY.FORMAT and KEY.csv for each chart.  Makes @directory if need be. */
int export_figures(const char *directory, enum gnuplot_format format, const struct result_run *runs,
		   size_t nr_runs);

#endif
