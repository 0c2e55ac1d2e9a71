/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One run of fio over a script.  Its times come from the array's trace, for fio
 * reaps open arrivals late, and reports the wait as the device's.
 */
#ifndef EXPERIMENT_PASS_H
#define EXPERIMENT_PASS_H

#include <sys/types.h>

#include "experiment/point.h"
#include "experiment/script.h"

struct pass_sample {
	u64 arrival_ns;
	u64 done_ns;
	u64 bytes;
};

struct pass {
	/* Set by the caller. */
	const struct script *script;
	const char *path;
	dev_t dev;
	unsigned int depth; /* of a script that is not timed */
	u64 duration_ns; /* ends it early; 0 for no limit */
	bool detailed;
	void (*report)(void *context, size_t nr_samples); /* called a few times a second */
	void *context;

	/* In order of completion.  The caller frees them, after a failure too. */
	struct pass_sample *samples;
	size_t nr_samples;
	struct point_steps steps; /* if @detailed */
};

/* Fails unless the trace shows that each request reached the array in one piece. */
int pass_run(struct pass *pass);

/*
 * The Kolmogorov-Smirnov distance between the gaps with which a timed script's
 * batches reached the array and those of a Poisson process.  *@gaps is their number.
 */
double pass_poisson_distance(const struct pass *pass, double rate_per_s, size_t *gaps);
/* Whether a timed script ever had to wait for one of fio's slots. */
bool pass_ran_out_of_slots(const struct pass *pass);

#endif
