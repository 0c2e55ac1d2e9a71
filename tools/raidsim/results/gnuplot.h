/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A script for gnuplot, and the run of it.  gnuplot would run a text in backquotes as
 * a command, so it is never given a user's text as it stands: see gnuplot_text().
 */
#ifndef RAIDSIM_RESULTS_GNUPLOT_H
#define RAIDSIM_RESULTS_GNUPLOT_H

#include <stdio.h>

#include "util/error.h"

/* Lengths are in pixels, 96 to the inch. */
#define GNUPLOT_WIDTH 560
#define GNUPLOT_LINE_HEIGHT 17

enum gnuplot_format {
	GNUPLOT_SVG,
	GNUPLOT_PDF,
	GNUPLOT_PNG,
	GNUPLOT_INLINE, /* SVG for a page; the one format of which a script may draw several */
};

/* Of the formats of files; ended by NULL. */
extern const char *const gnuplot_format_names[];

struct gnuplot {
	FILE *script;
	enum gnuplot_format format;
	double height; /* of the picture that is being drawn */

	/* Private. */
	char *commands;
	size_t commands_size;
	char **texts; /* by token */
	size_t nr_texts, capacity;
	size_t nr_pictures;
	int output_fd;
	char *output;
	size_t output_size;
};

/* Fails, saying what to install, if there is no gnuplot. */
int gnuplot_check(void);

/* NULL after reporting why. */
struct gnuplot *gnuplot_new(enum gnuplot_format format);
void gnuplot_free(struct gnuplot *gnuplot);

void gnuplot_start_picture(struct gnuplot *gnuplot, double height);
/* Adds a string that draws as @text. */
void gnuplot_text(struct gnuplot *gnuplot, const char *text);
/* The same where gnuplot expects a format, as in the label of a tick. */
void gnuplot_tick_text(struct gnuplot *gnuplot, const char *text);
/* Adds a position, counted from the top left corner. */
void gnuplot_place(struct gnuplot *gnuplot, double x, double y);
/* An estimate, for a wide font at the usual size. */
double gnuplot_text_width(const char *text);

int gnuplot_run(struct gnuplot *gnuplot);
/* After the run. */
void gnuplot_print(FILE *out, const struct gnuplot *gnuplot, size_t picture);

#endif
