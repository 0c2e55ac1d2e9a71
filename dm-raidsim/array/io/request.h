/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A bio from above, between .map and .end_io. */
#ifndef RS_ARRAY_REQUEST_H
#define RS_ARRAY_REQUEST_H

#include <linux/llist.h>

#include "array/member/queue.h"
#include "task.h"

/* The flags of a request that its members are told. */
#define RS_PASSED_FLAGS (REQ_SYNC | REQ_META | REQ_PRIO | REQ_FUA | REQ_IDLE | REQ_BACKGROUND)

/* This is the bio's per-I/O data, and comes uninitialised. */
struct rs_request {
	struct rs_io *io;
	struct bio *bio;
	struct bvec_iter iter; /* as it arrived: a remapped bio's own is used up below */
	struct rs_span sectors;
	u64 id;
	u64 start_ns;
	u64 latency_ns; /* 0 unless it is known before .end_io */
	enum rs_op op;

	/* While it is remapped. */
	struct rs_member *member;
	u64 row;

	/* While it is served in pieces. */
	struct llist_node batched;
	struct list_head sorted;
	struct rs_request *next; /* merged with this one, and starting at its end */
	u64 failed_reads; /* members that an earlier attempt could not read */
	atomic_t pieces;

	/* While it is served directly. */
	struct rs_route route;
	struct rs_task task;
	struct rs_job jobs[];
};

#endif
