/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Running fio, and reading the JSON that it prints. */
#ifndef RAIDSIM_FIO_FIO_H
#define RAIDSIM_FIO_FIO_H

#include "util/child.h"

/* The jobs under fio-jobs/ take their device from this variable. */
#define FIO_DEVICE_VARIABLE "DEVICE"

/* Over all jobs.  Each is NAN if fio did not measure it. */
struct fio_totals {
	double requests;
	double mean_ns; /* from submission to completion */
};

struct fio {
	/* Set by the caller; lists end with NULL, and any of these may be NULL. */
	const char *const *args; /* options, and job files */
	const char *const *env; /* "NAME=value" */
	const char *job_text; /* a job that is in no file */
	const char *device; /* one that @job_text names, and that udev is not to probe meanwhile */

	/* While child_running() says so, fio runs. */
	struct child child;

	/* Private. */
	const char **argv;
	char *input;
	int alias_fd;
	char alias[40];
	bool stopped;
};

/* After a successful start, call fio_finish(), also after fio_stop(). */
int fio_start(struct fio *fio);
/* Cuts the run short, if it is not over.  That is then no failure. */
void fio_stop(struct fio *fio);
/* Waits.  If fio failed, so does this, having shown fio's complaints; @totals are still set. */
int fio_finish(struct fio *fio, struct fio_totals *totals);

#endif
