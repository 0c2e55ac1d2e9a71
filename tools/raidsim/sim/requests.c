// SPDX-License-Identifier: GPL-2.0-or-later
#include "sim/requests.h"

#include <gsl/gsl_sort.h>
#include <math.h>

#include "results/latency.h"
#include "util/alloc.h"
#include "util/units.h"

size_t request_log_add(struct request_log *log, const struct source_request *what)
{
	log->items = alloc_grow(log->items, log->count, &log->capacity, sizeof(*log->items));
	log->items[log->count] = (struct logged_request){ .what = *what };
	return log->count++;
}

static bool is_paired(const struct logged_request *item)
{
	return item->what.measured_ns && item->response_ns;
}

double request_log_demerit_ns(const struct request_log *log, enum request_kinds kinds)
{
	__autofree double *measured_ns = alloc_zeroed(log->count + 1, sizeof(double));
	__autofree double *predicted_ns = alloc_zeroed(log->count + 1, sizeof(double));
	double squares = 0;
	size_t count = 0;

	for (size_t i = 0; i < log->count; i++) {
		const struct logged_request *item = &log->items[i];

		if (!is_paired(item) ||
		    !(kinds & (item->what.write ? REQUEST_WRITES : REQUEST_READS)))
			continue;
		measured_ns[count] = (double)item->what.measured_ns;
		predicted_ns[count++] = (double)item->response_ns;
	}
	gsl_sort(measured_ns, 1, count);
	gsl_sort(predicted_ns, 1, count);
	for (size_t i = 0; i < count; i++)
		squares += pow(measured_ns[i] - predicted_ns[i], 2);
	return count ? sqrt(squares / (double)count) : 0;
}

double request_log_measured_mean_ns(const struct request_log *log)
{
	double sum_ns = 0, count = 0;

	for (size_t i = 0; i < log->count; i++) {
		if (is_paired(&log->items[i])) {
			sum_ns += (double)log->items[i].what.measured_ns;
			count++;
		}
	}
	return count ? sum_ns / count : 0;
}

static double us_or_absent(u64 ns)
{
	return ns ? (double)ns / NSEC_PER_USEC : NAN;
}

void request_log_report(const struct request_log *log, struct result *result)
{
	struct result_table *table = result_table(result, "requests", "Requests");

	table->bulky = true;
	result_column(table, "arrival_us", "Arrival");
	result_column(table, "op", "Operation");
	result_column(table, "sector", "Sector");
	result_column(table, "sectors", "Sectors");
	result_column(table, "response_us", "Response");
	result_column(table, "measured_us", "Measured");
	for (size_t i = 0; i < log->count; i++) {
		const struct source_request *what = &log->items[i].what;
		const char *op = what->write ? "write" : "read";
		const u64 sector = what->offset_bytes / SECTOR_BYTES;

		if (!log->items[i].response_ns)
			continue;
		result_cell(table, (double)what->arrival_ns / NSEC_PER_USEC);
		result_cell_text(table, "%s", what->bytes ? op : "flush");
		result_cell(table, (double)sector);
		result_cell(table, (double)what->bytes / SECTOR_BYTES);
		result_cell(table, us_or_absent(log->items[i].response_ns));
		result_cell(table, us_or_absent(what->measured_ns));
	}
}

void request_log_compare(const struct request_log *log, struct result *result)
{
	const double mean_ns = request_log_measured_mean_ns(log);
	const double demerit_ns = request_log_demerit_ns(log, REQUEST_ALL);
	__autofree struct latency *measured = alloc_zeroed(1, sizeof(*measured));

	if (!mean_ns)
		return;
	result_figure(result, "measured_mean_ms", "Measured mean", mean_ns / NSEC_PER_MSEC);
	result_figure(result, "demerit_ms", "Demerit", demerit_ns / NSEC_PER_MSEC);
	result_figure(result, "demerit_pct", "Demerit, of the mean", 100 * demerit_ns / mean_ns);
	for (size_t i = 0; i < log->count; i++)
		if (is_paired(&log->items[i]))
			latency_add(measured, log->items[i].what.measured_ns);
	for (size_t i = 0; i < result->nr_charts; i++)
		if (!strcmp(result->charts[i]->key, "cdf"))
			chart_cdf(result->charts[i], CHART_LINE, "measured", measured);
}
