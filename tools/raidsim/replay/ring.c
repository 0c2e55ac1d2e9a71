// SPDX-License-Identifier: GPL-2.0-or-later
#include "replay/ring.h"

#include <liburing.h>
#include <stdlib.h>

#include "util/alloc.h"
#include "util/units.h"

struct ring {
	struct io_uring uring;
	const struct target *targets;
};

/*
 * Where a device does not promise never to block, as the array does not, io_uring submits from
 * worker threads.  One is enough, since it does not wait for completions; more would reorder
 * the requests and be woken for nothing.  An idle request starts it ahead of time.
 */
static void start_one_worker(struct io_uring *uring)
{
	struct io_uring_sqe *const sqe = io_uring_get_sqe(uring);
	unsigned int workers[2] = { 1, 1 };

	io_uring_register_iowq_max_workers(uring, workers);
	io_uring_prep_nop(sqe);
	io_uring_sqe_set_flags(sqe, IOSQE_ASYNC);
	io_uring_sqe_set_data(sqe, NULL);
	io_uring_submit_and_wait(uring, 1);
	io_uring_cq_advance(uring, io_uring_cq_ready(uring));
}

struct ring *ring_open(const struct target targets[], unsigned int count, unsigned int depth)
{
	struct ring *const ring = alloc_zeroed(1, sizeof(*ring));
	const int error = io_uring_queue_init(depth, &ring->uring, 0);
	bool has_device = false;

	if (error) {
		error_report("cannot set up io_uring: %s; see sysctl kernel.io_uring_disabled and, "
			     "in a container, its seccomp profile",
			     strerror(-error));
		free(ring);
		return NULL;
	}
	ring->targets = targets;
	for (unsigned int i = 0; i < count; i++)
		has_device |= targets[i].dev != 0;
	if (has_device)
		start_one_worker(&ring->uring);
	return ring;
}

void ring_close(struct ring *ring)
{
	io_uring_queue_exit(&ring->uring);
	free(ring);
}

void ring_add(struct ring *ring, const struct source_request *request, void *data, void *tag)
{
	struct io_uring_sqe *const sqe = io_uring_get_sqe(&ring->uring);
	const int fd = ring->targets[target_index(request->offset_bytes)].fd;

	io_uring_prep_rw(request->write ? IORING_OP_WRITE : IORING_OP_READ, sqe, fd, data,
			 (unsigned int)request->bytes, target_offset(request->offset_bytes));
	io_uring_sqe_set_data(sqe, tag);
}

static int check(int outcome)
{
	if (outcome >= 0 || outcome == -ETIME || outcome == -EINTR)
		return 0;
	return error_report("io_uring: %s", strerror(-outcome));
}

int ring_submit(struct ring *ring)
{
	while (io_uring_sq_ready(&ring->uring)) {
		if (check(io_uring_submit(&ring->uring)))
			return ERROR_FAILURE;
	}
	return 0;
}

int ring_wait(struct ring *ring, u64 deadline_ns)
{
	const u64 now_ns = units_now_ns();
	struct __kernel_timespec timeout = {
		.tv_sec = (long long)((deadline_ns - now_ns) / NSEC_PER_SEC),
		.tv_nsec = (long long)((deadline_ns - now_ns) % NSEC_PER_SEC),
	};
	struct io_uring_cqe *cqe;

	if (deadline_ns <= now_ns)
		return 0;
	return check(io_uring_wait_cqe_timeout(&ring->uring, &cqe,
					       deadline_ns == RING_NO_DEADLINE ? NULL : &timeout));
}

void *ring_reap(struct ring *ring, int *outcome)
{
	struct io_uring_cqe *cqe;
	void *tag;

	if (!io_uring_peek_batch_cqe(&ring->uring, &cqe, 1))
		return NULL;
	tag = io_uring_cqe_get_data(cqe);
	*outcome = cqe->res;
	io_uring_cqe_seen(&ring->uring, cqe);
	return tag;
}
