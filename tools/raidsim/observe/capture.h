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

#include "array/event.h"

enum capture_type {
	CAPTURE_REQUEST_START,
	CAPTURE_REQUEST_DONE,
	CAPTURE_STRIPE_DONE,
	CAPTURE_MEMBER_DONE,
	CAPTURE_STATE_CHANGE,
	CAPTURE_DISK_ACCESS, /* of every modelled disk: match dev with a member_dev */
	CAPTURE_TYPES
};

enum capture_span {
	CAPTURE_OVERHEAD,
	CAPTURE_QUEUE,
	CAPTURE_SEEK,
	CAPTURE_ROTATION,
	CAPTURE_TRANSFER,
	CAPTURE_SPANS
};

/* Documentation/tracepoints.rst describes the fields.  Enumerations are within their range. */
struct capture_request {
	u64 id;
	u64 sector;
	u64 latency_ns; /* 0 at the start */
	u32 sectors;
	enum rs_op op;
	int error;
};

struct capture_stripe {
	u64 id;
	u64 stripe;
	u64 latency_ns;
	u32 sectors;
	struct rs_outcome outcome;
};

struct capture_state {
	int member;
	char state[16];
	char reason[32];
};

struct capture_disk {
	u32 dev;
	u64 sector;
	u64 span_ns[CAPTURE_SPANS];
};

struct capture_event {
	enum capture_type type;
	u64 time_ns; /* on the clock of units_now_ns() */
	union {
		struct capture_request request;
		struct capture_stripe stripe;
		struct rs_access_record member;
		struct capture_state state;
		struct capture_disk disk;
	};
};

struct capture_options {
	dev_t array;
	unsigned int types; /* 1 << CAPTURE_...; 0 for all */
	u64 buffer_bytes; /* for each CPU; 0 for the default */
	/* Gets the events of all CPUs in the order of time. */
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
