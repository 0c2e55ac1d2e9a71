/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The points of a sweep, read back from a file. */
#ifndef SWEEP_INPUT_H
#define SWEEP_INPUT_H

#include "results/result.h"

/*
 * Reads a sweep's JSON, a CSV file with its columns, or fio's JSON for a job of
 * fio-jobs/sweeps/.  The result has a table "points" with request_kib and mean_ms,
 * as series.h takes it.  NULL after reporting why.
 */
struct result *sweep_input_load(const char *path);

#endif
