// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/stats.h"

#include <math.h>

#include "dm/array/status.h"
#include "results/emit.h"
#include "util/units.h"
#include "verbs/verb.h"

struct settings {
	bool reset, histograms;
	struct output_options output;
};

static const struct option_spec specs[] = {
	{ "histograms", OPTION_FLAG(struct settings, histograms),
	  .help = "show the latency histograms as well" },
	{ "reset", OPTION_FLAG(struct settings, reset),
	  .help = "zero the counters after showing them" },
	{},
};

static const struct option_group group = { "Counters", specs };

static const struct option_use options[] = {
	{ &group, 0 },
	{ &output_table_group, offsetof(struct settings, output) },
	{},
};

struct tables {
	struct result_table *counters, *histograms;
};

static double in_ms(u64 ns)
{
	return (double)ns / NSEC_PER_MSEC;
}

static struct result_table *new_table(struct result *result, const char *key, const char *title)
{
	struct result_table *table = result_table(result, key, title);

	result_column(table, "scope", "Of");
	result_column(table, "member", "Member");
	result_column(table, "kind", "Kind");
	return table;
}

static void start_row(struct result_table *table, const char *scope, double member,
		      const char *kind)
{
	result_cell_text(table, "%s", scope);
	result_cell(table, member);
	result_cell_text(table, "%s", kind);
}

static void add_counter(const struct tables *tables, const char *scope, double member,
			const char *kind, const struct stats_counter *counter)
{
	if (!counter->count)
		return;
	start_row(tables->counters, scope, member, kind);
	result_cell(tables->counters, (double)counter->count);
	result_cell(tables->counters, (double)(counter->sectors * SECTOR_BYTES));
	result_cell(tables->counters, (double)counter->errors);
	result_cell(tables->counters, in_ms(counter->total_ns) / (double)counter->count);
	result_cell(tables->counters, in_ms(stats_quantile_bound_ns(counter, 0.5)));
	result_cell(tables->counters, in_ms(stats_quantile_bound_ns(counter, 0.99)));

	for (unsigned int i = 0; i < STATS_BUCKETS; i++) {
		if (!counter->buckets[i])
			continue;
		start_row(tables->histograms, scope, member, kind);
		result_cell(tables->histograms, in_ms(stats_bucket_bound_ns(i)));
		result_cell(tables->histograms, (double)counter->buckets[i]);
	}
}

static void add_tables(struct result *result, const struct stats *stats, bool histograms)
{
	struct tables tables;

	tables.counters = new_table(result, "counters", "Requests, stripes and member accesses");
	result_column(tables.counters, "count", "Count");
	result_column(tables.counters, "bytes", "Data");
	result_column(tables.counters, "errors", "Errors");
	result_column(tables.counters, "mean_ms", "Mean");
	result_column(tables.counters, "p50_below_ms", "50% below");
	result_column(tables.counters, "p99_below_ms", "99% below");
	tables.histograms = new_table(result, "histograms", "Latency histograms");
	result_column(tables.histograms, "below_ms", "Below");
	result_column(tables.histograms, "count", "Count");
	tables.histograms->bulky = !histograms;

	for (unsigned int i = 0; i < STATS_REQUESTS; i++)
		add_counter(&tables, "request", NAN, stats_request_names[i], &stats->requests[i]);
	for (unsigned int i = 0; i < RS_METHODS; i++)
		add_counter(&tables, "stripe", NAN, rs_method_names[i], &stats->methods[i]);
	for (unsigned int i = 0; i < stats->nr_members; i++)
		for (unsigned int op = STATS_READ; op <= STATS_WRITE; op++)
			add_counter(&tables, "access", i, stats_request_names[op],
				    &stats->members[i][op]);
	for (unsigned int i = 0; i < RS_MECHANISMS; i++)
		add_counter(&tables, "mechanism", NAN, stats_mechanism_names[i],
			    &stats->mechanisms[i]);
}

static void add_figures(struct result *result, const struct stats *stats)
{
	const struct stats_counter *writes = &stats->requests[STATS_WRITE];
	u64 member_sectors = 0;

	for (unsigned int i = 0; i < stats->nr_members; i++)
		member_sectors += stats->members[i][STATS_WRITE].sectors;
	result_figure(result, "reads", "Reads", (double)stats->requests[STATS_READ].count);
	result_figure(result, "writes", "Writes", (double)writes->count);
	/* The counters do not tell a request's own writes from those of metadata and sync. */
	result_figure(result, "write_amplification", "All member writes per byte written",
		      writes->sectors ? (double)member_sectors / (double)writes->sectors : NAN);
}

static int run(void *context, int argc, char **argv)
{
	const struct settings *const settings = context;
	struct result *result;
	struct status status;
	struct stats stats;
	int err;

	if (status_read(argv[0], &status) || stats_read(status.name, &stats))
		return ERROR_FAILURE;
	result = result_new("stats", "Counters of %s", status.name);
	add_figures(result, &stats);
	add_tables(result, &stats, settings->histograms);
	err = emit_and_free(&settings->output, result);
	status_warn_too_slow(&status);
	/* Only once they are safely written. */
	if (err || output_close(stdout, 0))
		return ERROR_FAILURE;
	return settings->reset ? stats_reset(status.name) : 0;
}

const struct verb verb_stats = {
	.name = "stats",
	.operands = "NAME",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "show an array's counters, by request, method and member",
	.description =
		"They are always on, and count from the last reset or change of table.  The\n"
		"histograms' buckets double in width, so a percentile is only a bound.",
	.example = "raidsim stats test\n"
		   "raidsim stats test --reset --json",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
