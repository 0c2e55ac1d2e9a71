/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a replay asked for and what it got.  Times count from its start. */
#ifndef RAIDSIM_REPLAY_TALLY_H
#define RAIDSIM_REPLAY_TALLY_H

#include "core/random.h"
#include "observe/host.h"
#include "replay/target.h"
#include "results/latency.h"
#include "results/result.h"
#include "traces/analysis/footprint.h"
#include "traces/formats/writer.h"
#include "workload/source.h"

/* Of each direction, drawn uniformly. */
#define TALLY_SAMPLES 4000
/* A request that leaves within this of its time is on time. */
#define TALLY_ON_TIME_NS 100000

enum tally_column {
	TALLY_DEMANDED_REQUESTS,
	TALLY_DEMANDED_BYTES,
	TALLY_DONE_REQUESTS,
	TALLY_DONE_BYTES,
	TALLY_PEAK_LATENCY_NS,
	TALLY_PEAK_LATENESS_NS,
};

struct tally_sample {
	u64 due_ns, sent_ns, done_ns;
};

struct tally_target {
	struct latency latency;
	u64 errors;
};

/* Arrays of two are indexed by "is a write". */
struct tally {
	struct writer *log; /* optional: gets each request that succeeds */

	u64 demanded[2];
	u64 demanded_bytes;
	u64 demanded_ns; /* the time of the last request */
	bool has_subsecond_times;
	struct footprint footprint;

	/* The player counts these. */
	u64 splits, conflicts, dropped, capped;
	unsigned int peak_depth;
	bool realtime;

	u64 errors;
	u64 zero_reads;
	u64 done_bytes;
	u64 done_ns;
	struct latency latency[2]; /* from sending to completion */
	struct latency lateness; /* from being due to sending */
	struct tally_target *targets;
	struct bins history;
	struct tally_sample samples[2][TALLY_SAMPLES];
	struct rs_random random;

	/* From tally_start() to tally_stop(): this process's, and the machine's. */
	u64 own_switches;
	struct host_load host;
};

struct tally *tally_new(unsigned int nr_targets);
void tally_free(struct tally *tally);
void tally_start(struct tally *tally);
void tally_stop(struct tally *tally);

/* In order of time. */
void tally_demand(struct tally *tally, const struct source_request *request);
void tally_done(struct tally *tally, const struct source_request *request, const void *data,
		u64 sent_ns, u64 done_ns);
/* Also reports the first few. */
void tally_error(struct tally *tally, const struct source_request *request, bool write, int error);

/* What a dry run knows too, and the rest. */
void tally_report_demand(const struct tally *tally, struct result *result);
void tally_report_outcome(const struct tally *tally, struct result *result);
void tally_report_history(const struct tally *tally, struct result *result);

#endif
