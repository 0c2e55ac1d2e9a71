/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef RAIDSIM_RESULTS_HTML_H
#define RAIDSIM_RESULTS_HTML_H

#include <stdio.h>

#include "results/result.h"

/* Prints @text so that it stays text, in an element or a quoted attribute. */
void html_text(FILE *out, const char *text);
/* The same between two pieces of our own markup. */
void html_wrap(FILE *out, const char *before, const char *text, const char *after);

/* The value of a field, with its unit. */
void html_field(FILE *out, const struct result_field *field, bool rounded);
void html_table(FILE *out, const struct result_table *table);

#endif
