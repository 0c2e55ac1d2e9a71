// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/analysis/ranking.h"

#include <stdlib.h>

#include "sim/sim.h"
#include "traces/analysis/mix.h"
#include "traces/feed.h"
#include "util/alloc.h"
#include "util/progress.h"
#include "util/units.h"

#define SMALLEST_UNIT_BYTES (4 * KIB)
#define UNITS 9
/* A member this busy is behind the trace, and latency then measures the length of the run. */
#define SATURATED_SHARE 0.95

const char *const ranking_measure_names[] = { "mean", "p90", "p99", NULL };

struct candidate {
	struct sim_array array;
	u64 capacity_bytes;
	double wrap_factor;
	double latency_ms[RANK_MEASURES];
	double score_ms;
	double busiest_share;
	double write_traffic;
};

struct playback {
	struct source source;
	struct feed feed;
	struct mix mix;
	const struct trace_request *next, *end;
};

void ranking_add(struct ranking *ranking, const struct trace_request *request)
{
	if (!trace_op_has_data(request->op))
		return;
	if (ranking->nr_requests == ranking->requests_max) {
		ranking->truncated = true;
		return;
	}
	ranking->requests = alloc_grow(ranking->requests, ranking->nr_requests, &ranking->capacity,
				       sizeof(*request));
	ranking->requests[ranking->nr_requests++] = *request;
}

void ranking_free(struct ranking *ranking)
{
	free(ranking->requests);
}

static int play_next(struct source *source, struct source_request *request)
{
	struct playback *const playback = container_of(source, struct playback, source);

	if (playback->next == playback->end)
		return 0;
	mix_add(&playback->mix, playback->next);
	*request = feed_fit(&playback->feed, playback->next++);
	return 1;
}

static int simulate(const struct ranking *ranking, struct candidate *candidate)
{
	const struct sim_array *const array = &candidate->array;
	struct playback playback = {
		.source.next = play_next,
		.mix = { array->geo, { array->write_policy, array->missing, array->missing } },
		.next = ranking->requests,
		.end = ranking->requests + ranking->nr_requests,
	};
	const struct sim_load load = { .source = &playback.source };
	struct sim_totals *totals;

	feed_init(&playback.feed, NULL, candidate->capacity_bytes, SECTOR_BYTES);
	if (sim_run(array, &load, &totals))
		return ERROR_FAILURE;
	candidate->wrap_factor = feed_wrap_factor(&playback.feed);
	candidate->write_traffic = mix_traffic(&playback.mix);
	candidate->latency_ms[RANK_BY_MEAN] = latency_mean_ns(&totals->latency) / NSEC_PER_MSEC;
	candidate->latency_ms[RANK_BY_P90] =
		latency_quantile_ns(&totals->latency, 0.9) / NSEC_PER_MSEC;
	candidate->latency_ms[RANK_BY_P99] =
		latency_quantile_ns(&totals->latency, 0.99) / NSEC_PER_MSEC;
	candidate->score_ms = candidate->latency_ms[ranking->measure];
	for (unsigned int member = 0; member < array->geo.members; member++)
		candidate->busiest_share =
			max(candidate->busiest_share, sim_totals_busy(totals, member));
	sim_totals_free(totals);
	return 0;
}

/* Returns 1, or 0 if these members make no such array, or an error. */
static int propose(struct shape *shape, struct candidate *candidate)
{
	struct rs_geometry geo;
	int error;

	if (rs_geometry_init(&geo, shape->level, shape->layout, shape->members,
			     RS_MIN_UNIT_SECTORS) ||
	    !rs_survives(&geo, shape->missing))
		return 0;
	error = shape_finish(shape) ?: sim_array_init(&candidate->array, shape);
	if (error)
		return error;
	candidate->capacity_bytes = sim_shape(&candidate->array).capacity_bytes;
	return candidate->capacity_bytes != 0;
}

/* Returns their number, or an error. */
static int list_candidates(const struct ranking *ranking, struct candidate *candidates)
{
	const struct shape *const given = ranking->shape;
	int count = 0;

	for (enum rs_level level = 0; level < RS_LEVELS; level++) {
		/* A plain mirror lays out its data alike whatever the unit. */
		const bool one_unit =
			given->unit_bytes || given->stripe_bytes || level == RS_LEVEL_1;

		if (!ranking->all_levels && level != given->level)
			continue;
		for (unsigned int i = 0; i < (one_unit ? 1 : UNITS); i++) {
			struct shape shape = *given;
			int found;

			shape.level = level;
			if (!one_unit)
				shape.unit_bytes = SMALLEST_UNIT_BYTES << i;
			found = propose(&shape, &candidates[count]);
			if (found < 0)
				return found;
			count += found;
		}
	}
	return count;
}

static int compare_candidates(const void *left, const void *right)
{
	const struct candidate *const a = left, *const b = right;

	if (a->score_ms != b->score_ms)
		return a->score_ms < b->score_ms ? -1 : 1;
	if (a->array.geo.level != b->array.geo.level)
		return (int)a->array.geo.level - (int)b->array.geo.level;
	return (int)a->array.geo.unit_sectors - (int)b->array.geo.unit_sectors;
}

static double unit_bytes(const struct candidate *candidate)
{
	return (double)candidate->array.geo.unit_sectors * SECTOR_BYTES;
}

/* @candidates are still in order of level and unit. */
static void draw(const struct ranking *ranking, const struct candidate *candidates, size_t count,
		 struct result *result)
{
	__autofree char *label =
		alloc_printf("Response time, %s (ms)", ranking_measure_names[ranking->measure]);
	struct chart *const chart =
		result_chart(result, "ranking", "Predicted response time", "Unit (KiB)", label);
	struct chart_series *series = NULL;

	chart->x.log = true;
	for (size_t i = 0; i < count; i++) {
		const enum rs_level level = candidates[i].array.geo.level;

		if (!i || level != candidates[i - 1].array.geo.level)
			series = chart_series(chart, CHART_LINE_POINTS, "level %s",
					      rs_level_names[level]);
		chart_point(series, unit_bytes(&candidates[i]) / KIB, candidates[i].score_ms);
	}
}

static void tabulate(const struct candidate *candidates, size_t count, struct result *result)
{
	struct result_table *const table =
		result_table(result, "ranking", "Arrays by predicted response time");

	result_column(table, "level", "Level");
	result_column(table, "unit_bytes", "Unit");
	result_column(table, "mean_ms", "Mean");
	result_column(table, "p90_ms", "90%");
	result_column(table, "p99_ms", "99%");
	result_column(table, "busiest_pct", "Busiest disk");
	result_column(table, "write_traffic", "Traffic per byte written");
	result_column(table, "capacity_bytes", "Capacity");
	result_column(table, "wrap_factor", "Wrap");
	for (const struct candidate *of = candidates; of < candidates + count; of++) {
		result_cell_text(table, "%s", rs_level_names[of->array.geo.level]);
		result_cell(table, unit_bytes(of));
		for (unsigned int measure = 0; measure < RANK_MEASURES; measure++)
			result_cell(table, of->latency_ms[measure]);
		result_cell(table, 100 * of->busiest_share);
		result_cell(table, of->write_traffic);
		result_cell(table, (double)of->capacity_bytes);
		result_cell(table, of->wrap_factor);
	}
}

/* Speed comes after holding all the data, and that after surviving a dead disk. */
static int merit(const struct candidate *candidate)
{
	return 2 * (candidate->array.geo.level != RS_LEVEL_0) + (candidate->wrap_factor <= 1);
}

/* @best is followed by the slower candidates, up to @end. */
static void report_ties(const struct candidate *best, const struct candidate *end,
			struct result *result)
{
	__autofree char *ties = NULL;

	for (const struct candidate *of = best + 1; of < end; of++)
		if (merit(of) == merit(best) && result_is_tie(best->score_ms, of->score_ms))
			alloc_append(&ties, "%slevel %s with %s", ties ? ", " : "",
				     rs_level_names[of->array.geo.level],
				     units_size((u64)unit_bytes(of)).text);
	if (ties)
		result_figure_text(result, "tied_with", "Tied with", "%s", ties);
}

static void conclude(const struct ranking *ranking, const struct candidate *candidates,
		     size_t count, struct result *result)
{
	const struct candidate *best = candidates;

	for (size_t i = 1; i < count; i++) {
		if (merit(&candidates[i]) > merit(best))
			best = &candidates[i];
	}
	if (best != candidates)
		result_note(result, "The faster arrays were passed over: they have no redundancy "
				    "(level 0), or are too small for the trace (wrap above 1).");
	result_figure_text(result, "best_level", "Best level", "%s",
			   rs_level_names[best->array.geo.level]);
	result_figure(result, "best_unit_bytes", "Best unit", unit_bytes(best));
	report_ties(best, candidates + count, result);
	if (best->busiest_share > SATURATED_SHARE)
		result_note(result,
			    "Even the best array cannot keep up with this trace, so its "
			    "times grow with the trace's length: try more or faster disks.");
	if (best->wrap_factor > 1)
		result_note(result, "The best array is too small for the trace, whose addresses "
				    "were wrapped around.");
	if (ranking->truncated)
		result_note(result,
			    "The ranking is of the first %zu requests; --rank-requests takes more, "
			    "and --start a later part.",
			    ranking->nr_requests);
}

int ranking_report(const struct ranking *ranking, struct result *result)
{
	__autofree struct candidate *candidates =
		alloc_zeroed((size_t)RS_LEVELS * UNITS, sizeof(*candidates));
	const int count = list_candidates(ranking, candidates);
	struct progress progress;
	int error = 0;

	if (count < 0)
		return count;
	if (!count)
		return error_usage(
			"these %u members make no array to rank; change --members or --level",
			ranking->shape->members);
	if (!ranking->nr_requests)
		return error_report("the trace has no read or write to rank arrays by");
	progress_start(&progress, "Simulating", count);
	for (int i = 0; i < count && !error; i++) {
		progress_update(&progress, i);
		error = simulate(ranking, &candidates[i]);
	}
	progress_clear();
	if (error)
		return error;
	draw(ranking, candidates, count, result);
	qsort(candidates, count, sizeof(*candidates), compare_candidates);
	tabulate(candidates, count, result);
	conclude(ranking, candidates, count, result);
	return 0;
}
