/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Results go to standard output, or to a file that appears whole or not at all.
 * Print without checking: output_close(), or main() for standard output, finds
 * any error.
 */
#ifndef RAIDSIM_FILES_OUTPUT_H
#define RAIDSIM_FILES_OUTPUT_H

#include <stdio.h>

#include "util/options.h"

/* NULL or "-" is standard output.  Returns NULL after reporting why. */
FILE *output_open(const char *path);
/* Puts the file in place if @result is 0, else discards it.  Returns @result or its own error. */
int output_close(FILE *out, int result);

enum output_format {
	OUTPUT_TEXT,
	OUTPUT_JSON,
	OUTPUT_CSV,
	OUTPUT_PAGE,
};

struct output_options {
	const char *path;
	bool json, csv;
};

/* Groups over struct output_options.  The parser refuses --json with --csv. */
extern const struct option_group output_file_group; /* --output */
extern const struct option_group output_json_group; /* --output, --json */
extern const struct option_group output_table_group; /* --output, --json, --csv */

bool output_to_file(const struct output_options *options);
/* By the flags, or else by the file's name: .html, .csv, .txt, and otherwise JSON. */
enum output_format output_format(const struct output_options *options);
/* Warns, once in a run, if the ending of @path, which may be NULL, promises another format. */
void output_warn_of_ending(const char *path, enum output_format format);
/* For a verb with those two forms only: 1 for JSON, 0 for text, or an error. */
int output_wants_json(const struct output_options *options);

#endif
