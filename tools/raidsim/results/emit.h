/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where a result goes: what --json, --csv and --output FILE mean for it. */
#ifndef RAIDSIM_RESULTS_EMIT_H
#define RAIDSIM_RESULTS_EMIT_H

#include "files/output.h"
#include "results/result.h"

/* Call before a long run: fails now if emit_result() could not make the file. */
int emit_check(const struct output_options *options);

/*
 * With --json or --csv, writes that form to the file or to standard output.
 * With neither, prints text and saves the file, if there is one, by its name: a
 * page for .html, CSV for .csv, text for .txt, and otherwise JSON.
 */
int emit_result(const struct output_options *options, const struct result *result);
int emit_and_free(const struct output_options *options, struct result *result);

#endif
