/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Watching an array while a load runs: captures its tracepoints, samples the
 * machine, plays a scenario, and makes a result of it all.
 *
 *	watch = watch_start(&options, name);
 *	start the load, in a child or a thread
 *	err = watch_until(watch, load_is_over, load);
 *	stop the load
 *	err = watch_stop(watch) ?: err;
 *	watch_report(watch, result);
 *	err = watch_close(watch, err);
 */
#ifndef RAIDSIM_OBSERVE_WATCH_H
#define RAIDSIM_OBSERVE_WATCH_H

#include "files/output.h"
#include "results/result.h"

struct watch_options {
	const char *scenario;
	const char *perfetto;
	u64 duration_ns; /* 0 is no limit */
	u64 warmup_ns;
	u64 buffer_bytes; /* 0 for the default */
	unsigned int nr_slowest;
	bool force;

	/* Not options. */
	bool follows_load; /* the run is from the first request to the last, not from now on */
	u64 expected_ns; /* for a progress bar; 0 if unknown */
};

extern const struct option_group watch_group;

struct watch;

/* Refuses, before the run, options that clash and a file that cannot be made. */
int watch_check(const struct watch_options *options, const struct output_options *output);

/* NULL after reporting why. */
struct watch *watch_start(const struct watch_options *options, const char *array);
/*
 * Returns when @is_over, which may be NULL, says so, when the duration is up, or
 * with an error on Ctrl-C.  The scenario's faults are over then, so that a load
 * which hangs on one can be stopped.
 */
int watch_until(struct watch *watch, bool (*is_over)(void *context), void *context);
int watch_stop(struct watch *watch);

/* Where the load must go if the scenario exports the array; otherwise NULL. */
const char *watch_exported_device(const struct watch *watch);
u64 watch_requests(const struct watch *watch);
/* All that was seen. */
void watch_report(const struct watch *watch, struct result *result);
/*
 * Only its part over time: the table "events", and the charts "throughput",
 * "response_time", "failures", "cpu", "switches" and "memory".
 */
void watch_report_timeline(const struct watch *watch, struct result *result);

/* Frees @watch, and keeps the Perfetto file if @err is 0.  Returns @err or its own error. */
int watch_close(struct watch *watch, int err);

#endif
