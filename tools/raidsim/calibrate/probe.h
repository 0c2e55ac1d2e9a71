/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Timed requests to one drive: all that calibration knows of it. */
#ifndef RAIDSIM_CALIBRATE_PROBE_H
#define RAIDSIM_CALIBRATE_PROBE_H

#include "calibrate/benchmark.h"

#define PROBE_READ_MAX_BYTES BIT_ULL(20)

struct probe_timing {
	u64 sent_ns, done_ns;
};

struct probe {
	/* Set by the owner. */
	u64 bytes;
	u32 block_bytes;
	bool writable;
	/* Both return 0, or an error that they have reported.  The first waits @pause_ns before. */
	int (*serve)(struct probe *probe, u64 pause_ns, const struct source_request *request,
		     struct probe_timing *timing);
	/* Times @count requests, no fewer than @depth, and gives them in order of completion. */
	int (*load)(struct probe *probe, struct source *source, unsigned int depth, size_t count,
		    struct probe_timing *timings);
	struct rs_random random;

	/* After an error no more is sent and every time is 0, so callers check once, at the end. */
	int error;
	u64 requests;
	/* Of the last request: from sending it, and from the completion before. */
	double latency_ns, interval_ns;
	u64 done_ns;
};

/* Rounds the place to whole blocks inside the disk, and returns the latency. */
double probe_read(struct probe *probe, double pause_ns, double offset_bytes, u64 bytes);
double probe_block(struct probe *probe, double offset_bytes);
double probe_write(struct probe *probe, double offset_bytes, u64 bytes);
double probe_flush(struct probe *probe, double pause_ns);
/* Runs @benchmark for about @count requests, and adds it to @benchmarks.  Returns its IOPS. */
double probe_benchmark(struct probe *probe, struct benchmark benchmark, size_t count,
		       struct benchmarks *benchmarks);
/* Uniform in [0, 1). */
double probe_draw(struct probe *probe);

/* Sorts @values. */
double probe_quantile(double *values, size_t count, double share);
/* A measured time, which noise may have made negative, as a profile gives it. */
u64 probe_whole_us(double ns);

#endif
