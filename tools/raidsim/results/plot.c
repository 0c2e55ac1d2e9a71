// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/plot.h"

#include <math.h>

#include "results/caption.h"
#include "results/palette.h"
#include "results/scale.h"

#define HEIGHT 300
#define MARGIN_LEFT 64
#define MARGIN_RIGHT 22
#define MARGIN_TOP 20
#define MARGIN_BOTTOM 46
#define FRAME_WIDTH (GNUPLOT_WIDTH - MARGIN_LEFT - MARGIN_RIGHT)

#define CATEGORY_LABELS_MAX 32
/* Of the distance between two neighbouring x, the part that their bars fill. */
#define BAR_FILL 0.76
/* Panels keep their own scales if one is so many times taller than another. */
#define PANEL_RATIO_MAX 4
#define PANELS_MAX 64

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

/* The range of the data, before it is rounded. */
static struct frame measure(const struct chart *chart)
{
	struct frame frame = {
		.chart = chart,
		.x.log = chart->x.log && !chart->nr_categories,
		.x.plain = scale_wants_plain(chart->x.label),
		.y.log = chart->y.log,
		.y.plain = scale_wants_plain(chart->y.label),
		.y.decimal = true,
		.nr_slots = slot_of(chart, chart->nr_series),
	};

	frame.bar_span = frame.nr_slots ? BAR_FILL * narrowest_gap(&frame) : 0;
	for (size_t i = 0; i < chart->nr_series; i++)
		include_series(&frame, i);
	return frame;
}

static size_t stem_length(const char *key)
{
	size_t length = strlen(key);

	while (length && strchr("0123456789", key[length - 1]))
		length--;
	return length;
}

/* The panels of one figure have keys that differ in their last number alone. */
static bool are_panels(const struct chart *a, const struct chart *b)
{
	return stem_length(a->key) == stem_length(b->key) &&
	       !strncmp(a->key, b->key, stem_length(a->key)) && !strcmp(a->y.label, b->y.label) &&
	       a->y.log == b->y.log;
}

/* Widens @y to hold the other panels, so that they can be compared by eye. */
static void share_scale(struct scale *y, const struct result *all, size_t index)
{
	const struct chart *chart = all->charts[index];
	const size_t stem = stem_length(chart->key);
	/* overlay_charts() numbers the runs that it has to draw apart after a dash. */
	const bool runs = stem && chart->key[stem - 1] == '-';
	size_t first = index, end = index + 1;
	struct scale shared = *y;
	double lowest_top = y->high;

	while (first && end - first <= PANELS_MAX && are_panels(chart, all->charts[first - 1]))
		first--;
	while (end < all->nr_charts && end - first <= PANELS_MAX &&
	       are_panels(chart, all->charts[end]))
		end++;
	for (size_t i = first; i < end && end - first <= PANELS_MAX; i++) {
		const struct scale other = i == index ? *y : measure(all->charts[i]).y;

		if (!other.seen)
			continue;
		scale_include(&shared, other.low);
		scale_include(&shared, other.high);
		lowest_top = fmin(lowest_top, other.high);
	}
	if (runs || shared.high <= PANEL_RATIO_MAX * lowest_top)
		*y = shared;
}

static struct frame lay_out(const struct result *all, size_t index)
{
	const struct chart *chart = all->charts[index];
	struct frame frame = measure(chart);

	share_scale(&frame.y, all, index);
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

		scale_finish(&frame.x, data.plain && data.high >= 1e5 ? 5 : 7);
		frame.x.low = fmin(frame.x.low, shifted(&data, data.low, -0.6 * frame.bar_span));
		frame.x.high = fmax(frame.x.high, shifted(&data, data.high, 0.6 * frame.bar_span));
		if (data.log && !data.seen)
			frame.x.low = frame.x.ticks[0] / 2;
	}
	return frame;
}

static void put_axis(struct gnuplot *plot, char name, const struct scale *scale)
{
	fprintf(plot->script, "set %crange [%.17e:%.17e]\n%sset logscale %c\n", name, scale->low,
		scale->high, scale->log ? "" : "un", name);
	fprintf(plot->script, "set %ctics norotate autojustify offset 0,0 (", name);
	for (unsigned int i = 0; i < scale->nr_ticks; i++)
		fprintf(plot->script, "%s'%s' %.17e", i ? ", " : "",
			scale_label(scale, scale->ticks[i]).text, scale->ticks[i]);
	fputs(")\n", plot->script);
}

static void put_axis_label(struct gnuplot *plot, const char *label, double x, double y,
			   const char *rotation)
{
	fputs("set label ", plot->script);
	gnuplot_text(plot, label);
	fputs(" at", plot->script);
	gnuplot_place(plot, x, y);
	fprintf(plot->script, "%s center textcolor rgb '#344054'\n", rotation);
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
		widest = fmax(widest, gnuplot_text_width(chart->categories[i]));
	if (widest * (double)chart->nr_categories < FRAME_WIDTH * (double)category_stride(chart))
		return 0;
	return fmin(widest * M_SQRT1_2, HEIGHT / 2.0);
}

static void put_categories(struct gnuplot *plot, const struct chart *chart)
{
	fprintf(plot->script, "set xtics %s (",
		slant_height(chart) > 0 ? "rotate by 45 right" : "");
	for (size_t i = 0; i < chart->nr_categories; i += category_stride(chart)) {
		fputs(i ? ", " : "", plot->script);
		gnuplot_tick_text(plot, chart->categories[i]);
		fprintf(plot->script, " %zu", i);
	}
	fputs(")\n", plot->script);
}

/* Marks are numbered from 1, and those too close to tell apart share a label. */
static void put_marks(struct gnuplot *plot, const struct frame *frame)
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

static void put_data(struct gnuplot *plot, const struct frame *frame, size_t index)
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

static void put_series(struct gnuplot *plot, const struct frame *frame)
{
	static const char *const styles[CHART_STYLES] = {
		[CHART_LINE] = "lines linewidth 1.8",
		[CHART_DASHED] = "lines linewidth 1.8 dashtype (4,3)",
		[CHART_LINE_POINTS] = "linespoints linewidth 1.8 pointsize 0.6",
		[CHART_STEPS] = "steps linewidth 1.8",
		[CHART_POINTS] = "points pointsize 0.7",
		[CHART_DOTS] = "points pointsize 0.22",
		[CHART_BARS] = "boxxyerror",
		[CHART_STACKED] = "boxxyerror",
	};
	const struct chart *chart = frame->chart;

	/* A function that draws nothing lets a chart without points have its axes too. */
	fputs("plot NaN", plot->script);
	for (size_t i = 0; i < chart->nr_series; i++) {
		const struct chart_series *series = chart->series[i];
		const enum chart_style style =
			series->nr_points > 1 || is_bar(series) ? series->style : CHART_POINTS;

		if (!has_points(frame, series))
			continue;
		fprintf(plot->script, ", '-' using %s with %s linecolor rgb '%s'",
			is_bar(series) ? "1:2:3:4:5:6" : "1:2", styles[style],
			palette_colour(series));
		if (strstr(styles[style], "points"))
			fprintf(plot->script, " pointtype %d", palette_point_type(series));
	}
	fputc('\n', plot->script);
	for (size_t i = 0; i < chart->nr_series; i++)
		if (has_points(frame, chart->series[i]))
			put_data(plot, frame, i);
}

void plot_chart(struct gnuplot *plot, const struct result *all, size_t index)
{
	const struct chart *chart = all->charts[index];
	const struct frame frame = lay_out(all, index);
	const bool alone = plot->format != GNUPLOT_INLINE;
	const double slant = floor(slant_height(chart));
	const double top = alone ? caption_title(NULL, chart) : 0;
	const double bottom = top + HEIGHT + slant;
	const double height = ceil(bottom + (alone ? caption_legend(NULL, chart, bottom) : 0));
	const double axis = top + HEIGHT - MARGIN_BOTTOM;

	gnuplot_start_picture(plot, height);
	fputs(preamble, plot->script);
	fprintf(plot->script, "set margins screen %f, screen %f, screen %f, screen %f\n",
		(double)MARGIN_LEFT / GNUPLOT_WIDTH, 1 - (double)MARGIN_RIGHT / GNUPLOT_WIDTH,
		1 - axis / height, 1 - (top + MARGIN_TOP) / height);
	put_axis(plot, 'x', &frame.x);
	put_axis(plot, 'y', &frame.y);
	put_axis_label(plot, chart->x.label, MARGIN_LEFT + FRAME_WIDTH / 2.0, bottom - 9, "");
	put_axis_label(plot, chart->y.label, 10, (top + MARGIN_TOP + axis) / 2, "rotate by 90");
	if (chart->nr_categories)
		put_categories(plot, chart);
	if (alone) {
		caption_title(plot, chart);
		caption_legend(plot, chart, bottom);
	}
	put_marks(plot, &frame);
	put_series(plot, &frame);
}
