/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A block trace in any format, from one file or several, as a stream of requests
 * in order of time from 0.  Documentation/traces.rst describes the formats.
 */
#ifndef RAIDSIM_TRACES_TRACE_H
#define RAIDSIM_TRACES_TRACE_H

#include "results/result.h"
#include "traces/input.h"
#include "util/options.h"

/* All zeroes reads the whole trace as it was recorded. */
struct trace_options {
	enum format_id format;
	u64 time_unit_ns, offset_unit_bytes, size_unit_bytes;
	const char *volume;
	bool skip_damaged;
	/* These two are on the trace's clock, before the speed-up. */
	u64 start_ns;
	u64 duration_ns;
	double speedup;
};

/* Groups over struct trace_options.  The second is apart for verbs that have their own. */
extern const struct option_group trace_option_group;
extern const struct option_group trace_duration_group; /* --duration */

/* What has been met so far. */
struct trace_facts {
	const char *name; /* of the first file */
	enum format_id format;
	struct names volumes; /* by number, including those that --volume leaves out */
	u64 requests; /* given out */
	struct input_tally tally;
	u64 empty; /* reads, writes and discards of no bytes, which are left out */
	u64 delayed; /* too far out of order to be sorted, and given a later time */
};

struct trace;

/*
 * Merges the files by time.  One name of blktrace's, with or without its ".blktrace.CPU",
 * stands for the files of all the CPUs.  NULL after reporting why.
 */
struct trace *trace_open(const struct trace_options *options, char *const *paths,
			 unsigned int nr_paths);
/* The same for an open file, which it takes over. */
struct trace *trace_attach(const struct trace_options *options, struct reader *reader);
void trace_close(struct trace *trace);

/* Returns 1 and a request, 0 at the end, or an error.  A trace with no request is an error. */
int trace_next(struct trace *trace, struct trace_request *request);
const struct trace_facts *trace_facts(const struct trace *trace);
/* Adds to @result's set-up what was read and how, and notes what was not taken as it stood. */
void trace_describe(const struct trace *trace, struct result *result);
/* For those who aim all requests at one device: warns if they come from several. */
void trace_warn_of_volumes(const struct trace *trace);

#endif
