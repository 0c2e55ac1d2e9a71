// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/caption.h"

#include "results/palette.h"
#include "util/alloc.h"

#define MARGIN 14
#define PADDING 6
#define LINE_WIDTH (GNUPLOT_WIDTH - 2 * MARGIN)
#define SAMPLE_WIDTH 22
#define DASH_WIDTH 4
#define ENTRY_GAP 16
/* Keep a picture within what cairo can draw. */
#define TEXT_LINES_MAX 4
#define ENTRIES_MAX 64

/* Where the next entry of a legend goes. */
struct pen {
	struct gnuplot *gnuplot;
	double x, y;
};

/* The length of the start of @text that fits @width, up to a space if there is one. */
static size_t fitting_length(const char *text, double width)
{
	size_t length = 0, space = 0;

	for (; text[length]; length++) {
		const char letter[] = { text[length], '\0' };

		if (*letter == ' ')
			space = length;
		width -= gnuplot_text_width(letter);
		if (width < 0 && (*letter & 0xc0) != 0x80)
			return space ?: length;
	}
	return length;
}

/* Leaves the pen at the end of the last line. */
static void put_wrapped(struct pen *pen, const char *text)
{
	const double left = pen->x;

	for (int lines = 1;; lines++) {
		const size_t length = fitting_length(text, GNUPLOT_WIDTH - MARGIN - left);
		const bool cut = lines == TEXT_LINES_MAX && text[length];
		__autofree char *line = alloc_printf("%.*s%s", (int)length, text, cut ? "…" : "");

		if (pen->gnuplot) {
			fputs("set label ", pen->gnuplot->script);
			gnuplot_text(pen->gnuplot, line);
			fputs(" at", pen->gnuplot->script);
			gnuplot_place(pen->gnuplot, left, pen->y);
			fputs("left\n", pen->gnuplot->script);
		}
		pen->x = left + gnuplot_text_width(line);
		text += length + (text[length] == ' ');
		if (!*text || cut)
			return;
		pen->y += GNUPLOT_LINE_HEIGHT;
	}
}

double caption_title(struct gnuplot *gnuplot, const struct chart *chart)
{
	struct pen pen = { gnuplot, MARGIN, PADDING + GNUPLOT_LINE_HEIGHT / 2.0 };

	put_wrapped(&pen, chart->title);
	return pen.y + GNUPLOT_LINE_HEIGHT / 2.0;
}

static void put_span(const struct pen *pen, const char *command, double left, double right,
		     double half_height)
{
	fprintf(pen->gnuplot->script, "set %s from", command);
	gnuplot_place(pen->gnuplot, pen->x + left, pen->y + half_height);
	fputs("to", pen->gnuplot->script);
	gnuplot_place(pen->gnuplot, pen->x + right, pen->y - half_height);
}

static void put_line(const struct pen *pen, double left, double right, const char *colour)
{
	put_span(pen, "arrow", left, right, 0);
	fprintf(pen->gnuplot->script, "nohead linewidth 1.8 linecolor rgb '%s'\n", colour);
}

static void put_sample(const struct pen *pen, const struct chart_series *series)
{
	const enum chart_style style = series->style;
	const char *colour = palette_colour(series);
	FILE *script = pen->gnuplot->script;

	if (style == CHART_BARS || style == CHART_STACKED) {
		put_span(pen, "object rectangle", 5, SAMPLE_WIDTH - 5, 5);
		fprintf(script, "noclip fillcolor rgb '%s' fillstyle solid noborder\n", colour);
		return;
	}
	if (style == CHART_DASHED) {
		/* In SVG, gnuplot gives an arrow the dashes of the one before it. */
		for (int left = 0; left < SAMPLE_WIDTH; left += 2 * DASH_WIDTH)
			put_line(pen, left, left + DASH_WIDTH, colour);
	} else if (style != CHART_POINTS && style != CHART_DOTS) {
		put_line(pen, 0, SAMPLE_WIDTH, colour);
	}
	if (style == CHART_POINTS || style == CHART_DOTS || style == CHART_LINE_POINTS) {
		fputs("set label '' at", script);
		gnuplot_place(pen->gnuplot, pen->x + SAMPLE_WIDTH / 2.0, pen->y);
		fprintf(script, "point pointtype %d pointsize 0.7 linecolor rgb '%s'\n",
			palette_point_type(series), colour);
	}
}

/* @series is NULL for an entry of text alone. */
static void put_entry(struct pen *pen, const struct chart_series *series, const char *text)
{
	const double indent = series ? SAMPLE_WIDTH + PADDING : 0;

	if (pen->x > MARGIN &&
	    pen->x + indent + gnuplot_text_width(text) > MARGIN + LINE_WIDTH - 1) {
		pen->x = MARGIN;
		pen->y += GNUPLOT_LINE_HEIGHT;
	}
	if (series && pen->gnuplot)
		put_sample(pen, series);
	pen->x += indent;
	put_wrapped(pen, text);
	pen->x += ENTRY_GAP;
}

static void put_rest(struct pen *pen, size_t count)
{
	__autofree char *text = alloc_printf("and %zu more", count - ENTRIES_MAX);

	if (count > ENTRIES_MAX)
		put_entry(pen, NULL, text);
}

double caption_legend(struct gnuplot *gnuplot, const struct chart *chart, double top)
{
	struct pen pen = { gnuplot, MARGIN, top + PADDING + GNUPLOT_LINE_HEIGHT / 2.0 };

	for (size_t i = 0; i < min_t(size_t, chart->nr_series, ENTRIES_MAX); i++)
		put_entry(&pen, chart->series[i], chart->series[i]->name);
	put_rest(&pen, chart->nr_series);
	/* The marks start on a line of their own. */
	pen.x = GNUPLOT_WIDTH;
	for (size_t i = 0; i < min_t(size_t, chart->nr_marks, ENTRIES_MAX); i++) {
		__autofree char *text = alloc_printf("%zu. %s", i + 1, chart->marks[i].label);

		put_entry(&pen, NULL, text);
	}
	put_rest(&pen, chart->nr_marks);
	return pen.y + GNUPLOT_LINE_HEIGHT / 2.0 + PADDING - top;
}
