// SPDX-License-Identifier: GPL-2.0-or-later
#include "sim/report.h"

#include <math.h>

#include "util/alloc.h"

static void report_missing(struct result *result, u64 missing)
{
	__autofree char *list = NULL;

	while (missing)
		alloc_append(&list, "%s%u", list ? "," : "", rs_pop_member(&missing));
	if (list)
		result_setup(result, "missing", "Missing", "%s", list);
}

static void report_policies(struct result *result, const struct sim_array *array)
{
	if (array->geo.parities) {
		result_setup(result, "layout", "Layout", "%s", rs_layout_names[array->geo.layout]);
		result_setup(result, "write_policy", "Write policy", "%s",
			     rs_write_policy_names[array->write_policy]);
		result_setup(result, "parity_schedule", "Parity schedule", "%s",
			     rs_parity_schedule_names[array->parity_schedule]);
	}
	if (array->logs)
		result_setup(result, "consistency", "Consistency", "log");
	if (array->read_through)
		result_setup(result, "read_through", "Read through", "on");
	if (rs_is_mirrored(&array->geo))
		result_setup(result, "read_policy", "Read policy", "%s",
			     rs_read_policy_names[array->read_policy]);
	if (array->member_depth)
		result_setup_number(result, "queue_depth", "Member depth", array->member_depth);
	if (array->split_merge)
		result_setup(result, "join", "Join", "split-merge");
}

void sim_report_array(struct result *result, const struct sim_array *array, const char *model)
{
	const struct workload_shape shape = sim_shape(array);

	result_setup(result, "level", "Level", "%s", rs_level_names[array->geo.level]);
	result_setup_number(result, "members", "Members", array->geo.members);
	report_missing(result, array->missing);
	result_setup_number(result, "unit_bytes", "Unit", (double)shape.unit_bytes);
	result_setup_number(result, "capacity_bytes", "Capacity", (double)shape.capacity_bytes);
	result_setup(result, "model", "Disks", "%s", model);
	report_policies(result, array);
	result_setup(result, "seed", "Seed", "%llu", array->seed);
}

static void report_figures(struct result *result, const struct sim_totals *totals)
{
	const struct sim_member_totals all = sim_totals_all_members(totals);
	const struct latency *latency = &totals->latency;
	const double iops = sim_totals_iops(totals);

	result_figure(result, "requests", "Requests", (double)latency->count);
	result_figure(result, "accesses", "Disk accesses", (double)(all.reads + all.writes));
	result_figure(result, "duration_s", "Simulated time",
		      (double)totals->duration_ns / NSEC_PER_SEC);
	result_figure(result, "iops", "Requests a second", iops);
	result_figure(result, "mib_s", "Throughput", sim_totals_mib_s(totals));
	result_figure(result, "mean_depth", "Mean depth",
		      iops * latency_mean_ns(latency) / NSEC_PER_SEC);
	result_figure(result, "busiest_pct", "Busiest disk", 100 * sim_totals_busiest(totals));
	result_latency_figures(result, latency);
	result_figure(result, "variance_ms2", "Variance",
		      latency_variance_ns2(latency) / NSEC_PER_MSEC / NSEC_PER_MSEC);
	result_figure(result, "mean_margin_ms", "95% margin of the mean",
		      batches_mean_margin_ns(&totals->batches) / NSEC_PER_MSEC);
}

static void report_caches(struct result *result, const struct sim_totals *totals)
{
	const struct sim_member_totals all = sim_totals_all_members(totals);
	const double to_percent = 100 / (double)(all.reads + all.writes);

	if (all.outcomes[RS_CACHE_NONE])
		return;
	result_figure(result, "cache_hit_pct", "Cache hits",
		      (double)all.outcomes[RS_CACHE_HIT] * to_percent);
	result_figure(result, "cache_miss_pct", "Cache misses",
		      (double)all.outcomes[RS_CACHE_MISS] * to_percent);
	result_figure(result, "cache_wait_pct", "Waits for a destage",
		      (double)all.outcomes[RS_CACHE_WAIT] * to_percent);
}

static void report_log(struct result *result, const struct sim_totals *totals)
{
	u64 writes = 0;

	for (enum rs_method method = RS_METHOD_FULL_STRIPE; method <= RS_METHOD_NO_PARITY; method++)
		writes += totals->pieces[method];
	if (totals->log_ns > 0)
		result_figure(result, "log_ms", "Mean wait for the log",
			      totals->log_ns / (double)writes / NSEC_PER_MSEC);
}

static void report_quantiles(struct result *result, const struct sim_totals *totals)
{
	static const double percents[] = { 1, 10, 25, 50, 75, 90, 95, 99, 99.9 };
	struct result_table *table =
		result_table(result, "quantiles", "Response time, with 95% confidence intervals");

	result_column(table, "share_pct", "Requests");
	result_column(table, "within_ms", "Done within");
	result_column(table, "low_ms", "From");
	result_column(table, "high_ms", "To");
	for (size_t i = 0; i < ARRAY_SIZE(percents); i++) {
		const double share = percents[i] / 100;
		const double ns = latency_quantile_ns(&totals->latency, share);
		const double margin_ns = batches_quantile_margin_ns(&totals->batches, share);

		result_cell(table, percents[i]);
		result_cell(table, ns / NSEC_PER_MSEC);
		result_cell(table, (margin_ns > ns ? 0 : ns - margin_ns) / NSEC_PER_MSEC);
		result_cell(table, (ns + margin_ns) / NSEC_PER_MSEC);
	}
}

static void report_members(struct result *result, const struct sim_totals *totals)
{
	struct result_table *table =
		result_table(result, "members", "Disks, and their mean access");

	result_column(table, "member", "Member");
	result_column(table, "busy_pct", "Busy");
	result_column(table, "reads", "Reads");
	result_column(table, "writes", "Writes");
	result_column(table, "queue_ms", "Queue");
	result_column(table, "overhead_ms", "Overhead");
	result_column(table, "seek_ms", "Seek");
	result_column(table, "rotation_ms", "Rotation");
	result_column(table, "transfer_ms", "Transfer");
	for (unsigned int i = 0; i < totals->nr_members; i++) {
		const struct sim_member_totals *member = &totals->members[i];
		const double accesses = (double)(member->reads + member->writes);
		const double to_mean_ms = accesses > 0 ? 1 / accesses / NSEC_PER_MSEC : NAN;

		result_cell(table, i);
		result_cell(table, 100 * sim_totals_busy(totals, i));
		result_cell(table, (double)member->reads);
		result_cell(table, (double)member->writes);
		result_cell(table, member->queue_ns * to_mean_ms);
		result_cell(table, member->overhead_ns * to_mean_ms);
		result_cell(table, member->seek_ns * to_mean_ms);
		result_cell(table, member->rotation_ns * to_mean_ms);
		result_cell(table, member->transfer_ns * to_mean_ms);
	}
}

static void report_methods(struct result *result, const struct sim_totals *totals)
{
	struct result_table *table = result_table(result, "methods", "Methods");

	result_column(table, "method", "Method");
	result_column(table, "pieces", "Pieces");
	for (enum rs_method method = 0; method < RS_METHODS; method++) {
		if (!totals->pieces[method])
			continue;
		result_cell_text(table, "%s", rs_method_names[method]);
		result_cell(table, (double)totals->pieces[method]);
	}
}

void sim_report_totals(struct result *result, const struct sim_totals *totals)
{
	report_figures(result, totals);
	report_caches(result, totals);
	report_log(result, totals);
	report_quantiles(result, totals);
	report_members(result, totals);
	report_methods(result, totals);
	chart_cdf(result_chart(result, "cdf", "Response time", "Response time (ms)",
			       "Share of requests"),
		  CHART_LINE, "predicted", &totals->latency);
}
