/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Timed reads of one disk, one at a time: all that calibration knows of it. */
#ifndef RAIDSIM_CALIBRATE_PROBE_H
#define RAIDSIM_CALIBRATE_PROBE_H

#include "core/random.h"

#define PROBE_READ_MAX_BYTES BIT_ULL(20)

struct probe_timing {
	u64 sent_ns, done_ns;
};

struct probe {
	/* Set by the owner. */
	u64 bytes;
	u32 block_bytes;
	/* Waits @pause_ns and reads.  Returns 0, or an error that it has reported. */
	int (*read)(struct probe *probe, u64 pause_ns, u64 offset_bytes, u64 bytes,
		    struct probe_timing *timing);
	struct rs_random random;

	/* After an error no more is read and every time is 0, so callers check once, at the end. */
	int error;
	u64 reads;
	/* Of the last read: from sending it, and from the completion before. */
	double latency_ns, interval_ns;
	u64 done_ns;
};

/* Rounds the place to whole blocks inside the disk, and returns the latency. */
double probe_read(struct probe *probe, double pause_ns, double offset_bytes, u64 bytes);
double probe_block(struct probe *probe, double offset_bytes);
/* Uniform in [0, 1). */
double probe_draw(struct probe *probe);

/* Sorts @values. */
double probe_quantile(double *values, size_t count, double share);
/* A measured time, which noise may have made negative, as a profile gives it. */
u64 probe_whole_us(double ns);

#endif
