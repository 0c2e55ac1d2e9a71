// SPDX-License-Identifier: GPL-2.0-or-later
#include "calibrate/fit.h"

#include <math.h>
#include <stdlib.h>

#include "calibrate/search.h"
#include "traces/feed.h"
#include "util/alloc.h"
#include "util/units.h"

#define TRACE_REQUESTS_MAX 20000
#define BENCHMARK_REQUESTS 3000
/* Many benchmarks average out each other's noise, so each may be shorter. */
#define ALL_REQUESTS 24000
/* Random writes that are this much slower than sequential ones show write amplification. */
#define SLOWDOWN_MIN 1.2
/* Relative errors that differ by less are as good as each other. */
#define NOISE 0.005
#define SPINDLE_SEEDS 2
#define LARGE_BYTES (64 * KIB)

#define NAMES(...) ((const char *const[]){ __VA_ARGS__, NULL })

struct trace_search {
	struct search search;
	struct request_log trace;
};

struct log_source {
	struct source source;
	const struct request_log *log;
	size_t next;
};

struct benchmark_search {
	struct search search;
	const struct benchmarks *benchmarks;
	bool write; /* which of them count */
};

static int next_logged(struct source *base, struct source_request *request)
{
	struct log_source *const source = container_of(base, struct log_source, source);

	if (source->next == source->log->count)
		return 0;
	*request = source->log->items[source->next++].what;
	return 1;
}

static int replay(const struct request_log *trace, const struct sim_array *array,
		  struct request_log *log)
{
	struct log_source source = { .source.next = next_logged, .log = trace };
	const struct sim_load load = { &source.source, .depth = 1, .thinks = true, .log = log };
	struct sim_totals *totals;
	const int error = sim_run(array, &load, &totals);

	if (!error)
		sim_totals_free(totals);
	return error;
}

/* Reads and writes count apart as well, so that neither can make up for the other. */
static double trace_cost(const struct search *search, const struct sim_array *array)
{
	const struct trace_search *const fit = container_of(search, struct trace_search, search);
	struct sim_array seeded = *array;
	struct request_log log = {};
	double cost = 0;

	for (seeded.seed = 1; seeded.seed <= SPINDLE_SEEDS; seeded.seed++)
		if (replay(&fit->trace, &seeded, &log))
			cost = INFINITY;
	cost += pow(request_log_demerit_ns(&log, REQUEST_ALL), 2) +
		pow(request_log_demerit_ns(&log, REQUEST_READS), 2) / 4 +
		pow(request_log_demerit_ns(&log, REQUEST_WRITES), 2) / 4;
	cost /= pow(request_log_measured_mean_ns(&log), 2);
	free(log.items);
	return cost;
}

static int load_trace(struct request_log *log, struct trace *trace, const struct sim_array *array)
{
	struct source_request request;
	struct feed feed;
	int found = 0;

	feed_init(&feed, trace, sim_shape(array).capacity_bytes, SECTOR_BYTES);
	while (log->count < TRACE_REQUESTS_MAX &&
	       (found = feed.source.next(&feed.source, &request)) > 0) {
		if (!request.measured_ns)
			return error_at(
				trace_facts(trace)->name, 0,
				"has a request with no measured time; give a trace of the format 'measured'");
		request_log_add(log, &request);
	}
	return min(found, 0);
}

int fit_trace(struct rs_model *given, struct trace *trace, struct result *result)
{
	struct trace_search fit = { .search = { .members = 1, .cost = trace_cost } };
	struct request_log log = {};
	struct sim_array array;
	int error;

	if (given->kind != RS_MODEL_MECHANICAL)
		return error_usage("a trace is fitted to a model of kind mechanical");
	if (!search_array(&fit.search, given, &array))
		return ERROR_FAILURE;
	error = load_trace(&fit.trace, trace, &array);
	if (!error) {
		search_run(&fit.search, given,
			   given->read_cache_sectors ?
				   NAMES("overhead", "write_overhead", "write_settle",
					 "hit_overhead", "read_ahead") :
				   NAMES("overhead", "write_overhead", "write_settle"));
		error = search_array(&fit.search, given, &array) ?
				replay(&fit.trace, &array, &log) :
				ERROR_FAILURE;
	}
	if (!error && result)
		request_log_compare(&log, result);
	free(log.items);
	free(fit.trace.items);
	return error;
}

/* 0 if the run failed. */
static double predict_iops(const struct benchmarks *benchmarks, const struct benchmark *benchmark,
			   const struct sim_array *array)
{
	const u64 capacity_bytes = sim_shape(array).capacity_bytes;
	const u64 cached =
		min(array->model.write_cache_sectors * SECTOR_BYTES / benchmark->bytes,
		    benchmark->pattern == BENCHMARK_RANDOM ? array->model.write_segments : U64_MAX);
	struct benchmark_source source;
	const struct sim_load load = {
		.source = &source.source,
		.depth = benchmark->depth,
		.warmup_requests = 4ULL * benchmark->depth +
				   (benchmark->write ? 2 * cached * array->geo.members : 0),
		.requests = min_t(u64, BENCHMARK_REQUESTS,
				  ALL_REQUESTS / benchmarks->count + 12ULL * benchmark->depth),
	};
	struct sim_totals *totals;
	double iops;

	if (capacity_bytes < benchmark->bytes)
		return 0;
	benchmark_source_init(&source, benchmark, capacity_bytes);
	if (sim_run(array, &load, &totals))
		return 0;
	iops = sim_totals_iops(totals);
	sim_totals_free(totals);
	return iops;
}

/* A disk's sequential rate comes from its tracks, which are not fitted. */
static bool counts(const struct benchmark *benchmark, const struct rs_model *model, bool write)
{
	return benchmark->write == write &&
	       (model->kind == RS_MODEL_FLASH || benchmark->pattern == BENCHMARK_RANDOM);
}

static double benchmark_cost(const struct search *search, const struct sim_array *array)
{
	const struct benchmark_search *fit = container_of(search, struct benchmark_search, search);
	double squares = 0, count = 0;

	for (size_t i = 0; i < fit->benchmarks->count; i++) {
		const struct benchmark *const benchmark = &fit->benchmarks->items[i];

		if (counts(benchmark, &array->model, fit->write)) {
			squares += pow(log(predict_iops(fit->benchmarks, benchmark, array) /
					   benchmark->iops),
				       2);
			count++;
		}
	}
	return squares / fmax(count, 1);
}

/* Of the benchmarks with small requests, the deepest or the shallowest; or NULL. */
static const struct benchmark *find_small(const struct benchmarks *benchmarks,
					  enum benchmark_pattern pattern, bool write, bool deepest)
{
	const struct benchmark *best = NULL;

	for (size_t i = 0; i < benchmarks->count; i++) {
		const struct benchmark *const next = &benchmarks->items[i];

		if (next->write == write && next->pattern == pattern && next->bytes < LARGE_BYTES &&
		    (!best || (deepest ? next->depth > best->depth : next->depth < best->depth)))
			best = next;
	}
	return best;
}

static const struct benchmark *find_random(const struct benchmarks *benchmarks, bool write,
					   bool deepest)
{
	return find_small(benchmarks, BENCHMARK_RANDOM, write, deepest);
}

/* Even the luckiest read of a deep queue waits for one access, and for those sorted before it. */
static void set_queue_lag(struct rs_model *given, const struct benchmarks *benchmarks)
{
	const struct benchmark *const deep = find_random(benchmarks, false, true);
	const double ahead = deep ? round(deep->p1_ns * deep->iops / NSEC_PER_SEC) - 2 : 0;

	if (deep && deep->p1_ns)
		given->queue_lag = (u64)fmin(fmax(ahead, 0), deep->depth / 2.0);
	given->queue_lag = min(given->queue_lag, rs_model_find("queue_lag")->max);
}

/* With no @names, nothing else is fitted. */
static void try_orders(const struct search *search, struct rs_model *given,
		       const char *const *names)
{
	const struct rs_model start = *given;
	double best_cost = INFINITY;

	for (u64 order = RS_ORDER_FCFS; order <= RS_ORDER_SSTF; order++) {
		struct rs_model trial = start;
		struct sim_array array;
		double cost = INFINITY;

		trial.order = order;
		if (order == RS_ORDER_FCFS)
			trial.queue_lag = 0;
		if (names)
			cost = search_run(search, &trial, names);
		else if (search_array(search, &trial, &array))
			cost = search->cost(search, &array);
		if (cost < best_cost) {
			best_cost = cost;
			*given = trial;
		}
	}
}

void fit_order(struct rs_model *given, const struct benchmarks *benchmarks)
{
	const struct benchmark_search fit = { { 1, benchmark_cost }, benchmarks, false };

	set_queue_lag(given, benchmarks);
	try_orders(&fit.search, given, NULL);
}

static void fit_disk(struct benchmark_search *fit, struct rs_model *given)
{
	if (fit->search.members == 1)
		set_queue_lag(given, fit->benchmarks);
	/* The ends of the curve could not move far from a mean that stays. */
	given->seek[0].mean_ns = RS_MODEL_UNSET;
	try_orders(&fit->search, given,
		   given->nr_seek_points ? NAMES("overhead") :
					   NAMES("overhead", "seek_min", "seek_max"));
	fit->write = true;
	if (find_random(fit->benchmarks, true, true))
		search_run(&fit->search, given,
			   given->write_cache_sectors ? NAMES("write_settle", "write_segments") :
							NAMES("write_settle"));
}

static bool has_large(const struct benchmarks *benchmarks, bool write)
{
	for (size_t i = 0; i < benchmarks->count; i++)
		if (benchmarks->items[i].write == write &&
		    benchmarks->items[i].bytes >= LARGE_BYTES)
			return true;
	return false;
}

/* What a command holds the link for, if the link is what limits the deepest queue. */
static u64 guess_command_ns(const struct rs_model *given, const struct benchmark *deep)
{
	const double data_ns = (double)deep->bytes / (double)given->link_bytes_s * NSEC_PER_SEC;

	return (u64)fmax(NSEC_PER_SEC / deep->iops - data_ns, 100);
}

/* Either the link or the dies limit a deep queue, and a search does not cross between the two. */
static void fit_flash_reads(const struct benchmark_search *fit, struct rs_model *given)
{
	const bool has_link =
		has_large(fit->benchmarks, false) && given->link_bytes_s != RS_MODEL_UNSET;
	const char *const *const names = NAMES("dies", "overhead", "read_command", "page_read",
					       has_link ? "link_rate" : NULL);
	const struct rs_model start = *given;
	double best_cost = search_run(&fit->search, given, names);
	const double busy_dies = find_random(fit->benchmarks, false, true)->iops *
				 (double)given->page_read_ns / NSEC_PER_SEC;

	for (int dies_limit = 0; dies_limit <= 1; dies_limit++) {
		struct rs_model trial = start;
		double cost;

		trial.dies =
			(u64)fmin(busy_dies * (dies_limit ? 1.05 : 1.5) + 1, RS_MODEL_MAX_DIES);
		trial.command_ns[0] >>= dies_limit;
		cost = search_run(&fit->search, &trial, names);
		if (cost < best_cost) {
			best_cost = cost;
			*given = trial;
		}
	}
}

static void fit_flash_writes(const struct benchmark_search *fit, struct rs_model *given)
{
	const struct benchmark *const random = find_random(fit->benchmarks, true, true);
	const struct benchmark *const sequential =
		find_small(fit->benchmarks, BENCHMARK_SEQUENTIAL, true, true);
	const bool amplifies =
		sequential && sequential->iops * (double)sequential->bytes >
				      SLOWDOWN_MIN * random->iops * (double)random->bytes;

	if (amplifies) {
		const double bytes_s = (double)(given->dies * given->page_sectors * SECTOR_BYTES) *
				       NSEC_PER_SEC / (double)given->page_program_ns;

		given->command_ns[1] = guess_command_ns(given, sequential);
		given->amplification_ppb =
			(u64)(RS_RATIO_ONE *
			      fmin(fmax(bytes_s / random->iops / (double)random->bytes, 1), 100));
	}
	search_run(&fit->search, given,
		   NAMES("write_overhead", "write_command", "page_program",
			 amplifies ? "write_amplification" : NULL));
	/* Beside the others it can stray to where the link hides it. */
	search_run(&fit->search, given, NAMES("page_program"));
}

/* The root mean square of the relative errors. */
static double error_of(const struct search *search, const struct rs_model *given)
{
	struct sim_array array;

	return search_array(search, given, &array) ? sqrt(search->cost(search, &array)) : INFINITY;
}

/*
 * Writes fix only the ratio of dies to page_program, and the link can hide the dies from
 * reads.  So page_program goes back to where it began, if the reads allow.
 */
static void fit_flash(struct benchmark_search *fit, struct rs_model *given)
{
	const u64 program_ns = given->page_program_ns;
	struct rs_model trial;

	fit_flash_reads(fit, given);
	if (!find_random(fit->benchmarks, true, true))
		return;
	fit->write = true;
	fit_flash_writes(fit, given);
	fit->write = false;
	trial = *given;
	trial.dies =
		(given->dies * program_ns + given->page_program_ns / 2) / given->page_program_ns;
	trial.page_program_ns = given->page_program_ns * trial.dies / given->dies;
	if (trial.dies && trial.dies <= RS_MODEL_MAX_DIES && trial.page_program_ns &&
	    error_of(&fit->search, &trial) < error_of(&fit->search, given) + NOISE)
		*given = trial;
}

static void report_benchmarks(const struct benchmarks *benchmarks, const struct sim_array *array,
			      struct result *result)
{
	static const char *const patterns[] = { "random", "sequential", "one-place" };
	struct result_table *const table = result_table(result, "benchmarks", "Benchmarks");
	double worst = 0;

	result_column(table, "load", "Load");
	result_column(table, "request_bytes", "Request");
	result_column(table, "depth", "Depth");
	result_column(table, "measured_iops", "Measured");
	result_column(table, "predicted_iops", "Predicted");
	for (size_t i = 0; i < benchmarks->count; i++) {
		const struct benchmark *const benchmark = &benchmarks->items[i];
		const double iops = predict_iops(benchmarks, benchmark, array);

		result_cell_text(table, "%s %s", patterns[benchmark->pattern],
				 benchmark->write ? "write" : "read");
		result_cell(table, (double)benchmark->bytes);
		result_cell(table, benchmark->depth);
		result_cell(table, benchmark->iops);
		result_cell(table, iops);
		worst = fmax(worst, fabs(iops / benchmark->iops - 1));
	}
	result_figure(result, "worst_error_pct", "Worst error", 100 * worst);
}

static int refuse_without_reads(void)
{
	return error_report("no job has random reads of under 64 KiB; a fit needs one at least");
}

int fit_benchmarks(struct rs_model *given, const struct benchmarks *benchmarks,
		   unsigned int members, struct result *result)
{
	struct benchmark_search fit = { { members, benchmark_cost }, benchmarks, false };
	struct sim_array array;

	if (given->kind == RS_MODEL_FIXED)
		return error_usage("benchmarks are fitted to a model of kind mechanical or flash");
	if (!find_random(benchmarks, false, false))
		return refuse_without_reads();
	if (!search_array(&fit.search, given, &array))
		return ERROR_FAILURE;
	if (given->kind == RS_MODEL_FLASH)
		fit_flash(&fit, given);
	else
		fit_disk(&fit, given);
	if (!search_array(&fit.search, given, &array))
		return error_report("the benchmarks fit no drive");
	if (result)
		report_benchmarks(benchmarks, &array, result);
	return 0;
}

static double response_ns(const struct benchmark *benchmark)
{
	return benchmark->depth / benchmark->iops * NSEC_PER_SEC;
}

static void guess_flash(struct rs_model *given, const struct benchmarks *benchmarks)
{
	const struct benchmark *const write = find_random(benchmarks, true, false);
	const double read_ns = response_ns(find_random(benchmarks, false, false));
	double bytes_s = has_large(benchmarks, false) ? 1e6 : 560e6;

	for (size_t i = 0; i < benchmarks->count; i++)
		bytes_s = fmax(bytes_s, 1.02 * benchmarks->items[i].iops *
						(double)benchmarks->items[i].bytes);
	given->kind = RS_MODEL_FLASH;
	given->capacity_sectors = 1024 * GIB / SECTOR_BYTES;
	given->link_bytes_s = (u64)fmin(bytes_s, 1e12);
	given->command_ns[0] = guess_command_ns(given, find_random(benchmarks, false, true));
	given->overhead_ns = (u64)(read_ns / 5);
	given->page_read_ns = (u64)(read_ns * 2 / 3) + 1;
	given->page_program_ns = 400 * RS_US;
	given->dies = 32;
	given->write_cache_sectors = 4 * MIB / SECTOR_BYTES;
	if (write) {
		given->command_ns[1] = guess_command_ns(given, find_random(benchmarks, true, true));
		given->write_overhead_ns = (u64)(fmin(response_ns(write), read_ns) * 2 / 3);
	}
}

static void guess_disk(struct rs_model *given)
{
	given->rpm = 7200;
	given->heads = 4;
	given->cylinders = 300000;
	given->outer_track_sectors = 2200;
	given->inner_track_sectors = 1100;
	given->seek[0].min_ns = RS_MS;
	given->seek[0].max_ns = 16 * RS_MS;
	given->overhead_ns = 200 * RS_US;
	given->hit_overhead_ns = 100 * RS_US;
	given->write_overhead_ns = 100 * RS_US;
	given->link_bytes_s = 560000000;
	given->read_cache_sectors = 16 * MIB / SECTOR_BYTES;
	given->write_cache_sectors = 8 * MIB / SECTOR_BYTES;
	given->write_segments = 16;
}

int fit_guess(struct rs_model *given, const struct benchmarks *benchmarks)
{
	const struct benchmark *const read = find_random(benchmarks, false, false);

	if (!read)
		return refuse_without_reads();
	rs_model_init(given);
	if (response_ns(read) < FIT_FLASH_READ_MAX_NS)
		guess_flash(given, benchmarks);
	else
		guess_disk(given);
	return 0;
}
