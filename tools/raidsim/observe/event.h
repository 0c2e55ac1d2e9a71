/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What an array's tracepoints and those of its disks report. */
#ifndef RAIDSIM_OBSERVE_EVENT_H
#define RAIDSIM_OBSERVE_EVENT_H

#include "array/base/event.h"

enum capture_type {
	CAPTURE_REQUEST_START, /* never passed on: it tells the capture which are udev's */
	CAPTURE_REQUEST_DONE,
	CAPTURE_STRIPE_DONE,
	CAPTURE_MEMBER_DONE,
	CAPTURE_STATE_CHANGE,
	CAPTURE_DISK_ACCESS, /* of every modelled disk: match dev with a member_dev */
	CAPTURE_DISK_FAULT, /* likewise */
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
	u8 cache; /* enum rs_cache_outcome */
};

struct capture_fault {
	u32 dev;
	u64 sector;
	char mode[20];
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
		struct capture_fault fault;
	};
};

#endif
