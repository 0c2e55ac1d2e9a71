/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Asynchronous direct I/O.  What is added between two waits reaches the device as one batch. */
#ifndef TEST_QUEUE_H
#define TEST_QUEUE_H

#include <linux/aio_abi.h>

#include "core/raid/layout.h"
#include "core/random.h"
#include "pattern.h"

#define QUEUE_DEPTH 256

enum op {
	OP_READ,
	OP_WRITE,
	OP_FUA,
	OP_FLUSH
};

struct request {
	enum op op;
	struct rs_span span;
	u32 stamp;
	int error; /* an errno, once it is done */
	struct sector *data;

	/* The queue's own. */
	bool busy;
	size_t room_sectors;
	struct iocb iocb;
};

struct queue {
	int fd;
	aio_context_t context;
	u32 outstanding, unsent;
	struct iocb *batch[QUEUE_DEPTH];
	struct request requests[QUEUE_DEPTH];
};

/* A write stores the pattern of @stamp. */
struct request *queue_add(struct queue *queue, enum op op, struct rs_span span, u32 stamp);

/* A request that is done, valid until the next is added; NULL if none is, or none is left. */
struct request *queue_poll(struct queue *queue);
struct request *queue_wait(struct queue *queue);

/* Whether an outstanding request touches @span. */
bool queue_touches(const struct queue *queue, struct rs_span span);

/* Whole blocks inside @window.  Lengths are spread over every power of two up to @longest. */
struct rs_span random_span(struct rs_random *random, struct rs_span window, u32 block_sectors,
			   u32 longest);

static inline u64 span_length(struct rs_span span)
{
	return span.end - span.start;
}

#endif
