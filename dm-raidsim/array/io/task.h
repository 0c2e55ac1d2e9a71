/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A task is a piece or a direct request on its way through the array.  Each of
 * its phases is a function.  One that cannot go on at once names the next, and
 * whatever it waits for wakes the task.
 */
#ifndef RS_ARRAY_TASK_H
#define RS_ARRAY_TASK_H

#include <linux/timekeeping.h>

#include "io.h"

struct rs_task;

typedef void (*rs_phase_fn)(struct rs_task *task);

struct rs_task {
	struct rs_io *io;
	struct rs_waiter waiter;
	rs_phase_fn next;
	rs_phase_fn guarded; /* what follows rs_task_enter(), _mark() or _leave() */

	struct rs_lock lock;
	struct rs_span rows;
	bool unmarked; /* in the bitmap, so it may not write yet */
	bool bypasses; /* the log */
	struct rs_io_group group;

	struct rs_outcome outcome;
	u64 lap_ns; /* when the current phase began, or 0 if stripes are not traced */
};

/* Charges the time since the last lap to @phase. */
static inline void rs_task_lap(struct rs_task *task, enum rs_phase phase)
{
	if (unlikely(task->lap_ns)) {
		const u64 now_ns = ktime_get_ns();

		task->outcome.phase_ns[phase] += now_ns - task->lap_ns;
		task->lap_ns = now_ns;
	}
}

/* The task may be gone by the time that these two return. */
static inline void rs_task_wake(struct rs_task *task)
{
	queue_work(task->io->base->wq[RS_WQ_PIECE], &task->waiter.work);
}

static inline void rs_task_hand_over(struct rs_task *task, enum rs_workqueue wq, rs_phase_fn next)
{
	task->next = next;
	queue_work(task->io->base->wq[wq], &task->waiter.work);
}

/* Its accesses are made in the name of request @id.  @jobs is used if the array has queues. */
void rs_task_init(struct rs_task *task, struct rs_io *io, u64 id, u16 ioprio, struct rs_job *jobs);

/*
 * Locks @sectors, and sets task->rows.  It never sleeps, and @next runs in the
 * caller's context or in a worker.
 */
void rs_task_enter(struct rs_task *task, struct rs_span sectors, bool write, rs_phase_fn next);

/* Goes on once the rows may be written without the log, or the array has failed. */
void rs_task_mark(struct rs_task *task, rs_phase_fn next);

/* Undoes both, for a write only once the metadata is up to date.  Works in any context. */
void rs_task_leave(struct rs_task *task, rs_phase_fn next);

/* Waits as rs_task_leave() does, for a task that entered nothing. */
void rs_task_await_metadata(struct rs_task *task, rs_phase_fn next);

/* Counts and traces the stripes in which it served @sectors of request @id; returns the latency. */
u64 rs_task_report(struct rs_task *task, u64 id, u64 start_ns, struct rs_span sectors);

#endif
