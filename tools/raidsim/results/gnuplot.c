// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/gnuplot.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "results/html.h"
#include "util/alloc.h"
#include "util/child.h"
#include "util/text.h"

#define PACKAGE "gnuplot-nox"
#define TOKEN '~'
#define PIXELS_PER_INCH 96.0
/* That makes 288 dots to the inch. */
#define PNG_ZOOM 3

const char *const gnuplot_format_names[] = { "svg", "pdf", "png", NULL };

int gnuplot_check(void)
{
	if (child_installed("gnuplot"))
		return 0;
	return error_report("a report needs gnuplot; install the package " PACKAGE);
}

struct gnuplot *gnuplot_new(enum gnuplot_format format)
{
	const int fd = memfd_create("raidsim-plot", MFD_CLOEXEC);
	struct gnuplot *gnuplot;

	if (fd < 0) {
		error_errno("cannot make room for a plot");
		return NULL;
	}
	gnuplot = alloc_zeroed(1, sizeof(*gnuplot));
	gnuplot->format = format;
	gnuplot->output_fd = fd;
	gnuplot->script = alloc_check(open_memstream(&gnuplot->commands, &gnuplot->commands_size));
	fputs("set encoding utf8\n", gnuplot->script);
	return gnuplot;
}

void gnuplot_free(struct gnuplot *gnuplot)
{
	fclose(gnuplot->script);
	close(gnuplot->output_fd);
	for (size_t i = 0; i < gnuplot->nr_texts; i++)
		free(gnuplot->texts[i]);
	free(gnuplot->texts);
	free(gnuplot->commands);
	free(gnuplot->output);
	free(gnuplot);
}

static bool is_svg(const struct gnuplot *gnuplot)
{
	return gnuplot->format == GNUPLOT_SVG || gnuplot->format == GNUPLOT_INLINE;
}

/* Setting the terminal ends the picture before. */
void gnuplot_start_picture(struct gnuplot *gnuplot, double height)
{
	FILE *script = gnuplot->script;

	gnuplot->height = height;
	gnuplot->nr_pictures++;
	fputs("reset\nset terminal ", script);
	if (is_svg(gnuplot))
		fprintf(script, "svg size %d,%.0f %s font 'sans-serif,12'", GNUPLOT_WIDTH, height,
			gnuplot->format == GNUPLOT_SVG ? "fixed" : "dynamic");
	else if (gnuplot->format == GNUPLOT_PDF)
		fprintf(script,
			"pdfcairo size %fin,%fin font 'sans,9' fontscale 0.75 linewidth 1.5",
			GNUPLOT_WIDTH / PIXELS_PER_INCH, height / PIXELS_PER_INCH);
	else
		fprintf(script, "pngcairo size %d,%.0f font 'sans,9' fontscale %d linewidth %d",
			PNG_ZOOM * GNUPLOT_WIDTH, PNG_ZOOM * height, PNG_ZOOM, PNG_ZOOM);
	fprintf(script, " noenhanced%s\n",
		gnuplot->format == GNUPLOT_INLINE ? "" : " background '#ffffff'");
	if (gnuplot->format == GNUPLOT_PNG)
		fprintf(script, "set termoption pointscale %d\nset termoption dashlength %d\n",
			PNG_ZOOM, PNG_ZOOM);
	if (!is_svg(gnuplot))
		fprintf(script, "set output '/proc/%d/fd/%d'\n", getpid(), gnuplot->output_fd);
}

/*
 * In SVG, which gnuplot does not escape fully, a token stands for the text until it is
 * printed.  For the other formats every byte is spelled in octal.
 */
static void put_string(struct gnuplot *gnuplot, const char *text, bool is_format)
{
	char *printable = text_printable(text, "");

	if (is_svg(gnuplot)) {
		gnuplot->texts = alloc_grow(gnuplot->texts, gnuplot->nr_texts, &gnuplot->capacity,
					    sizeof(char *));
		gnuplot->texts[gnuplot->nr_texts] = printable;
		fprintf(gnuplot->script, "'%c%zu%c'", TOKEN, gnuplot->nr_texts++, TOKEN);
		return;
	}
	fputc('"', gnuplot->script);
	for (const char *at = printable; *at; at++)
		for (int n = is_format && *at == '%' ? 2 : 1; n; n--)
			fprintf(gnuplot->script, "\\%03o", (unsigned char)*at);
	fputc('"', gnuplot->script);
	free(printable);
}

void gnuplot_text(struct gnuplot *gnuplot, const char *text)
{
	put_string(gnuplot, text, false);
}

void gnuplot_tick_text(struct gnuplot *gnuplot, const char *text)
{
	put_string(gnuplot, text, true);
}

void gnuplot_place(struct gnuplot *gnuplot, double x, double y)
{
	fprintf(gnuplot->script, " screen %f, screen %f ", x / GNUPLOT_WIDTH,
		1 - y / gnuplot->height);
}

double gnuplot_text_width(const char *text)
{
	double width = 0;

	for (; *text; text++)
		if (strchr(" ,.:;'()-fijlrtI", *text))
			width += 4.2;
		else if (strchr("%mwMW", *text))
			width += 11.5;
		else
			width += *text & 0x80 ? 4 : 7.7;
	return width;
}

static const char *find_svg(const struct gnuplot *gnuplot, size_t picture)
{
	const char *start = strstr(gnuplot->output, "<svg");

	while (start && picture--)
		start = strstr(start + 1, "<svg");
	return start && strstr(start, "</svg>") ? start : NULL;
}

/* Says whether all is there. */
static bool collect(struct gnuplot *gnuplot)
{
	off_t size;

	if (is_svg(gnuplot))
		return find_svg(gnuplot, gnuplot->nr_pictures - 1);
	size = lseek(gnuplot->output_fd, 0, SEEK_END);
	if (size <= 0)
		return false;
	gnuplot->output = alloc_resize(gnuplot->output, size, 1);
	gnuplot->output_size = size;
	return pread(gnuplot->output_fd, gnuplot->output, size, 0) == size;
}

int gnuplot_run(struct gnuplot *gnuplot)
{
	static const char *const argv[] = { "gnuplot", "--default-settings", NULL };
	struct child child = {
		.argv = argv,
		.package = PACKAGE,
		.capture = true,
		.capture_errors = true,
	};
	int err;

	if (!gnuplot->nr_pictures)
		return 0;
	fflush(gnuplot->script);
	child.input = alloc_check(gnuplot->commands);
	err = child_run(&child);
	gnuplot->output = child.output;
	if (!err && !collect(gnuplot))
		err = error_report("gnuplot left out a chart: %s", child.errors);
	free(child.errors);
	return err;
}

static void print_svg(FILE *out, const struct gnuplot *gnuplot, const char *at)
{
	const char *end = strstr(at, "</svg>");

	while (at < end) {
		char *after;

		if (*at == TOKEN) {
			const size_t token = strtoul(at + 1, &after, 10);

			html_text(out, token < gnuplot->nr_texts ? gnuplot->texts[token] : "");
			at = after + 1;
		} else if (*at == '<' && text_after(at, "<title>")) {
			/* A browser would show gnuplot's own names as tooltips. */
			at = strchrnul(strchrnul(at + 1, '<'), '>') + 1;
		} else {
			fputc(*at++, out);
		}
	}
	fputs("</svg>\n", out);
}

void gnuplot_print(FILE *out, const struct gnuplot *gnuplot, size_t picture)
{
	if (gnuplot->format == GNUPLOT_SVG)
		fputs("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n", out);
	if (is_svg(gnuplot))
		print_svg(out, gnuplot, find_svg(gnuplot, picture));
	else
		fwrite(gnuplot->output, 1, gnuplot->output_size, out);
}
