/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where a result goes: what --json, --csv and --output FILE mean in every verb. */
#ifndef RESULTS_OUTPUT_H
#define RESULTS_OUTPUT_H

#include <stdbool.h>

#include "results/result.h"

struct output {
	bool json;
	bool csv;
	const char *path;
};

/* Call before a long run: refuses flags that clash and a file that cannot be made. */
int output_check(const struct output *output);

/*
 * Prints the result as text, JSON or CSV, and saves it too if there is a path: as a
 * page if that ends in .html, as CSV if in .csv, and otherwise as JSON.
 */
int output_result(const struct output *output, const struct result *result);

#endif
