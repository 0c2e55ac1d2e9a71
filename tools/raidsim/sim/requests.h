/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The requests of a simulated run, one by one, beside the times that a real drive took. */
#ifndef SIM_REQUESTS_H
#define SIM_REQUESTS_H

#include "results/result.h"
#include "workload/source.h"

struct logged_request {
	struct source_request what; /* with its arrival in simulated time */
	u64 response_ns; /* 0 until it is done */
};

/* All zeroes is an empty log. */
struct request_log {
	struct logged_request *items; /* in order of arrival */
	size_t count;
	size_t capacity;
};

enum request_kinds {
	REQUEST_READS = 1,
	REQUEST_WRITES = 2,
	REQUEST_ALL = 3
};

/* Returns the request's index. */
size_t request_log_add(struct request_log *log, const struct source_request *what);

/*
 * The root mean square of the distance in time between the distribution functions of the
 * measured and the predicted responses (Ruemmler and Wilkes, 1994).  0 if none was measured.
 */
double request_log_demerit_ns(const struct request_log *log, enum request_kinds kinds);
double request_log_measured_mean_ns(const struct request_log *log);

/* Adds the table "requests". */
void request_log_report(const struct request_log *log, struct result *result);
/* If times were measured, adds the demerit and their curve to the chart "cdf". */
void request_log_compare(const struct request_log *log, struct result *result);

#endif
