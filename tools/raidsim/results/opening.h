/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a page opens with: what was run and what came out, and the chart, table and
 * figures that show it best.  All is read from the keys of the stored form, so results
 * of earlier versions open in the same way.
 */
#ifndef RAIDSIM_RESULTS_OPENING_H
#define RAIDSIM_RESULTS_OPENING_H

#include "results/result.h"

#define OPENING_KEYS_MAX 6

/* Lists of keys, the best first.  Each ends with NULL. */
struct opening_keys {
	const char *figures[OPENING_KEYS_MAX];
	const char *tables[OPENING_KEYS_MAX];
	const char *charts[OPENING_KEYS_MAX]; /* the ends of keys will do */
};

const struct opening_keys *opening_keys(const struct result *result);
/* A few sentences, to be freed. */
char *opening_text(const struct result *result);
/* Which of several runs did best, to be freed; or NULL if they share no such figure. */
char *opening_verdict(const struct result_run *runs, size_t nr_runs);

#endif
