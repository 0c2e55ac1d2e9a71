/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A result as text for a terminal, and as CSV. */
#ifndef RAIDSIM_RESULTS_PRINT_H
#define RAIDSIM_RESULTS_PRINT_H

#include <stdio.h>

#include "results/result.h"

void print_text(FILE *out, const struct result *result);
void print_text_table(FILE *out, const struct result_table *table);

/*
 * One part of every run: the table or chart with this @key, or "summary".  NULL
 * means the first table, if there is one.  Several runs gain a column of their names.
 */
int print_csv(FILE *out, const struct result_run *runs, size_t nr_runs, const char *key);
/* The points of one chart, under the labels of its axes, which carry the units. */
void print_csv_figure(FILE *out, const struct chart *chart);

#endif
