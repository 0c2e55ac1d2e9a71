/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The stored form of a result, which Documentation/results.rst describes. */
#ifndef RAIDSIM_RESULTS_STORE_H
#define RAIDSIM_RESULTS_STORE_H

#include <stdio.h>

#include "files/json.h"
#include "results/result.h"

void store_print(FILE *out, const struct result *result);
/* The same on one line, for a stream of results. */
void store_print_line(FILE *out, const struct result *result);

/* NULL after reporting what is wrong with the file. */
struct result *store_load(const char *path);
struct result *store_from_json(const char *path, struct json_object *root);

#endif
