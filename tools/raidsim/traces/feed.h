/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A trace's reads and writes as a source of requests for one device, real or simulated. */
#ifndef RAIDSIM_TRACES_FEED_H
#define RAIDSIM_TRACES_FEED_H

#include "results/result.h"
#include "traces/trace.h"
#include "workload/source.h"

struct feed {
	struct source source;
	struct trace *trace;
	u64 capacity_bytes;
	u64 block_bytes;
	bool flushes; /* pass them on; set after feed_init() */
	/* What fitting the trace to the device has taken so far. */
	u64 end_bytes; /* the highest address before wrapping */
	u64 widened;
	u64 left_out; /* discards and flushes */
};

/* The device has at least one block.  @trace may be NULL if only feed_fit() is used. */
void feed_init(struct feed *feed, struct trace *trace, u64 capacity_bytes, u64 block_bytes);
/* Widens a read or write to whole blocks, and wraps it around into the device. */
struct source_request feed_fit(struct feed *feed, const struct trace_request *request);
/* How many times the device would have to be larger for nothing to wrap. */
double feed_wrap_factor(const struct feed *feed);
/* Adds the wrap-around factor, and notes on what was changed. */
void feed_report(const struct feed *feed, struct result *result);

#endif
