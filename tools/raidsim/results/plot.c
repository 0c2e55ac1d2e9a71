// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/plot.h"

#include <math.h>
#include <stdlib.h>

#include "results/html.h"
#include "results/scale.h"
#include "util/alloc.h"
#include "util/child.h"

#define PACKAGE "gnuplot-nox"
#define TOKEN '~'

/* In the SVG's units, which are about a pixel. */
#define WIDTH 560
#define HEIGHT 300
#define MARGIN_LEFT 64
#define MARGIN_RIGHT 16
#define MARGIN_TOP 20
#define MARGIN_BOTTOM 46
#define LETTER_WIDTH 6.5
#define FRAME_WIDTH (WIDTH - MARGIN_LEFT - MARGIN_RIGHT)

#define CATEGORY_LABELS_MAX 32
/* Of the distance between two neighbouring x, the part that their bars fill. */
#define BAR_FILL 0.76

struct plot {
	FILE *script;
	char **texts; /* by token */
	size_t nr_texts, capacity;
	char *svg; /* one document after another */
};

/* Where the parts of one chart go. */
struct frame {
	const struct chart *chart;
	struct scale x, y;
	unsigned int nr_slots; /* bars side by side at one x */
	double bar_span; /* of those together; a logarithm on such an axis */
};

static const char preamble[] = "set border 1 linecolor rgb '#98a2b3'\n"
			       "set tics nomirror out scale 0.4,0 textcolor rgb '#475467'\n"
			       "set ytics scale 0\n"
			       "set grid ytics back linetype 1 linecolor rgb '#e7eaf0'\n"
			       "set style fill solid noborder\n"
			       "unset key\n";

const char *plot_colour(const struct chart *chart, size_t series)
{
	static const char *const palette[] = {
		"#2166c4", "#e8730c", "#12947a", "#d1344b", "#8256c9", "#b8920a",
		"#3fb0dd", "#db6fb0", "#667085", "#7cab2e", "#8a5632", "#1b2f6b",
	};
	size_t colour = 0;

	for (size_t i = 1; i <= series; i++)
		if (chart->series[i]->style != CHART_DASHED ||
		    chart->series[i - 1]->style == CHART_DASHED)
			colour++;
	return palette[colour % ARRAY_SIZE(palette)];
}

static void put_token(struct plot *plot, const char *text)
{
	plot->texts = alloc_grow(plot->texts, plot->nr_texts, &plot->capacity, sizeof(char *));
	plot->texts[plot->nr_texts] = alloc_string(text);
	fprintf(plot->script, "'%c%zu%c'", TOKEN, plot->nr_texts++, TOKEN);
}

static bool is_bar(const struct chart_series *series)
{
	return series->style == CHART_BARS || series->style == CHART_STACKED;
}

static bool shows(const struct frame *frame, const struct chart_point *point)
{
	return scale_shows(&frame->x, point->x) && scale_shows(&frame->y, point->y);
}

/* The number of slots left of a series' bars.  All stacked series share the first one's. */
static unsigned int slot_of(const struct chart *chart, size_t series)
{
	const bool stacked =
		series < chart->nr_series && chart->series[series]->style == CHART_STACKED;
	unsigned int slot = 0;
	bool stack_seen = false;

	for (size_t i = 0; i < series; i++) {
		if (chart->series[i]->style == CHART_BARS)
			slot++;
		if (chart->series[i]->style != CHART_STACKED || stack_seen)
			continue;
		if (stacked)
			break;
		stack_seen = true;
		slot++;
	}
	return slot;
}

/* The height of the stack under a point. */
static double stack_below(const struct frame *frame, size_t series, size_t point)
{
	const struct chart_series *own = frame->chart->series[series];
	double height = 0;

	for (size_t i = 0; i < series && own->style == CHART_STACKED; i++) {
		const struct chart_series *below = frame->chart->series[i];

		/* Series mostly share their x, so the search starts at the same index. */
		for (size_t n = 0; below->style == CHART_STACKED && n < below->nr_points; n++) {
			const struct chart_point *at =
				&below->points[(point + n) % below->nr_points];

			if (at->x == own->points[point].x) {
				height += shows(frame, at) ? at->y : 0;
				break;
			}
		}
	}
	return height;
}

static double shifted(const struct scale *scale, double x, double distance)
{
	return scale->log ? x * exp(distance) : x + distance;
}

static double narrowest_gap(const struct frame *frame)
{
	double narrowest = INFINITY;

	for (size_t i = 0; i < frame->chart->nr_series && !frame->chart->nr_categories; i++) {
		const struct chart_series *series = frame->chart->series[i];

		for (size_t n = 1; is_bar(series) && n < series->nr_points; n++) {
			const double a = series->points[n - 1].x, b = series->points[n].x;

			if (a != b && scale_shows(&frame->x, a) && scale_shows(&frame->x, b))
				narrowest =
					fmin(narrowest, fabs(frame->x.log ? log(b / a) : b - a));
		}
	}
	return isfinite(narrowest) ? narrowest : 1;
}

static void include_series(struct frame *frame, size_t index)
{
	const struct chart_series *series = frame->chart->series[index];

	for (size_t n = 0; n < series->nr_points; n++) {
		const struct chart_point *point = &series->points[n];

		if (!shows(frame, point))
			continue;
		scale_include(&frame->x, point->x);
		scale_include(&frame->y, point->y + stack_below(frame, index, n));
	}
}

static struct frame lay_out(const struct chart *chart)
{
	struct frame frame = {
		.chart = chart,
		.x.log = chart->x.log && !chart->nr_categories,
		.y.log = chart->y.log,
		.y.decimal = true,
		.nr_slots = slot_of(chart, chart->nr_series),
	};

	frame.bar_span = frame.nr_slots ? BAR_FILL * narrowest_gap(&frame) : 0;
	for (size_t i = 0; i < chart->nr_series; i++)
		include_series(&frame, i);
	for (size_t i = 0; i < chart->nr_marks; i++)
		scale_include(&frame.x, chart->marks[i].x);
	scale_include(&frame.y, 0);
	/* The shortest bar needs some length on an axis that has no zero. */
	if (frame.nr_slots && frame.y.log)
		scale_include(&frame.y, frame.y.low / 2);
	scale_finish(&frame.y, 5);
	if (chart->nr_categories) {
		frame.x.low = -0.6;
		frame.x.high = (double)chart->nr_categories - 0.4;
	} else {
		const struct scale data = frame.x;

		scale_finish(&frame.x, 7);
		frame.x.low = fmin(frame.x.low, shifted(&data, data.low, -0.6 * frame.bar_span));
		frame.x.high = fmax(frame.x.high, shifted(&data, data.high, 0.6 * frame.bar_span));
		if (data.log && !data.seen)
			frame.x.low = frame.x.ticks[0] / 2;
	}
	return frame;
}

static void put_axis(struct plot *plot, char name, const struct scale *scale, const char *label)
{
	fprintf(plot->script, "set %crange [%.17e:%.17e]\n%sset logscale %c\n", name, scale->low,
		scale->high, scale->log ? "" : "un", name);
	fprintf(plot->script, "set %ctics norotate autojustify offset 0,0 (", name);
	for (unsigned int i = 0; i < scale->nr_ticks; i++)
		fprintf(plot->script, "%s'%s' %.17e", i ? ", " : "",
			scale_label(scale, scale->ticks[i]).text, scale->ticks[i]);
	fprintf(plot->script, ")\nset label ");
	put_token(plot, label);
	if (name == 'x')
		fprintf(plot->script, " at graph 0.5, character 0.5");
	else
		fprintf(plot->script, " at character 1.2, graph 0.5 rotate by 90");
	fprintf(plot->script, " center textcolor rgb '#344054'\n");
}

static size_t category_stride(const struct chart *chart)
{
	return 1 + (chart->nr_categories - 1) / CATEGORY_LABELS_MAX;
}

/* The height that the names of the categories need if they are slanted; 0 if they fit level. */
static double slant_height(const struct chart *chart)
{
	double widest = 0;

	if (!chart->nr_categories)
		return 0;
	for (size_t i = 0; i < chart->nr_categories; i++)
		widest = fmax(widest, LETTER_WIDTH * (double)strlen(chart->categories[i]));
	if (widest * (double)chart->nr_categories < FRAME_WIDTH * (double)category_stride(chart))
		return 0;
	return fmin(widest * M_SQRT1_2, HEIGHT / 2.0);
}

static void put_categories(struct plot *plot, const struct chart *chart)
{
	fprintf(plot->script, "set xtics %s (",
		slant_height(chart) > 0 ? "rotate by 45 right" : "");
	for (size_t i = 0; i < chart->nr_categories; i += category_stride(chart)) {
		fputs(i ? ", " : "", plot->script);
		put_token(plot, chart->categories[i]);
		fprintf(plot->script, " %zu", i);
	}
	fputs(")\n", plot->script);
}

/* Marks are numbered from 1, and those too close to tell apart share a label. */
static void put_marks(struct plot *plot, const struct frame *frame)
{
	const struct chart_mark *marks = frame->chart->marks;
	const double close = frame->x.log ? 0 : (frame->x.high - frame->x.low) / 30;
	size_t first = 0;

	for (size_t i = 0; i < frame->chart->nr_marks; i++) {
		if (!scale_shows(&frame->x, marks[i].x)) {
			first = i + 1;
			continue;
		}
		fprintf(plot->script, "set arrow from %.17e, graph 0 to %.17e, graph 1 %s\n",
			marks[i].x, marks[i].x, "nohead dashtype (3,3) linecolor rgb '#667085'");
		if (i + 1 < frame->chart->nr_marks && marks[i + 1].x - marks[first].x <= close &&
		    scale_shows(&frame->x, marks[i + 1].x))
			continue;
		fprintf(plot->script, "set label '%zu", first + 1);
		if (i > first)
			fprintf(plot->script, "-%zu", i + 1);
		fprintf(plot->script, "' at %.17e, graph 1 center offset 0,0.6\n", marks[first].x);
		first = i + 1;
	}
}

static void put_data(struct plot *plot, const struct frame *frame, size_t index)
{
	const struct chart_series *series = frame->chart->series[index];
	const double width = is_bar(series) ? frame->bar_span / frame->nr_slots : 0;
	const double left = slot_of(frame->chart, index) * width - frame->bar_span / 2;

	for (size_t n = 0; n < series->nr_points; n++) {
		const struct chart_point *point = &series->points[n];
		const double base = stack_below(frame, index, n);

		if (!shows(frame, point)) {
			fputc('\n', plot->script);
			continue;
		}
		fprintf(plot->script, "%.9g %.9g", point->x, point->y);
		if (is_bar(series))
			fprintf(plot->script, " %.9g %.9g %.9g %.9g",
				shifted(&frame->x, point->x, left),
				shifted(&frame->x, point->x, left + width),
				fmax(base, frame->y.low), base + point->y);
		fputc('\n', plot->script);
	}
	fputs("e\n", plot->script);
}

static bool has_points(const struct frame *frame, const struct chart_series *series)
{
	for (size_t n = 0; n < series->nr_points; n++)
		if (shows(frame, &series->points[n]))
			return true;
	return false;
}

static void put_series(struct plot *plot, const struct frame *frame)
{
	static const char *const styles[CHART_STYLES] = {
		[CHART_LINE] = "lines linewidth 1.8",
		[CHART_DASHED] = "lines linewidth 1.8 dashtype (4,3)",
		[CHART_LINE_POINTS] = "linespoints linewidth 1.8 pointtype 7 pointsize 0.6",
		[CHART_STEPS] = "steps linewidth 1.8",
		[CHART_POINTS] = "points pointtype 7 pointsize 0.7",
		[CHART_DOTS] = "points pointtype 7 pointsize 0.22",
		[CHART_BARS] = "boxxyerror",
		[CHART_STACKED] = "boxxyerror",
	};
	const struct chart *chart = frame->chart;

	/* A function that draws nothing lets a chart without points have its axes too. */
	fputs("plot NaN", plot->script);
	for (size_t i = 0; i < chart->nr_series; i++) {
		const struct chart_series *series = chart->series[i];

		if (has_points(frame, series))
			fprintf(plot->script, ", '-' using %s with %s linecolor rgb '%s'",
				is_bar(series) ? "1:2:3:4:5:6" : "1:2",
				styles[series->nr_points > 1 || is_bar(series) ? series->style :
										 CHART_POINTS],
				plot_colour(chart, i));
	}
	fputc('\n', plot->script);
	for (size_t i = 0; i < chart->nr_series; i++)
		if (has_points(frame, chart->series[i]))
			put_data(plot, frame, i);
}

static void put_chart(struct plot *plot, const struct chart *chart)
{
	const struct frame frame = lay_out(chart);
	const double slant = floor(slant_height(chart));
	const double height = HEIGHT + slant;

	/* Setting the terminal ends the document before. */
	fprintf(plot->script,
		"reset\nset terminal svg size %d,%.0f dynamic noenhanced font 'sans-serif,12'\n%s",
		WIDTH, height, preamble);
	fprintf(plot->script, "set margins screen %f, screen %f, screen %f, screen %f\n",
		(double)MARGIN_LEFT / WIDTH, 1 - (double)MARGIN_RIGHT / WIDTH,
		(MARGIN_BOTTOM + slant) / height, 1 - MARGIN_TOP / height);
	put_axis(plot, 'x', &frame.x, chart->x.label);
	put_axis(plot, 'y', &frame.y, chart->y.label);
	if (chart->nr_categories)
		put_categories(plot, chart);
	put_marks(plot, &frame);
	put_series(plot, &frame);
}

int plot_check(void)
{
	if (child_installed("gnuplot"))
		return 0;
	return error_report("a report needs gnuplot; install the package " PACKAGE);
}

static const char *find_document(const struct plot *plot, size_t index)
{
	const char *start = strstr(plot->svg, "<svg");

	while (start && index--)
		start = strstr(start + 1, "<svg");
	return start && strstr(start, "</svg>") ? start : NULL;
}

struct plot *plot_draw(const struct chart *const *charts, size_t count)
{
	static const char *const argv[] = { "gnuplot", "--default-settings", NULL };
	struct child gnuplot = {
		.argv = argv,
		.package = PACKAGE,
		.capture = true,
		.capture_errors = true,
	};
	struct plot *plot = alloc_zeroed(1, sizeof(*plot));
	__autofree char *script = NULL;
	size_t size;
	int err;

	if (!count)
		return plot;
	plot->script = alloc_check(open_memstream(&script, &size));
	for (size_t i = 0; i < count; i++)
		put_chart(plot, charts[i]);
	fclose(plot->script);
	gnuplot.input = alloc_check(script);
	err = child_run(&gnuplot);
	plot->svg = gnuplot.output;
	if (!err && !find_document(plot, count - 1))
		err = error_report("gnuplot left out a chart: %s", gnuplot.errors);
	free(gnuplot.errors);
	if (!err)
		return plot;
	plot_free(plot);
	return NULL;
}

void plot_print(FILE *out, const struct plot *plot, size_t index)
{
	const char *at = find_document(plot, index);
	const char *end = strstr(at, "</svg>");

	while (at < end) {
		char *after;

		if (*at == TOKEN) {
			const size_t token = strtoul(at + 1, &after, 10);

			html_text(out, token < plot->nr_texts ? plot->texts[token] : "");
			at = after + 1;
		} else if (*at == '<' && !strncmp(at, "<title>", strlen("<title>"))) {
			/* A browser would show gnuplot's own names as tooltips. */
			at = strchrnul(strchrnul(at + 1, '<'), '>') + 1;
		} else {
			fputc(*at++, out);
		}
	}
	fputs("</svg>\n", out);
}

void plot_free(struct plot *plot)
{
	for (size_t i = 0; i < plot->nr_texts; i++)
		free(plot->texts[i]);
	free(plot->texts);
	free(plot->svg);
	free(plot);
}
