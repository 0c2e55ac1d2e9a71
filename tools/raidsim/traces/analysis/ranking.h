/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which array for this trace: every level and unit on the same disks, by predicted latency. */
#ifndef RAIDSIM_TRACES_ANALYSIS_RANKING_H
#define RAIDSIM_TRACES_ANALYSIS_RANKING_H

#include "results/result.h"
#include "shape/shape.h"
#include "traces/formats/request.h"

enum ranking_measure {
	RANK_BY_MEAN,
	RANK_BY_P90,
	RANK_BY_P99,
	RANK_MEASURES
};

extern const char *const ranking_measure_names[];

/* The caller sets the fields down to requests_max, and zeroes the rest. */
struct ranking {
	/* With neither a unit nor a stripe, each power of two from 4 KiB to 1 MiB is tried. */
	const struct shape *shape;
	bool all_levels;
	enum ranking_measure measure;
	/* A pipe can be read only once, so the trace's beginning is kept, up to this many. */
	u64 requests_max;

	struct trace_request *requests;
	size_t nr_requests, capacity;
	bool truncated;
};

void ranking_add(struct ranking *ranking, const struct trace_request *request);
/* Simulates each array, and adds the table and the chart to @result. */
int ranking_report(const struct ranking *ranking, struct result *result);
void ranking_free(struct ranking *ranking);

#endif
