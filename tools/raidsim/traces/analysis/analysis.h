/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a trace asks of its storage, gathered in one pass. */
#ifndef RAIDSIM_TRACES_ANALYSIS_ANALYSIS_H
#define RAIDSIM_TRACES_ANALYSIS_ANALYSIS_H

#include "results/result.h"
#include "traces/analysis/footprint.h"
#include "traces/trace.h"

/* Class 0 holds 0, class 1 what is up to a sector, and each further one up to twice as much. */
#define ANALYSIS_CLASSES 55

/* Arrays of two are indexed by "is a write". */
struct analysis_volume {
	u64 requests[2];
	u64 bytes;
	u64 end_bytes;
	u64 last_end_bytes;
};

enum {
	RATE_REQUESTS = 0,
	RATE_BYTES = 2
}; /* columns of the rates, a pair each */

struct analysis {
	u64 requests[TRACE_OPS];
	u64 bytes[TRACE_OPS];
	u64 duration_ns;
	bool has_subsecond_times;
	u64 end_bytes;
	u64 page_aligned;
	u64 second, second_requests, peak_second_requests;
	u64 sizes[ANALYSIS_CLASSES][2];
	u64 seeks[ANALYSIS_CLASSES][2]; /* forward and back */
	double seek_bytes;
	struct bins rates;
	struct bins positions; /* a step is a sector; reads and writes */
	struct footprint footprint;
	struct analysis_volume *volumes;
	size_t nr_volumes, volumes_capacity;
};

struct analysis *analysis_new(void);
void analysis_free(struct analysis *analysis);
void analysis_add(struct analysis *analysis, const struct trace_request *request);
/* After the last request. */
void analysis_finish(struct analysis *analysis);

/* The most bytes that a size or a distance of this class can be. */
u64 analysis_class_bytes(unsigned int index);

/* Adds the figures, tables and charts to @result. */
void analysis_report(const struct analysis *analysis, const struct trace_facts *facts,
		     struct result *result);

#endif
