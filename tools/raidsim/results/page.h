/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The report: one HTML page that needs no other file, no network and no script. */
#ifndef RAIDSIM_RESULTS_PAGE_H
#define RAIDSIM_RESULTS_PAGE_H

#include <stdio.h>

#include "results/result.h"

/* Several runs are set side by side and laid over each other.  @title may be NULL. */
int page_print(FILE *out, const char *title, const struct result_run *runs, size_t nr_runs);

#endif
