// SPDX-License-Identifier: GPL-2.0-or-later
/* A replay as figures, tables and charts. */
#include <math.h>

#include "replay/tally.h"
#include "util/alloc.h"
#include "util/units.h"

static const char *const directions[] = { "reads", "writes" };

static double per_second(double amount, u64 ns)
{
	return units_ratio(amount * NSEC_PER_SEC, ns);
}

void tally_report_demand(const struct tally *tally, struct result *result)
{
	const double requests = (double)(tally->demanded[0] + tally->demanded[1]);

	result_figure(result, "reads", "Reads", (double)tally->demanded[0]);
	result_figure(result, "writes", "Writes", (double)tally->demanded[1]);
	result_figure(result, "bytes", "Data", (double)tally->demanded_bytes);
	result_figure(result, "demanded_duration_s", "Demanded duration",
		      (double)tally->demanded_ns / NSEC_PER_SEC);
	result_figure(result, "demanded_iops", "Demanded rate",
		      per_second(requests, tally->demanded_ns));
	result_figure(result, "demanded_mib_s", "Demanded throughput",
		      per_second((double)tally->demanded_bytes / MIB, tally->demanded_ns));
}

static void add_row(struct result_table *table, const char *name, const struct latency *times)
{
	result_cell_text(table, "%s", name);
	result_cell(table, (double)times->count);
	result_latency_cells(table, times);
}

static void report_times(const struct tally *tally, struct result *result)
{
	__autofree struct latency *both = alloc_zeroed(1, sizeof(*both));
	struct result_table *const table = result_table(result, "times", "Latency and lateness");

	latency_merge(both, &tally->latency[0]);
	latency_merge(both, &tally->latency[1]);
	result_latency_figures(result, both);
	result_figure(result, "lateness_p99_us", "Lateness, 99%",
		      latency_quantile_ns(&tally->lateness, 0.99) / NSEC_PER_USEC);
	result_figure(result, "on_time_pct", "Sent within 100 µs",
		      100 * latency_cdf(&tally->lateness, TALLY_ON_TIME_NS));
	result_column(table, "of", "Time");
	result_column(table, "requests", "Requests");
	result_latency_columns(table);
	add_row(table, "read latency", &tally->latency[0]);
	add_row(table, "write latency", &tally->latency[1]);
	add_row(table, "lateness", &tally->lateness);
}

/* The sample may miss the one request that hung, so the worst of each span is drawn too. */
static void draw_peaks(struct chart *chart, const struct bins *history, enum tally_column column)
{
	struct chart_series *const series = chart_series(chart, CHART_POINTS, "worst");

	for (unsigned int i = 0; i < history->count; i++) {
		if (history->cells[i][column])
			chart_point(series, (i + 0.5) * bins_width_s(history),
				    (double)history->cells[i][column] / NSEC_PER_MSEC);
	}
}

static void draw_clouds(const struct tally *tally, struct result *result)
{
	struct chart *const sonar =
		result_chart(result, "sonar", "Sonar diagram", "Time (s)", "Latency (ms)");
	struct chart *const late =
		result_chart(result, "lateness", "Lateness", "Time (s)", "Lateness (ms)");
	bool sampled = false;

	sonar->y.log = true;
	late->y.log = true;
	for (unsigned int write = 0; write < 2; write++) {
		const u64 count = tally->latency[write].count;
		struct chart_series *const latencies =
			chart_series(sonar, CHART_DOTS, "%s", directions[write]);
		struct chart_series *const delays =
			chart_series(late, CHART_DOTS, "%s", directions[write]);

		sampled |= count > TALLY_SAMPLES;
		for (u64 i = 0; i < min_t(u64, count, TALLY_SAMPLES); i++) {
			const struct tally_sample *const of = &tally->samples[write][i];
			const double time_s = (double)of->sent_ns / NSEC_PER_SEC;

			chart_point(latencies, time_s,
				    (double)(of->done_ns - of->sent_ns) / NSEC_PER_MSEC);
			chart_point(delays, time_s,
				    (double)(of->sent_ns - of->due_ns) / NSEC_PER_MSEC);
		}
	}
	if (sampled) {
		draw_peaks(sonar, &tally->history, TALLY_PEAK_LATENCY_NS);
		draw_peaks(late, &tally->history, TALLY_PEAK_LATENESS_NS);
	}
}

void tally_report_outcome(const struct tally *tally, struct result *result)
{
	const u64 done = tally->lateness.count;
	struct chart *cdf;

	result_figure(result, "duration_s", "Duration", (double)tally->done_ns / NSEC_PER_SEC);
	result_figure(result, "iops", "Rate", per_second((double)done, tally->done_ns));
	result_figure(result, "mib_s", "Throughput",
		      per_second((double)tally->done_bytes / MIB, tally->done_ns));
	report_times(tally, result);
	result_figure(result, "peak_depth", "Most outstanding", tally->peak_depth);
	result_figure(result, "capped", "Held by the cap", (double)tally->capped);
	result_figure(result, "conflicts", "Conflicting", (double)tally->conflicts);
	result_figure(result, "dropped", "Dropped", (double)tally->dropped);
	result_figure(result, "errors", "Failed", (double)tally->errors);
	result_figure(result, "switches_per_request", "Context switches per request",
		      units_ratio((double)tally->own_switches, done));
	result_figure(result, "machine_switches_per_request", "The same, whole machine",
		      units_ratio((double)tally->host.context_switches, done));
	draw_clouds(tally, result);
	cdf = result_chart(result, "cdf", "Distribution of latency", "Response time (ms)",
			   "Share of requests");
	for (unsigned int write = 0; write < 2; write++) {
		if (tally->latency[write].count)
			chart_cdf(cdf, CHART_LINE, directions[write], &tally->latency[write]);
	}
}

static void draw_rate(struct chart *chart, const char *name, const struct bins *history,
		      enum tally_column column, double scale)
{
	struct chart_series *const series = chart_series(chart, CHART_STEPS, "%s", name);

	bins_draw(history, column, series, bins_width_s(history), scale / bins_width_s(history));
}

void tally_report_history(const struct tally *tally, struct result *result)
{
	struct result_table *const table = result_table(result, "rates", "Rates over time");
	struct chart *const iops =
		result_chart(result, "iops", "Demanded and actual rate", "Time (s)", "Requests/s");
	struct chart *const data = result_chart(
		result, "throughput", "Demanded and actual throughput", "Time (s)", "MiB/s");
	const struct bins *const history = &tally->history;
	const double width_s = bins_width_s(history);

	table->bulky = true;
	result_column(table, "time_s", "From");
	result_column(table, "demanded_iops", "Demanded");
	result_column(table, "iops", "Actual");
	result_column(table, "demanded_mib_s", "Demanded");
	result_column(table, "mib_s", "Actual");
	for (unsigned int i = 0; i < history->count; i++) {
		const u64 *const bin = history->cells[i];

		result_cell(table, i * width_s);
		result_cell(table, (double)bin[TALLY_DEMANDED_REQUESTS] / width_s);
		result_cell(table, (double)bin[TALLY_DONE_REQUESTS] / width_s);
		result_cell(table, (double)bin[TALLY_DEMANDED_BYTES] / MIB / width_s);
		result_cell(table, (double)bin[TALLY_DONE_BYTES] / MIB / width_s);
	}
	draw_rate(iops, "demanded", history, TALLY_DEMANDED_REQUESTS, 1);
	draw_rate(data, "demanded", history, TALLY_DEMANDED_BYTES, 1.0 / MIB);
	if (!tally->done_bytes)
		return;
	draw_rate(iops, "actual", history, TALLY_DONE_REQUESTS, 1);
	draw_rate(data, "actual", history, TALLY_DONE_BYTES, 1.0 / MIB);
}
