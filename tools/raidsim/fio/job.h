/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A user's fio job file, turned on one device whatever files it names. */
#ifndef RAIDSIM_FIO_JOB_H
#define RAIDSIM_FIO_JOB_H

#include "util/error.h"

struct job {
	char *text; /* for fio */
	char *workload; /* its sections and options on one line, for a reader */
	char *replaced; /* a file or directory that the job named itself, or NULL */
	bool writes; /* or may: it replays a log, or a variable decides */
	bool direct; /* somewhere it asks to bypass the page cache */
	bool uncounted; /* fio is told to keep no statistics of some job */
	u64 runtime_ns, ramp_ns; /* the longest that it names, or 0 */
};

int job_load(struct job *job, const char *path, const char *device);
void job_release(struct job *job);

#endif
