/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One run of fio over an iolog.  Its times come from the array's trace, for fio
 * reaps open arrivals late, and reports the wait as the device's.
 */
#ifndef EXPERIMENT_POINT_FIO_RUN_H
#define EXPERIMENT_POINT_FIO_RUN_H

#include <sys/types.h>

#include "experiment/point/iolog.h"
#include "experiment/point/point.h"

struct fio_run_sample {
	u64 arrival_ns;
	u64 done_ns;
	u64 bytes;
};

struct fio_run {
	/* Set by the caller. */
	const struct iolog *iolog;
	const char *path;
	dev_t dev;
	unsigned int depth; /* of an iolog that is not timed */
	u64 duration_ns; /* ends it early; 0 for no limit */
	bool detailed;
	void (*report)(void *context, size_t nr_samples); /* called a few times a second */
	void *context;

	/* In order of completion.  The caller frees them, after a failure too. */
	struct fio_run_sample *samples;
	size_t nr_samples;
	struct point_steps steps; /* if @detailed */
};

/* Fails unless the trace shows that each request reached the array in one piece. */
int fio_run_play(struct fio_run *run);

/*
 * The Kolmogorov-Smirnov distance between the gaps with which a timed iolog's
 * batches reached the array and those of a Poisson process.  *@gaps is their number.
 */
double fio_run_poisson_distance(const struct fio_run *run, double rate_per_s, size_t *gaps);
/* Whether a timed iolog ever had to wait for one of fio's slots. */
bool fio_run_ran_out_of_slots(const struct fio_run *run);

#endif
