/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Running fio, and reading the JSON that it prints. */
#ifndef RAIDSIM_FIO_FIO_H
#define RAIDSIM_FIO_FIO_H

#include "util/child.h"

/* The jobs under fio-jobs/ take their device from this variable. */
#define FIO_DEVICE_VARIABLE "DEVICE"

/* Summed over all jobs. */
struct fio_totals {
	u64 reads, writes, trims;
	u64 bytes;
	u64 errors;
	u64 runtime_ns; /* of the longest */
	double mean_ns; /* from submission to completion, as fio saw it; NAN without I/O */
};

struct fio {
	/* Set by the caller; lists end with NULL, and any of these may be NULL. */
	const char *const *args; /* options, and job files */
	const char *const *env; /* "NAME=value" */
	const char *job_text; /* a job that is in no file */

	/* While child_running() says so, fio runs. */
	struct child child;

	/* Private. */
	const char **argv;
	bool stopped;
};

/* After a successful start, call fio_finish(), also after fio_stop(). */
int fio_start(struct fio *fio);
/* Cuts the run short, if it is not over.  That is then no failure. */
void fio_stop(struct fio *fio);
/* Waits.  If fio failed, so does this, having shown fio's complaints; @totals are still set. */
int fio_finish(struct fio *fio, struct fio_totals *totals);

#endif
