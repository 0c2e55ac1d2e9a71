// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/opening.h"

#include <ctype.h>
#include <math.h>

#include "results/sentence.h"
#include "util/alloc.h"

static size_t count_rows(const struct result_table *table)
{
	return table ? result_table_rows(table) : 0;
}

/* The rows with the least and the greatest value of a column, among so many that count. */
struct extremes {
	size_t least, most, count;
};

static double cell(const struct result_table *table, size_t row, const char *key)
{
	return sentence_number(&(struct sentence){ .table = table, .row = row }, key);
}

/* A point that missed its load, or did not run, has another state. */
static bool counts(const struct result_table *table, size_t row)
{
	const char *state =
		sentence_text(&(struct sentence){ .table = table, .row = row }, "state");

	return !*state || !strcmp(state, "steady") || !strcmp(state, "unsettled");
}

static struct extremes find_extremes(const struct result_table *table, const char *key)
{
	struct extremes found = { count_rows(table), count_rows(table), 0 };

	for (size_t row = 0; row < count_rows(table); row++) {
		const double value = cell(table, row, key);

		if (!isfinite(value) || !counts(table, row))
			continue;
		if (!found.count || value < cell(table, found.least, key))
			found.least = row;
		if (!found.count || value > cell(table, found.most, key))
			found.most = row;
		found.count++;
	}
	return found;
}

static void tell_response(struct sentence *s)
{
	sentence_add(s, " The mean response time was {mean_ms}, and the 99th percentile {p99_ms}.");
	if (sentence_number(s, "errors") > 0)
		sentence_add(s, " Requests that failed: {errors}.");
}

static void tell_watch(struct sentence *s)
{
	const struct result_table *methods = result_find_table(s->result, "methods");
	const struct extremes means = find_extremes(methods, "mean_ms");

	if (!sentence_add(s, "Measured on the array {array}"))
		return;
	sentence_add(s, " ({geometry})");
	if (count_rows(result_find_table(s->result, "disks")))
		sentence_add(s, " of modelled disks");
	sentence_add(s, ", under the fio job {job}");
	sentence_add(s, ", for {duration_s}");
	sentence_add(s, ".");
	if (strcmp(sentence_text(s, "faults"), "none") != 0)
		sentence_add(s, " Faults in force: {faults}.");
	sentence_add(s, " The scenario {scenario} was played meanwhile.");
	sentence_add(s, " It served {iops}, or {mib_s}.");
	tell_response(s);
	if (means.count > 1 && !result_is_tie(cell(methods, means.least, "mean_ms"),
					      cell(methods, means.most, "mean_ms"))) {
		sentence_add_row(s, methods, means.most,
				 " The slowest method was {method}, at {mean_ms} a stripe");
		sentence_add_row(s, methods, means.least,
				 ", and the fastest was {method}, at {mean_ms}.");
	}
}

static void tell_workload(struct sentence *s)
{
	const double reads = sentence_number(s, "read_pct");

	if (reads == 0 || reads == 100)
		sentence_add(s, reads ? " The workload only reads" : " The workload only writes");
	else if (isfinite(reads))
		sentence_add(s, " The workload is {read_pct} reads");
	else if (*sentence_text(s, "read_pct"))
		sentence_add(s, " The workload has a varied share of reads");
	else
		return;
	sentence_add(s, " (sizes: {sizes}; arrivals: {arrivals})");
	sentence_add(s, ".");
}

static void tell_predict(struct sentence *s)
{
	sentence_add(s, "Predicted by the simulator");
	sentence_add(s, ", for level {level} on {members} × {model} with a {unit_bytes} unit");
	sentence_add(s, ", under the trace {trace}");
	sentence_add(s, ".");
	tell_workload(s);
	if (!strcmp(sentence_text(s, "state"), "unstable")) {
		sentence_add(s, " The array cannot keep up with this load.");
		return;
	}
	if (!strcmp(sentence_text(s, "state"), "out-of-reach"))
		sentence_add(s, " The target is out of reach.");
	sentence_add(s, " It would serve {iops}, or {mib_s}, with a mean response time of {mean_ms}"
			" and a 99th percentile of {p99_ms}.");
	sentence_add(s, " The trace itself recorded a mean of {measured_mean_ms}.");
	sentence_add(s, " The demerit, the RMS distance between the measured and predicted"
			" distributions, is {demerit_pct} of the mean.");
}

static void tell_points(struct sentence *s, const struct result_table *points)
{
	const size_t count = count_rows(points);
	size_t missed = 0;

	for (size_t row = 0; row < count; row++)
		missed += !counts(points, row);
	if (!sentence_add(s, "{method}"))
		return;
	alloc_append(&s->text, ", at %zu point%s.", count, count == 1 ? "" : "s");
	if (missed)
		alloc_append(&s->text, " Of these, %zu missed the load or could not run.", missed);
}

/* A sweep's settings stand before the column "state", and an experiment names its points. */
static void tell_point(struct sentence *s, const struct result_table *points, size_t row)
{
	const char *joint = " (";

	if (sentence_add_row(s, points, row, " ({id})"))
		return;
	for (size_t i = 0; i < points->columns.count; i++) {
		const char *key = points->columns.items[i].key;
		const char *text = result_table_cell(points, row, i)->text;

		if (!text || !*text || !strcmp(key, "state"))
			continue;
		alloc_append(&s->text, "%s%s=%s", joint, key, text);
		joint = " ";
	}
	sentence_add(s, strchr(joint, '(') ? "" : ")");
}

static void tell_range(struct sentence *s, const struct result_table *points, const char *key,
		       const char *subject)
{
	const struct extremes found = find_extremes(points, key);
	__autofree char *value = alloc_printf("{%s}", key);
	size_t ties = 0;

	if (!found.count)
		return;
	for (size_t row = 0; row < count_rows(points); row++)
		ties += counts(points, row) &&
			result_is_tie(cell(points, row, key), cell(points, found.most, key));
	alloc_append(&s->text, " %s %s ", subject, ties == found.count ? "is about" : "runs from");
	if (ties < found.count) {
		sentence_add_row(s, points, found.least, value);
		tell_point(s, points, found.least);
		sentence_add(s, " to ");
	}
	sentence_add_row(s, points, found.most, value);
	if (ties == 1 && found.count > 1)
		tell_point(s, points, found.most);
	else if (ties > 1)
		alloc_append(&s->text, ", where %zu points tie", ties);
	sentence_add(s, ".");
}

static void tell_sweep(struct sentence *s)
{
	const struct result_table *points = result_find_table(s->result, "points");

	tell_points(s, points);
	tell_workload(s);
	tell_range(s, points, "mib_s", "Throughput");
	tell_range(s, points, "mean_ms", "The mean response time");
}

static void tell_experiment(struct sentence *s)
{
	const struct result_table *points = result_find_table(s->result, "points");
	const bool findings = count_rows(result_find_table(s->result, "findings"));

	tell_points(s, points);
	sentence_add(s, " The experiment follows {source}.");
	if (!sentence_add(s, " Against the published runs, throughput is off by"
			     " {throughput_error_median_pct} in the median and by"
			     " {throughput_error_max_pct} at worst.") &&
	    !findings)
		tell_range(s, points, "mean_ms", "The mean response time");
	sentence_add_row(s, points, find_extremes(points, "predicted_distance").most,
			 " The KS distance between measured and predicted response times is at"
			 " most {predicted_distance}; 0 means identical.");
	if (findings)
		sentence_add(s, " The findings below compare throughput per disk.");
}

static void tell_fit(struct sentence *s)
{
	const struct result_table *fits = result_find_table(s->result, "fits");
	const struct result_table *peaks = result_find_table(s->result, "peaks");
	const struct result_table *predictions = result_find_table(s->result, "predictions");

	sentence_add(s, "A model fitted to a sweep");
	sentence_add(s, " that was {method}");
	sentence_add(s, ".");
	tell_workload(s);
	sentence_add_row(s, predictions, find_extremes(predictions, "mean_ms").least,
			 " Its lowest prediction is a mean response time of {mean_ms}, for requests"
			 " of {request_kib} ({series}).");
	sentence_add_row(s, fits, find_extremes(fits, "held_out_error_pct").most,
			 " At sizes that were left out of the fit, it is off by at most"
			 " {held_out_error_pct}.");
	sentence_add_row(s, peaks, find_extremes(peaks, "peak_per_s").most,
			 " The highest peak load within the bound is {peak_per_s} ({series}).");
}

static void tell_analyze(struct sentence *s)
{
	sentence_add(s, "The trace has {reads} reads and {writes} writes in {duration_s}.");
	sentence_add(s, " The mean rate is {iops}, the mean request {mean_size_bytes} and the"
			" working set {working_set_bytes}.");
	if (sentence_add(s, " The simulator predicts that on {members} × {model} the best array is"
			    " level {best_level} with a {best_unit_bytes} unit")) {
		sentence_add(s, ", in a tie with {tied_with}");
		sentence_add(s, ".");
	}
	sentence_add(s, " On {array}, write amplification would be {write_amplification}.");
}

static void tell_replay(struct sentence *s)
{
	if (!sentence_add(s, "Measured on {device}, replaying the trace {trace} for {duration_s}."))
		sentence_add(s, "A dry run of the trace {trace} for {device}: nothing was sent.");
	sentence_add(s, " The trace asks for {demanded_iops}.");
	sentence_add(s, " It got {iops}, with {on_time_pct} of the requests sent on time.");
	tell_response(s);
}

static void tell_calibrate(struct sentence *s)
{
	sentence_add(s, "A disk profile");
	sentence_add(s, ", from measurements of {device}");
	sentence_add(s, ".");
	sentence_add(s, " The disk turns at {rpm}, and its mean seek takes {seek_mean_ms}.");
	sentence_add(s, " The device has a latency of {latency_ms}.");
	sentence_add(s, " The drive acts as {dies} flash dies that read a page in {page_read_ms}.");
	sentence_add(
		s, " The profile is within {worst_error_pct} of every benchmark it was fitted to.");
}

static void tell_stats(struct sentence *s)
{
	sentence_add(s, "Measured by the array's counters since their last reset: {reads} reads"
			" and {writes} writes.");
}

static void tell_scrub(struct sentence *s)
{
	sentence_add(s, "The scrub is {scrub}. Mismatches found: {mismatches}. Unreadable sectors"
			" rewritten: {repaired_sectors}.");
}

static const struct kind {
	const char *name;
	void (*tell)(struct sentence *s);
	struct opening_keys keys;
} kinds[] = {
	/* clang-format off */
	{ "run", tell_watch, {
		.figures = { "iops", "mib_s", "mean_ms", "p99_ms", "write_amplification" },
		.charts = { "method_phases" } } },
	{ "trace", tell_watch, {
		.figures = { "iops", "mib_s", "mean_ms", "p99_ms", "write_amplification" },
		.charts = { "method_phases" } } },
	{ "predict", tell_predict, {
		.figures = { "iops", "mib_s", "mean_ms", "p99_ms", "busiest_pct" } } },
	{ "sweep", tell_sweep, { .charts = { "mib_s" } } },
	{ "experiment", tell_experiment, {
		.figures = { "throughput_error_median_pct", "throughput_error_max_pct" },
		.tables = { "findings" },
		.charts = { "_errors" } } },
	{ "fit", tell_fit, { .tables = { "predictions", "peaks" } } },
	{ "analyze", tell_analyze, {
		.figures = { "best_level", "best_unit_bytes", "iops", "mib_s", "working_set_bytes" },
		.charts = { "ranking", "iops" } } },
	{ "replay", tell_replay, {
		.figures = { "demanded_iops", "iops", "mean_ms", "p99_ms", "on_time_pct" },
		.charts = { "sonar" } } },
	{ "calibrate", tell_calibrate, {
		.figures = { "capacity_bytes", "rpm", "seek_mean_ms", "outer_mib_s" } } },
	{ "stats", tell_stats, {} },
	{ "scrub", tell_scrub, {} },
	{}
	/* clang-format on */
};

static const struct kind *kind_of(const struct result *result)
{
	const struct kind *kind = kinds;

	while (kind->name && strcmp(kind->name, result->kind) != 0)
		kind++;
	return kind;
}

const struct opening_keys *opening_keys(const struct result *result)
{
	return &kind_of(result)->keys;
}

char *opening_text(const struct result *result)
{
	struct sentence s = { .result = result, .text = alloc_string("") };

	if (kind_of(result)->tell)
		kind_of(result)->tell(&s);
	*s.text = (char)toupper((unsigned char)*s.text);
	return s.text;
}

static double figure_of(const struct result_run *run, const char *key)
{
	return sentence_number(&(struct sentence){ .result = run->result }, key);
}

static void tell_run(struct sentence *s, const struct result_run *run, const char *key)
{
	__autofree char *value = alloc_printf(" ({%s})", key);

	s->result = run->result;
	alloc_append(&s->text, "%s", run->name);
	sentence_add(s, value);
}

/* @sign is 1 if more is better, and -1 if less is. */
static void tell_winner(struct sentence *s, const struct result_run *runs, size_t nr_runs,
			const char *key, const char *subject, int sign)
{
	const struct result_run *best = NULL, *next = NULL;
	bool tie;

	for (const struct result_run *run = runs; run < runs + nr_runs; run++) {
		const double score = sign * figure_of(run, key);

		if (!isfinite(score))
			return;
		if (!best || score > sign * figure_of(best, key)) {
			next = best;
			best = run;
		} else if (!next || score > sign * figure_of(next, key)) {
			next = run;
		}
	}
	if (!next)
		return;
	tie = result_is_tie(figure_of(best, key), figure_of(next, key));
	alloc_append(&s->text, "%sIn %s, ", s->text ? " " : "", subject);
	tell_run(s, best, key);
	sentence_add(s, tie ? " ties with " : " is ahead of ");
	tell_run(s, next, key);
	sentence_add(s, nr_runs > 2 ? ", and no other run does better." : ".");
}

char *opening_verdict(const struct result_run *runs, size_t nr_runs)
{
	struct sentence s = {};

	tell_winner(&s, runs, nr_runs, "mean_ms", "mean response time", -1);
	/* A trace that was only analysed has a rate too, but nothing served it. */
	if (s.text)
		tell_winner(&s, runs, nr_runs, "mib_s", "throughput", 1);
	return s.text;
}
