// SPDX-License-Identifier: GPL-2.0-or-later
#include "observe/breakdown.h"

#include <math.h>
#include <stdlib.h>

#include "results/latency.h"
#include "util/alloc.h"
#include "util/units.h"

/* A member straggles if its mean is so many times the median member's, over enough accesses. */
#define STRAGGLER_RATIO 2
#define STRAGGLER_ACCESSES 20

/* Latencies are of what succeeded: a failure can be instant, and would flatter them. */
struct tally {
	u64 bytes, errors;
	struct latency latency;
};

struct method_tally {
	struct tally stripes;
	u64 phase_ns[RS_PHASES];
};

struct member_tally {
	struct tally accesses;
	u64 reads, writes;
	u64 queue_ns;
	u64 stripes_held_up; /* stripes in which it was the slowest */
	u64 modelled;
	u64 span_ns[CAPTURE_SPANS];
};

/* Some 18 MiB, of which only the buckets in use are ever touched. */
struct breakdown {
	struct tally requests[RS_OPS];
	struct method_tally methods[RS_METHODS];
	struct member_tally members[RS_MAX_MEMBERS];
	unsigned int nr_members;
	u64 member_reads[RS_PURPOSES], member_writes[RS_PURPOSES];
	u64 member_read_bytes[RS_PURPOSES], member_written_bytes[RS_PURPOSES];
};

static const struct {
	const char *key, *label;
} phases[RS_PHASES] = {
	[RS_PHASE_LOCK] = { "lock_ms", "lock" },    [RS_PHASE_BITMAP] = { "bitmap_ms", "bitmap" },
	[RS_PHASE_READ] = { "read_ms", "read" },    [RS_PHASE_XOR] = { "xor_ms", "XOR" },
	[RS_PHASE_WRITE] = { "write_ms", "write" }, [RS_PHASE_LOG] = { "log_ms", "log" },
};

struct breakdown *breakdown_new(void)
{
	return alloc_zeroed(1, sizeof(struct breakdown));
}

/* Returns whether it succeeded. */
static bool count(struct tally *tally, u32 sectors, u64 latency_ns, int error)
{
	if (error) {
		tally->errors++;
		return false;
	}
	tally->bytes += (u64)sectors * SECTOR_BYTES;
	latency_add(&tally->latency, latency_ns);
	return true;
}

void breakdown_request(struct breakdown *breakdown, const struct capture_request *request)
{
	count(&breakdown->requests[request->op], request->sectors, request->latency_ns,
	      request->error);
}

void breakdown_stripe(struct breakdown *breakdown, const struct capture_stripe *stripe)
{
	const struct rs_outcome *outcome = &stripe->outcome;
	struct method_tally *method = &breakdown->methods[outcome->method];

	if (!count(&method->stripes, stripe->sectors, stripe->latency_ns, outcome->error))
		return;
	for (unsigned int phase = 0; phase < RS_PHASES; phase++)
		method->phase_ns[phase] += outcome->phase_ns[phase];
	if (outcome->slowest_member >= 0)
		breakdown->members[outcome->slowest_member].stripes_held_up++;
}

void breakdown_access(struct breakdown *breakdown, const struct rs_access_record *access,
		      const struct capture_disk *disk)
{
	struct member_tally *member = &breakdown->members[access->member];
	const u64 bytes = (u64)access->sectors * SECTOR_BYTES;

	breakdown->nr_members = max(breakdown->nr_members, access->member + 1);
	if (access->op != RS_OP_READ && access->op != RS_OP_WRITE)
		return;
	if (!count(&member->accesses, access->sectors, access->latency_ns, access->error))
		return;
	member->queue_ns += access->queue_ns;
	if (access->op == RS_OP_READ) {
		member->reads++;
		breakdown->member_reads[access->purpose]++;
		breakdown->member_read_bytes[access->purpose] += bytes;
	} else {
		member->writes++;
		breakdown->member_writes[access->purpose]++;
		breakdown->member_written_bytes[access->purpose] += bytes;
	}
	for (unsigned int span = 0; disk && span < CAPTURE_SPANS; span++)
		member->span_ns[span] += disk->span_ns[span];
	member->modelled += !!disk;
}

static bool used(const struct tally *tally)
{
	return tally->latency.count || tally->errors;
}

static void report_figures(const struct breakdown *breakdown, u64 duration_ns,
			   struct result *result)
{
	const struct tally *reads = &breakdown->requests[RS_OP_READ];
	const struct tally *writes = &breakdown->requests[RS_OP_WRITE];
	__autofree struct latency *both = alloc_zeroed(1, sizeof(*both));
	u64 errors = 0;

	latency_merge(both, &reads->latency);
	latency_merge(both, &writes->latency);
	for (unsigned int op = 0; op < RS_OPS; op++)
		errors += breakdown->requests[op].errors;
	result_figure(result, "duration_s", "Duration", (double)duration_ns / NSEC_PER_SEC);
	result_figure(result, "reads", "Reads", (double)reads->latency.count);
	result_figure(result, "writes", "Writes", (double)writes->latency.count);
	result_figure(result, "errors", "Failed requests", (double)errors);
	result_figure(result, "bytes", "Data moved", (double)(reads->bytes + writes->bytes));
	result_figure(result, "iops", "Requests a second",
		      units_ratio((double)both->count, duration_ns) * NSEC_PER_SEC);
	result_figure(result, "mib_s", "Throughput",
		      units_ratio((double)(reads->bytes + writes->bytes), duration_ns) *
			      NSEC_PER_SEC / MIB);
	result_latency_figures(result, both);
	result_figure(result, "write_amplification", "Write amplification",
		      units_ratio((double)breakdown->member_written_bytes[RS_FOR_REQUEST],
				  writes->bytes));
	result_figure(result, "accesses_per_write", "Accesses per write",
		      units_ratio((double)(breakdown->member_writes[RS_FOR_REQUEST] +
					   breakdown->member_reads[RS_FOR_PRE_READ]),
				  writes->latency.count));
}

static void add_tally_columns(struct result_table *table, const char *key)
{
	result_column(table, key, key);
	result_column(table, "bytes", "data");
	result_column(table, "errors", "failed");
	result_latency_columns(table);
}

static void add_tally_cells(struct result_table *table, const struct tally *tally)
{
	result_cell(table, (double)tally->latency.count);
	result_cell(table, (double)tally->bytes);
	result_cell(table, (double)tally->errors);
	result_latency_cells(table, &tally->latency);
}

static void report_methods(const struct breakdown *breakdown, struct result *result)
{
	struct result_table *table = result_table(result, "methods", "Stripe latency by method");
	struct chart *chart = result_chart(result, "method_cdf", "Stripe latency by method",
					   "Latency (ms)", "Share of stripes");

	result_column(table, "method", "method");
	add_tally_columns(table, "stripes");
	for (unsigned int method = 0; method < RS_METHODS; method++) {
		const struct tally *stripes = &breakdown->methods[method].stripes;

		if (!used(stripes))
			continue;
		result_cell_text(table, "%s", rs_method_names[method]);
		add_tally_cells(table, stripes);
		chart_cdf(chart, CHART_LINE, rs_method_names[method], &stripes->latency);
	}
}

static void report_phases(const struct breakdown *breakdown, struct result *result)
{
	struct result_table *table = result_table(result, "phases", "Mean time in each phase");
	struct chart *chart = result_chart(result, "method_phases", "Where a stripe's time goes",
					   "Method", "Mean time (ms)");
	const unsigned int shown = breakdown->member_writes[RS_FOR_LOG] ? RS_PHASES : RS_PHASE_LOG;

	result_column(table, "method", "method");
	for (unsigned int phase = 0; phase < shown; phase++) {
		result_column(table, phases[phase].key, phases[phase].label);
		chart_series(chart, CHART_STACKED, "%s", phases[phase].label);
	}
	result_column(table, "other_ms", "other");
	chart_series(chart, CHART_STACKED, "other");
	for (unsigned int method = 0; method < RS_METHODS; method++) {
		const struct method_tally *tally = &breakdown->methods[method];
		const u64 stripes = tally->stripes.latency.count;
		double left_ms = latency_mean_ns(&tally->stripes.latency) / NSEC_PER_MSEC;

		if (!stripes)
			continue;
		result_cell_text(table, "%s", rs_method_names[method]);
		for (unsigned int phase = 0; phase <= shown; phase++) {
			const double ms =
				phase < shown ?
					units_mean_ms(tally->phase_ns[phase], stripes) :
					fmax(round(left_ms * NSEC_PER_MSEC), 0) / NSEC_PER_MSEC;

			result_cell(table, ms);
			chart_point(chart->series[phase],
				    chart_category(chart, rs_method_names[method]), ms);
			left_ms -= ms;
		}
	}
}

static void report_requests(const struct breakdown *breakdown, struct result *result)
{
	struct result_table *table = result_table(result, "requests", "Requests");
	struct chart *chart = result_chart(result, "cdf", "Distribution of response time",
					   "Response time (ms)", "Share of requests");

	result_column(table, "op", "op");
	add_tally_columns(table, "requests");
	for (unsigned int op = 0; op < RS_OPS; op++) {
		if (!used(&breakdown->requests[op]))
			continue;
		result_cell_text(table, "%s", capture_op_names[op]);
		add_tally_cells(table, &breakdown->requests[op]);
		chart_cdf(chart, CHART_LINE, capture_op_names[op],
			  &breakdown->requests[op].latency);
	}
}

static void report_members(const struct breakdown *breakdown, struct result *result)
{
	struct result_table *table = result_table(result, "members", "Member accesses");
	struct chart *chart = result_chart(result, "member_latency", "Access time by member",
					   "Member", "Access time (ms)");
	struct chart_series *means = chart_series(chart, CHART_BARS, "mean");
	struct chart_series *tails = chart_series(chart, CHART_BARS, "99th percentile");
	u64 stripes = 0;

	result_column(table, "member", "member");
	result_column(table, "reads", "reads");
	result_column(table, "writes", "writes");
	result_column(table, "errors", "failed");
	result_column(table, "queue_ms", "queued");
	result_latency_columns(table);
	result_column(table, "slowest_pct", "slowest in");
	for (unsigned int i = 0; i < breakdown->nr_members; i++)
		stripes += breakdown->members[i].stripes_held_up;
	for (unsigned int i = 0; i < breakdown->nr_members; i++) {
		const struct member_tally *member = &breakdown->members[i];
		const struct latency *latency = &member->accesses.latency;
		__autofree char *name = alloc_printf("%u", i);
		const double x = chart_category(chart, name);

		result_cell(table, i);
		result_cell(table, (double)member->reads);
		result_cell(table, (double)member->writes);
		result_cell(table, (double)member->accesses.errors);
		result_cell(table, units_mean_ms(member->queue_ns, latency->count));
		result_latency_cells(table, latency);
		result_cell(table, 100 * units_ratio((double)member->stripes_held_up, stripes));
		chart_point(means, x, latency_mean_ns(latency) / NSEC_PER_MSEC);
		chart_point(tails, x, latency_quantile_ns(latency, 0.99) / NSEC_PER_MSEC);
	}
}

static void report_disks(const struct breakdown *breakdown, struct result *result)
{
	struct result_table *table =
		result_table(result, "disks", "Mean time inside the modelled disks");

	result_column(table, "member", "member");
	for (unsigned int span = 0; span < CAPTURE_SPANS; span++) {
		__autofree char *key = alloc_printf("%s_ms", capture_span_names[span]);

		result_column(table, key, capture_span_names[span]);
	}
	for (unsigned int i = 0; i < breakdown->nr_members; i++) {
		const struct member_tally *member = &breakdown->members[i];

		if (!member->modelled)
			continue;
		result_cell(table, i);
		for (unsigned int span = 0; span < CAPTURE_SPANS; span++)
			result_cell(table, units_mean_ms(member->span_ns[span], member->modelled));
	}
}

static void report_purposes(const struct breakdown *breakdown, struct result *result)
{
	struct result_table *table = result_table(result, "purposes", "Member traffic by purpose");

	result_column(table, "purpose", "purpose");
	result_column(table, "reads", "reads");
	result_column(table, "read_bytes", "read");
	result_column(table, "writes", "writes");
	result_column(table, "written_bytes", "written");
	for (unsigned int purpose = 0; purpose < RS_PURPOSES; purpose++) {
		if (!breakdown->member_reads[purpose] && !breakdown->member_writes[purpose])
			continue;
		result_cell_text(table, "%s", capture_purpose_names[purpose]);
		result_cell(table, (double)breakdown->member_reads[purpose]);
		result_cell(table, (double)breakdown->member_read_bytes[purpose]);
		result_cell(table, (double)breakdown->member_writes[purpose]);
		result_cell(table, (double)breakdown->member_written_bytes[purpose]);
	}
}

/* NAN with too few accesses to judge by. */
static double member_mean_ns(const struct breakdown *breakdown, unsigned int index)
{
	const struct latency *latency = &breakdown->members[index].accesses.latency;

	return latency->count >= STRAGGLER_ACCESSES ? latency_mean_ns(latency) : NAN;
}

static void note_stragglers(const struct breakdown *breakdown, struct result *result)
{
	__autofree struct latency *means = alloc_zeroed(1, sizeof(*means));
	double usual_ns;

	for (unsigned int i = 0; i < breakdown->nr_members; i++)
		if (isfinite(member_mean_ns(breakdown, i)))
			latency_add(means, (u64)member_mean_ns(breakdown, i));
	/* A load that keeps to a few members does not show what is usual. */
	if (2 * means->count <= breakdown->nr_members)
		return;
	usual_ns = latency_quantile_ns(means, 0.5);
	for (unsigned int i = 0; i < breakdown->nr_members; i++) {
		const double own_ns = member_mean_ns(breakdown, i);

		if (own_ns > STRAGGLER_RATIO * usual_ns)
			result_note(result, "Member %u straggles: %s an access, where %s is usual.",
				    i, units_time((u64)own_ns).text,
				    units_time((u64)usual_ns).text);
	}
}

void breakdown_report(const struct breakdown *breakdown, u64 duration_ns, struct result *result)
{
	report_figures(breakdown, duration_ns, result);
	report_methods(breakdown, result);
	report_phases(breakdown, result);
	report_requests(breakdown, result);
	report_members(breakdown, result);
	report_disks(breakdown, result);
	report_purposes(breakdown, result);
	note_stragglers(breakdown, result);
}
