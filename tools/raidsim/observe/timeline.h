/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Load over time in constant memory: when the bins run out, neighbours are joined. */
#ifndef RAIDSIM_OBSERVE_TIMELINE_H
#define RAIDSIM_OBSERVE_TIMELINE_H

#include "observe/capture.h"
#include "observe/host.h"
#include "results/result.h"
#include "scenario/export.h"

#define TIMELINE_BINS 160
#define TIMELINE_MARKS_MAX 200

struct timeline_bin {
	u64 read_bytes, written_bytes;
	u64 requests, errors;
	u64 total_ns, max_ns;
	u64 host_samples;
	struct host_load host; /* summed over the samples */
	struct export_traffic traffic; /* likewise */
};

struct timeline_mark {
	u64 at_ns;
	char *label;
};

/* All zeroes is empty.  Times count from the start of the run. */
struct timeline {
	unsigned int joins;
	struct timeline_bin bins[TIMELINE_BINS];
	struct timeline_mark marks[TIMELINE_MARKS_MAX];
	unsigned int nr_marks;
};

void timeline_request(struct timeline *timeline, u64 at_ns, const struct capture_request *request);
/* @load and @traffic are of the span around @at_ns. */
void timeline_host(struct timeline *timeline, u64 at_ns, const struct host_load *load,
		   const struct export_traffic *traffic);
void timeline_mark(struct timeline *timeline, u64 at_ns, const char *label);
void timeline_release(struct timeline *timeline);

/* The charts of throughput and response time, and the table of marks. */
void timeline_report(const struct timeline *timeline, u64 duration_ns, struct result *result);
/* The charts of the machine's processors and memory, and of an export's network. */
void timeline_report_host(const struct timeline *timeline, u64 duration_ns, struct result *result);

#endif
