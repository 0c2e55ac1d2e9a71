/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The charts of several runs, laid over each other where they share a key. */
#ifndef RAIDSIM_RESULTS_OVERLAY_H
#define RAIDSIM_RESULTS_OVERLAY_H

#include "results/result.h"

/*
 * A new result that holds charts alone, with their colours assigned.  Their keys are
 * those of the runs' charts, changed where need be so that each can name a file.
 */
struct result *overlay_charts(const struct result_run *runs, size_t nr_runs);

#endif
