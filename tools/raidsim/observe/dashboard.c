// SPDX-License-Identifier: GPL-2.0-or-later
#include "observe/dashboard.h"

#include <math.h>

#include "shape/shape.h"
#include "util/alloc.h"
#include "util/units.h"

int dashboard_read(const char *array, struct dashboard_sample *sample)
{
	const int err = status_read(array, &sample->status) ?:
				stats_read(sample->status.name, &sample->stats);

	sample->time_ns = units_now_ns();
	return err;
}

static double mib(u64 sectors)
{
	return (double)sectors * SECTOR_BYTES / MIB;
}

static struct result_table *add_rate_table(struct result *result, const char *key,
					   const char *title, const char *name_key)
{
	struct result_table *table = result_table(result, key, title);

	result_column(table, name_key, name_key);
	result_column(table, "per_s", "rate");
	result_column(table, "mib_s", "data");
	result_column(table, "mean_ms", "mean");
	result_column(table, "p99_below_ms", "p99 below");
	result_column(table, "errors", "failed");
	return table;
}

static void add_rate_row(struct result_table *table, const char *name,
			 const struct stats_counter *counter, double span_s)
{
	result_cell_text(table, "%s", name);
	result_cell(table, (double)counter->count / span_s);
	result_cell(table, mib(counter->sectors) / span_s);
	result_cell(table, units_mean_ms(counter->total_ns, counter->count));
	result_cell(table, counter->count ?
				   (double)stats_quantile_bound_ns(counter, 0.99) / NSEC_PER_MSEC :
				   NAN);
	result_cell(table, (double)counter->errors);
}

static void add_rates(struct result *result, const struct stats *growth, double span_s)
{
	struct result_table *table = add_rate_table(result, "requests", "Requests", "op");

	for (unsigned int op = 0; op < STATS_REQUESTS; op++)
		if (op <= STATS_WRITE || growth->requests[op].count)
			add_rate_row(table, stats_request_names[op], &growth->requests[op], span_s);
	table = add_rate_table(result, "methods", "Stripes", "method");
	for (unsigned int method = 0; method < RS_METHODS; method++)
		if (growth->methods[method].count)
			add_rate_row(table, rs_method_names[method], &growth->methods[method],
				     span_s);
}

static void add_members(struct result *result, const struct status *status,
			const struct stats *growth, double span_s)
{
	struct result_table *table = result_table(result, "members", "Members");

	result_column(table, "member", "member");
	result_column(table, "device", "device");
	result_column(table, "state", "state");
	result_column(table, "reads_per_s", "reads");
	result_column(table, "writes_per_s", "writes");
	result_column(table, "mib_s", "data");
	result_column(table, "mean_ms", "mean");
	result_column(table, "errors", "failed");
	for (unsigned int i = 0; i < status->table.geo.members; i++) {
		const struct status_member *member = &status->members[i];
		const struct stats_counter *reads = &growth->members[i][STATS_READ];
		const struct stats_counter *writes = &growth->members[i][STATS_WRITE];

		result_cell(table, i);
		result_cell_text(table, "%s", *member->device ? member->device : "-");
		result_cell_text(table, "%s", rs_member_state_names[member->state]);
		result_cell(table, (double)reads->count / span_s);
		result_cell(table, (double)writes->count / span_s);
		result_cell(table, mib(reads->sectors + writes->sectors) / span_s);
		result_cell(table, units_mean_ms(reads->total_ns + writes->total_ns,
						 reads->count + writes->count));
		result_cell(table, (double)(reads->errors + writes->errors));
	}
}

static void add_action(struct result *result, const struct status *before, const struct status *now,
		       double span_s)
{
	const bool continued =
		!strcmp(before->action, now->action) && before->done_sectors <= now->done_sectors;
	const u64 sectors = now->done_sectors - (continued ? before->done_sectors : 0);
	const double left = (double)(now->total_sectors - now->done_sectors);

	result_figure_text(result, "action", "Action", "%s", now->action);
	if (status_is_idle(now) || !now->total_sectors)
		return;
	result_figure(result, "done_pct", "Done",
		      100 * (double)now->done_sectors / (double)now->total_sectors);
	result_figure(result, "action_mib_s", "Speed", mib(sectors) / span_s);
	result_figure(result, "left_s", "Time left",
		      sectors ? ceil(left * span_s / (double)sectors) : NAN);
}

struct result *dashboard_frame(const struct dashboard_sample *before,
			       const struct dashboard_sample *now)
{
	const double span_s = (double)(now->time_ns - before->time_ns) / NSEC_PER_SEC;
	__autofree char *shape = shape_describe(&now->status.table.geo);
	__autofree struct stats *growth = alloc_zeroed(1, sizeof(*growth));
	struct result *result = result_new("top", "%s: %s", now->status.name, shape);

	*growth = now->stats;
	stats_subtract(growth, &before->stats);
	result_figure(result, "interval_s", "Interval", span_s);
	result_figure_text(result, "state", "State", "%s", rs_array_state_names[now->status.state]);
	add_action(result, &before->status, &now->status, span_s);
	add_members(result, &now->status, growth, span_s);
	add_rates(result, growth, span_s);
	return result;
}
