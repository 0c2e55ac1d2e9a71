/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One array's tracepoints, read from a tracing instance of our own, so that other
 * tracers are left alone.  The instance goes at any exit.
 *
 *	capture = capture_start(&options);
 *	while (!err && child_running(&child))
 *		err = capture_poll(capture, NSEC_PER_SEC);
 *	err = capture_stop(capture, &lost) ?: err;
 */
#ifndef RAIDSIM_OBSERVE_CAPTURE_H
#define RAIDSIM_OBSERVE_CAPTURE_H

#include <sys/types.h>

#include "observe/event.h"

struct capture_options {
	dev_t array;
	unsigned int types; /* 1 << CAPTURE_...; 0 for all */
	u64 buffer_bytes; /* for each CPU; 0 for the default */
	u64 *probes; /* counts the requests of udev; may be NULL */
	/* Gets the events of all CPUs in the order of time, but none of udev's requests. */
	void (*handle)(const struct capture_event *event, void *context);
	void *context;
};

struct capture;

extern const char *const capture_op_names[RS_OPS];
extern const char *const capture_purpose_names[RS_PURPOSES];
extern const char *const capture_span_names[CAPTURE_SPANS];

/* NULL after reporting why. */
struct capture *capture_start(const struct capture_options *options);
/* Sleeps for @wait_ns or until a buffer fills, and handles what came.  Ctrl-C gives an error. */
int capture_poll(struct capture *capture, u64 wait_ns);
/* Handles the last events and frees @capture.  *@lost counts those that found no room. */
int capture_stop(struct capture *capture, u64 *lost);

#endif
