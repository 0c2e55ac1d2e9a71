/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What came of one point, in the same terms whether it was measured or predicted. */
#ifndef EXPERIMENT_POINT_OUTCOME_H
#define EXPERIMENT_POINT_OUTCOME_H

#include "results/latency.h"

enum measure {
	MEASURE_DATA_DISKS,
	MEASURE_READ_PCT,
	MEASURE_REQUEST_KIB,
	MEASURE_REQUEST_UNITS,
	MEASURE_TARGET_MS,
	MEASURE_DEPTH,
	MEASURE_REQUESTS,
	MEASURE_IOPS,
	MEASURE_MIB_S,
	MEASURE_DISK_MIB_S,
	MEASURE_MEAN_MS,
	MEASURE_P50_MS,
	MEASURE_P90_MS,
	MEASURE_P99_MS,
	MEASURE_POISSON_DISTANCE,
	MEASURE_SIMPLE_PCT,

	/* The time that one disk gives to a request, and the rest of the response time. */
	MEASURE_OVERHEAD_MS,
	MEASURE_SEEK_MS,
	MEASURE_ROTATION_MS,
	MEASURE_TRANSFER_MS,
	MEASURE_ACCESS_MS, /* stands for the four above where the disks are real */
	MEASURE_WAIT_MS,
	MEASURES
};

struct measure_info {
	const char *key;
	const char *label;
};

extern const struct measure_info outcome_measures[MEASURES];

enum outcome_state {
	OUTCOME_NONE,
	OUTCOME_STEADY,
	OUTCOME_UNSETTLED, /* a steered run that did not meet the stabilisation rule */
	OUTCOME_OUT_OF_REACH, /* one request at a time is too slow for the target */
	OUTCOME_OVERLOADED, /* the array cannot keep up with the arrivals: there are no figures */
	OUTCOME_NOT_POISSON, /* the requests did not reach the array on time */
	OUTCOME_SHALLOW, /* the array had far fewer requests outstanding than were asked for */
	OUTCOME_STATES
};

extern const char *const outcome_state_names[OUTCOME_STATES];

struct outcome {
	enum outcome_state state;
	double values[MEASURES]; /* NAN where one does not apply */
	struct latency *latency; /* only if the point asked to keep it */
};

/* Whether its figures are of another load than was asked for, so that nothing follows from them. */
bool outcome_missed_load(enum outcome_state state);
/* OUTCOME_NONE for a name that is no state's. */
enum outcome_state outcome_find_state(const char *name);

void outcome_init(struct outcome *outcome);
/* Leaves @outcome as outcome_init() does. */
void outcome_destroy(struct outcome *outcome);
/* Fills in the rates, the mean size, the response times and, by Little's law, the depth. */
void outcome_set_totals(struct outcome *outcome, const struct latency *latency, u64 bytes,
			u64 duration_ns);
void outcome_keep_latency(struct outcome *outcome, const struct latency *latency);

/* MEASURES for a key that names none. */
enum measure outcome_find_measure(const char *key);

#endif
