/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The stored form of a result, which Documentation/results.rst describes. */
#ifndef RESULTS_JSON_H
#define RESULTS_JSON_H

#include <stdio.h>

#include "results/result.h"

void result_print_json(const struct result *result, FILE *out);

/* Returns NULL, having said what is wrong with the file. */
struct result *result_load(const char *path);

#endif
