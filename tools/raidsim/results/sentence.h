/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Sentences about a result, with its figures filled in. */
#ifndef RAIDSIM_RESULTS_SENTENCE_H
#define RAIDSIM_RESULTS_SENTENCE_H

#include "results/result.h"

struct sentence {
	const struct result *result;
	const struct result_table *table; /* if set, keys are those of its columns, in @row */
	size_t row;
	char *text; /* to be freed; NULL while nothing is said */
};

/*
 * Appends @pattern with each {key} replaced by that figure or line of the set-up, with
 * its unit.  If one has no value it appends nothing, and returns false.
 */
bool sentence_add(struct sentence *sentence, const char *pattern);
/* The same with the cells of a row. */
bool sentence_add_row(struct sentence *sentence, const struct result_table *table, size_t row,
		      const char *pattern);

/* NAN or "" if there is no such value. */
double sentence_number(const struct sentence *sentence, const char *key);
const char *sentence_text(const struct sentence *sentence, const char *key);

#endif
