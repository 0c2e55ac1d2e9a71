// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/point/outcome.h"

#include <math.h>
#include <stdlib.h>

#include "util/alloc.h"
#include "util/text.h"
#include "util/units.h"

const struct measure_info outcome_measures[MEASURES] = {
	[MEASURE_DATA_DISKS] = { "data_disks", "Data disks" },
	[MEASURE_READ_PCT] = { "read_pct", "Reads" },
	[MEASURE_REQUEST_KIB] = { "request_kib", "Mean request" },
	[MEASURE_REQUEST_UNITS] = { "request_units", "Stripe units in a request" },
	[MEASURE_TARGET_MS] = { "target_ms", "Target" },
	[MEASURE_DEPTH] = { "depth", "Depth" },
	[MEASURE_REQUESTS] = { "requests", "Requests" },
	[MEASURE_IOPS] = { "iops", "IOPS" },
	[MEASURE_MIB_S] = { "mib_s", "Throughput" },
	[MEASURE_DISK_MIB_S] = { "disk_mib_s", "Throughput per disk" },
	[MEASURE_MEAN_MS] = { "mean_ms", "Mean response" },
	[MEASURE_P50_MS] = { "p50_ms", "Median response" },
	[MEASURE_P90_MS] = { "p90_ms", "90th percentile" },
	[MEASURE_P99_MS] = { "p99_ms", "99th percentile" },
	[MEASURE_POISSON_DISTANCE] = { "poisson_distance", "Arrivals' distance from Poisson" },
	[MEASURE_SIMPLE_PCT] = { "simple_pct", "Simple model" },
	[MEASURE_OVERHEAD_MS] = { "overhead_ms", "Overhead" },
	[MEASURE_SEEK_MS] = { "seek_ms", "Seek" },
	[MEASURE_ROTATION_MS] = { "rotation_ms", "Rotation" },
	[MEASURE_TRANSFER_MS] = { "transfer_ms", "Transfer" },
	[MEASURE_ACCESS_MS] = { "access_ms", "Disk access" },
	[MEASURE_WAIT_MS] = { "wait_ms", "Waiting for other disks" },
};

const char *const outcome_state_names[OUTCOME_STATES] = {
	[OUTCOME_NONE] = "not run",
	[OUTCOME_STEADY] = "steady",
	[OUTCOME_UNSETTLED] = "unsettled",
	[OUTCOME_OUT_OF_REACH] = "target out of reach",
	[OUTCOME_OVERLOADED] = "overloaded",
	[OUTCOME_NOT_POISSON] = "arrivals not Poisson",
	[OUTCOME_SHALLOW] = "depth not reached",
};

bool outcome_missed_load(enum outcome_state state)
{
	return state == OUTCOME_OUT_OF_REACH || state == OUTCOME_OVERLOADED ||
	       state == OUTCOME_NOT_POISSON || state == OUTCOME_SHALLOW;
}

enum outcome_state outcome_find_state(const char *name)
{
	return max(text_find(name, outcome_state_names, OUTCOME_STATES), 0);
}

void outcome_init(struct outcome *outcome)
{
	*outcome = (struct outcome){};
	for (int i = 0; i < MEASURES; i++)
		outcome->values[i] = NAN;
}

void outcome_destroy(struct outcome *outcome)
{
	free(outcome->latency);
	outcome_init(outcome);
}

void outcome_set_totals(struct outcome *outcome, const struct latency *latency, u64 bytes,
			u64 duration_ns)
{
	const double duration_s = (double)duration_ns / NSEC_PER_SEC;
	const double requests = (double)latency->count;
	double *values = outcome->values;

	values[MEASURE_REQUESTS] = requests;
	values[MEASURE_REQUEST_KIB] = (double)bytes / KIB / requests;
	values[MEASURE_IOPS] = requests / duration_s;
	values[MEASURE_MIB_S] = (double)bytes / MIB / duration_s;
	values[MEASURE_DEPTH] = latency_mean_ns(latency) * requests / (double)duration_ns;
	values[MEASURE_MEAN_MS] = latency_mean_ns(latency) / NSEC_PER_MSEC;
	values[MEASURE_P50_MS] = latency_quantile_ns(latency, 0.5) / NSEC_PER_MSEC;
	values[MEASURE_P90_MS] = latency_quantile_ns(latency, 0.9) / NSEC_PER_MSEC;
	values[MEASURE_P99_MS] = latency_quantile_ns(latency, 0.99) / NSEC_PER_MSEC;
}

void outcome_keep_latency(struct outcome *outcome, const struct latency *latency)
{
	outcome->latency = alloc_zeroed(1, sizeof(*latency));
	*outcome->latency = *latency;
}

enum measure outcome_find_measure(const char *key)
{
	enum measure measure = 0;

	while (measure < MEASURES && !text_same_name(key, outcome_measures[measure].key))
		measure++;
	return measure;
}
