/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Writes requests, given in order of time, as a fio iolog or a blkreplay load. */
#ifndef RAIDSIM_TRACES_FORMATS_WRITER_H
#define RAIDSIM_TRACES_FORMATS_WRITER_H

#include <stdio.h>

#include "traces/formats/request.h"

enum writer_format {
	WRITER_FIO, /* version 3: every line has its time, to the microsecond */
	WRITER_FIO2, /* version 2: if every time is 0 it has no waits, and fio runs a closed loop */
	WRITER_BLKREPLAY,
};

struct writer {
	FILE *out;
	enum writer_format format;
	const char *device;
	u64 time_us;
	/* What the format could not hold as it was. */
	u64 left_out;
	u64 widened;
};

/* @device is the file that an iolog names.  Fails if fio could not read that name back. */
int writer_start(struct writer *writer, FILE *out, enum writer_format format, const char *device);
void writer_add(struct writer *writer, const struct trace_request *request);
/* Also fills in blkreplay's two columns for the outcome of a replay. */
void writer_add_replayed(struct writer *writer, const struct trace_request *request,
			 u64 lateness_ns, u64 latency_ns);
void writer_finish(struct writer *writer);

#endif
