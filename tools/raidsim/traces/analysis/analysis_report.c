// SPDX-License-Identifier: GPL-2.0-or-later
/* An analysis as figures, tables and charts. */
#include <math.h>

#include "traces/analysis/analysis.h"
#include "util/units.h"

/* A longer list of volumes is left out of the text form. */
#define VOLUMES_SHOWN_MAX 32
/* A row takes over 1 KiB of memory on its way to JSON. */
#define VOLUMES_LISTED_MAX 100000

static const char *const directions[] = { "reads", "writes" };

static double ratio(double part, double whole)
{
	return whole ? part / whole : NAN;
}

static void report_totals(const struct analysis *analysis, struct result *result)
{
	const double reads = (double)analysis->requests[TRACE_READ];
	const double writes = (double)analysis->requests[TRACE_WRITE];
	const double read_bytes = (double)analysis->bytes[TRACE_READ];
	const double written_bytes = (double)analysis->bytes[TRACE_WRITE];
	const double requests = reads + writes, bytes = read_bytes + written_bytes;
	const double duration_s = (double)analysis->duration_ns / NSEC_PER_SEC;

	result_figure(result, "reads", "Reads", reads);
	result_figure(result, "writes", "Writes", writes);
	result_figure(result, "bytes", "Data", bytes);
	result_figure(result, "duration_s", "Duration", duration_s);
	result_figure(result, "read_bytes", "Read", read_bytes);
	result_figure(result, "written_bytes", "Written", written_bytes);
	result_figure(result, "discards", "Discards", (double)analysis->requests[TRACE_DISCARD]);
	result_figure(result, "flushes", "Flushes", (double)analysis->requests[TRACE_FLUSH]);
	result_figure(result, "iops", "Mean rate", ratio(requests, duration_s));
	result_figure(result, "mib_s", "Mean throughput", ratio(bytes / MIB, duration_s));
	result_figure(result, "peak_iops", "Busiest second",
		      (double)analysis->peak_second_requests);
	result_figure(result, "mean_size_bytes", "Mean size", round(ratio(bytes, requests)));
	result_figure(result, "aligned_pct", "Aligned to 4 KiB",
		      100 * ratio((double)analysis->page_aligned, requests));
	result_figure(result, "end_bytes", "Highest address", (double)analysis->end_bytes);
}

/* The range of classes that hold anything; empty if *@first is beyond the result. */
static int used_classes(const u64 (*counts)[2], int *first)
{
	int last = -1;

	*first = ANALYSIS_CLASSES;
	for (int i = 0; i < ANALYSIS_CLASSES; i++) {
		if (counts[i][0] || counts[i][1]) {
			*first = min(*first, i);
			last = i;
		}
	}
	return last;
}

static void report_classes(struct result_table *table, struct chart *chart, const u64 (*counts)[2],
			   const char *const keys[2], const char *const labels[2])
{
	int first;
	const int last = used_classes(counts, &first);

	result_column(table, "up_to_bytes", "Up to");
	for (unsigned int side = 0; side < 2; side++) {
		struct chart_series *const series =
			chart_series(chart, CHART_STACKED, "%s", keys[side]);

		result_column(table, keys[side], labels[side]);
		for (int i = first; i <= last; i++) {
			const u64 bytes = analysis_class_bytes(i);

			chart_point(series, chart_category(chart, units_size(bytes).text),
				    (double)counts[i][side]);
		}
	}
	for (int i = first; i <= last; i++) {
		if (!counts[i][0] && !counts[i][1])
			continue;
		result_cell(table, (double)analysis_class_bytes(i));
		result_cell(table, (double)counts[i][0]);
		result_cell(table, (double)counts[i][1]);
	}
}

static void report_sizes(const struct analysis *analysis, struct result *result)
{
	static const char *const labels[] = { "Reads", "Writes" };

	report_classes(result_table(result, "sizes", "Request sizes"),
		       result_chart(result, "sizes", "Request sizes", "Size, up to", "Requests"),
		       analysis->sizes, directions, labels);
}

static void report_seeks(const struct analysis *analysis, struct result *result)
{
	static const char *const keys[] = { "forward", "back" };
	static const char *const labels[] = { "Forward", "Back" };
	static const char title[] = "Distance from the end of the request before";
	struct result_table *const table = result_table(result, "seeks", title);
	double seeks = 0;

	for (unsigned int i = 0; i < ANALYSIS_CLASSES; i++)
		seeks += (double)(analysis->seeks[i][0] + analysis->seeks[i][1]);
	result_figure(result, "sequential_pct", "Sequential",
		      100 * ratio((double)analysis->seeks[0][0], seeks));
	result_figure(result, "mean_seek_bytes", "Mean seek distance",
		      round(ratio(analysis->seek_bytes, seeks)));
	table->bulky = true;
	report_classes(table, result_chart(result, "seeks", title, "Distance, up to", "Requests"),
		       analysis->seeks, keys, labels);
}

static void draw_pair(struct chart *chart, const struct bins *bins, unsigned int column,
		      double x_step, double y_scale)
{
	for (unsigned int write = 0; write < 2; write++) {
		struct chart_series *const series =
			chart_series(chart, CHART_STEPS, "%s", directions[write]);

		bins_draw(bins, column + write, series, x_step, y_scale);
	}
}

static void report_rates(const struct bins *rates, struct result *result)
{
	struct result_table *const table = result_table(result, "rates", "Rates over time");
	const double width_s = bins_width_s(rates);

	table->bulky = true;
	result_column(table, "time_s", "From");
	result_column(table, "read_iops", "Reads");
	result_column(table, "write_iops", "Writes");
	result_column(table, "read_mib_s", "Read");
	result_column(table, "write_mib_s", "Written");
	for (unsigned int i = 0; i < rates->count; i++) {
		result_cell(table, i * width_s);
		for (unsigned int write = 0; write < 2; write++)
			result_cell(table,
				    (double)rates->cells[i][RATE_REQUESTS + write] / width_s);
		for (unsigned int write = 0; write < 2; write++)
			result_cell(table,
				    (double)rates->cells[i][RATE_BYTES + write] / MIB / width_s);
	}
	draw_pair(result_chart(result, "iops", "Requests over time", "Time (s)", "Requests/s"),
		  rates, RATE_REQUESTS, width_s, 1 / width_s);
	draw_pair(result_chart(result, "throughput", "Data over time", "Time (s)", "MiB/s"), rates,
		  RATE_BYTES, width_s, 1 / width_s / MIB);
}

static void report_positions(const struct bins *positions, struct result *result)
{
	struct result_table *const table = result_table(result, "positions", "Positions");
	const double width_bytes = bins_width(positions) * SECTOR_BYTES;

	table->bulky = true;
	result_column(table, "from_bytes", "From");
	result_column(table, "reads", "Reads");
	result_column(table, "writes", "Writes");
	for (unsigned int i = 0; i < positions->count; i++) {
		result_cell(table, i * width_bytes);
		result_cell(table, (double)positions->cells[i][0]);
		result_cell(table, (double)positions->cells[i][1]);
	}
	draw_pair(result_chart(result, "positions", "Positions", "Address (GiB)", "Requests"),
		  positions, 0, width_bytes / GIB, 1);
}

static void draw_window(struct chart *chart, const struct footprint_window *window,
			const char *name)
{
	struct chart_series *const series = chart_series(chart, CHART_LINE_POINTS, "%s", name);
	const double step_s = bins_width(&window->history) * (double)(window->length_s ?: 1);

	for (unsigned int i = 0; i < window->history.count; i++) {
		const double pages = (double)window->history.cells[i][0];

		if (pages)
			chart_point(series, (i + 1) * step_s, pages * FOOTPRINT_PAGE_BYTES / MIB);
	}
}

static void report_footprint(const struct footprint *footprint, struct result *result)
{
	struct result_table *const table = result_table(result, "working_sets", "Working set");
	struct chart *const chart = result_chart(result, "working_set", "Working set over time",
						 "End of the window (s)", "Touched (MiB)");

	result_figure(result, "working_set_bytes", "Working set",
		      (double)footprint->windows[FOOTPRINT_WHOLE].pages * FOOTPRINT_PAGE_BYTES);
	if (footprint->is_estimate)
		result_note(result, "The working set is too large to count, so it is estimated "
				    "from a sample of the addresses.");
	chart->y.log = true;
	result_column(table, "window_s", "Window");
	result_column(table, "mean_bytes", "Mean");
	result_column(table, "peak_bytes", "Peak");
	for (unsigned int i = 0; i < FOOTPRINT_WHOLE; i++) {
		const struct footprint_window *const window = &footprint->windows[i];

		if (i && window->length_s > footprint->now_s)
			break;
		result_cell(table, (double)window->length_s);
		result_cell(table,
			    round(footprint_mean_pages(footprint, i) * FOOTPRINT_PAGE_BYTES));
		result_cell(table, (double)window->peak_pages * FOOTPRINT_PAGE_BYTES);
		draw_window(chart, window, units_time(window->length_s * NSEC_PER_SEC).text);
	}
	draw_window(chart, &footprint->windows[FOOTPRINT_WHOLE], "since the start");
}

static void report_volumes(const struct analysis *analysis, const struct names *names,
			   struct result *result)
{
	struct result_table *const table = result_table(result, "volumes", "Volumes");
	size_t count = 0;

	result_column(table, "volume", "Volume");
	result_column(table, "reads", "Reads");
	result_column(table, "writes", "Writes");
	result_column(table, "bytes", "Data");
	result_column(table, "end_bytes", "Highest address");
	for (size_t i = 0; i < analysis->nr_volumes; i++) {
		const struct analysis_volume *const volume = &analysis->volumes[i];

		if (!volume->bytes || ++count > VOLUMES_LISTED_MAX)
			continue;
		result_cell_text(table, "%s", names->texts[i]);
		result_cell(table, (double)volume->requests[0]);
		result_cell(table, (double)volume->requests[1]);
		result_cell(table, (double)volume->bytes);
		result_cell(table, (double)volume->end_bytes);
	}
	table->bulky = count < 2 || count > VOLUMES_SHOWN_MAX;
	if (count > VOLUMES_LISTED_MAX)
		result_note(result, "The trace has %zu volumes; --json lists the first %d.", count,
			    VOLUMES_LISTED_MAX);
	else if (count > VOLUMES_SHOWN_MAX)
		result_note(result, "The trace has %zu volumes; --json lists them.", count);
}

void analysis_report(const struct analysis *analysis, const struct trace_facts *facts,
		     struct result *result)
{
	report_totals(analysis, result);
	report_rates(&analysis->rates, result);
	report_sizes(analysis, result);
	report_positions(&analysis->positions, result);
	report_seeks(analysis, result);
	report_footprint(&analysis->footprint, result);
	report_volumes(analysis, &facts->volumes, result);
	if (!analysis->has_subsecond_times && analysis->peak_second_requests > 1)
		result_note(result,
			    "Every time is a whole second, so each second's requests arrive "
			    "at once in a replay or a prediction.");
}
