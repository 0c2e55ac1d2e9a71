// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include "queue.h"

struct request *queue_add(struct queue *queue, enum op op, struct rs_span span, u32 stamp)
{
	static const u16 opcodes[] = { IOCB_CMD_PREAD, IOCB_CMD_PWRITE, IOCB_CMD_PWRITE,
				       IOCB_CMD_FSYNC };
	struct request *request = queue->requests;
	const u64 length = span_length(span);

	if (queue->outstanding++ == QUEUE_DEPTH)
		errx(2, "more than %d requests at once", QUEUE_DEPTH);
	while (request->busy)
		request++;
	if (request->room_sectors < length) {
		free(request->data);
		request->data = sectors_alloc(length);
		request->room_sectors = length;
	}
	for (u64 i = 0; i < length; i++) {
		if (op == OP_READ)
			request->data[i].word[0] = STAMP_GARBAGE;
		else
			pattern_fill(&request->data[i], span.start + i, stamp);
	}

	request->busy = true;
	request->op = op;
	request->span = span;
	request->stamp = stamp;
	request->iocb = (struct iocb){
		.aio_data = request - queue->requests,
		.aio_lio_opcode = opcodes[op],
		.aio_rw_flags = op == OP_FUA ? RWF_DSYNC : 0,
		.aio_fildes = queue->fd,
		.aio_buf = length ? (uintptr_t)request->data : 0,
		.aio_nbytes = length * SECTOR_BYTES,
		.aio_offset = (s64)span.start * SECTOR_BYTES,
	};
	queue->batch[queue->unsent++] = &request->iocb;
	return request;
}

static struct request *reap(struct queue *queue, long at_least)
{
	struct request *request;
	struct io_event event;
	long count;

	if (!queue->outstanding)
		return NULL;
	if (!queue->context && syscall(SYS_io_setup, QUEUE_DEPTH, &queue->context))
		err(2, "io_setup");
	if (queue->unsent &&
	    syscall(SYS_io_submit, queue->context, queue->unsent, queue->batch) != queue->unsent)
		err(2, "io_submit");
	queue->unsent = 0;

	count = syscall(SYS_io_getevents, queue->context, at_least, 1, &event, NULL);
	if (count < 0)
		err(2, "io_getevents");
	if (!count)
		return NULL;

	request = &queue->requests[event.data];
	request->busy = false;
	queue->outstanding--;
	if (event.res < 0)
		request->error = (int)-event.res;
	else
		request->error = (u64)event.res == request->iocb.aio_nbytes ? 0 : ERANGE;
	return request;
}

struct request *queue_poll(struct queue *queue)
{
	return reap(queue, 0);
}

struct request *queue_wait(struct queue *queue)
{
	return reap(queue, 1);
}

bool queue_touches(const struct queue *queue, struct rs_span span)
{
	const struct request *request = queue->requests;

	for (u32 left = queue->outstanding; left; left -= request++->busy)
		if (request->busy && rs_spans_overlap(request->span, span))
			return true;
	return false;
}

struct rs_span random_span(struct rs_random *random, struct rs_span window, u32 block_sectors,
			   u32 longest)
{
	const u64 blocks = span_length(window) / block_sectors;
	const u64 bound = max(longest >> rs_random_below(random, 8), block_sectors) / block_sectors;
	const u64 start = rs_random_below(random, blocks);
	const u64 end = min(start + 1 + rs_random_below(random, bound), blocks);

	return (struct rs_span){ window.start + start * block_sectors,
				 window.start + end * block_sectors };
}
