// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/slab.h>

#include "array.h"
#include "queue.h"

/*
 * The helpers below kick the worker before they drop the lock.  Once it is
 * dropped the job may end, and the array with it.
 */
static void kick_and_unlock(struct rs_queue *queue, unsigned long flags) __releases(&queue->lock)
{
	if (queue->jobs.head || queue->jobs.resumed)
		queue_work(queue->array->wq[RS_WQ_QUEUE], &queue->work);
	spin_unlock_irqrestore(&queue->lock, flags);
}

static struct rs_queue *queue_of(const struct rs_job *job)
{
	return &job->volley->array->queues[job->index];
}

void rs_queue_add(struct rs_volley *volley, u32 index, struct rs_hostq_job queued)
{
	struct rs_queue *queue = &volley->array->queues[index];
	struct rs_job *job = &volley->jobs[index];
	unsigned long flags;

	*job = (struct rs_job){
		.queued = queued,
		.volley = volley,
		.queued_ns = rs_clock_ns(),
		.index = index,
	};
	atomic_inc(&volley->pending);
	atomic_inc(&volley->array->busy[index]);

	spin_lock_irqsave(&queue->lock, flags);
	rs_hostq_add(&queue->jobs, &job->queued);
	kick_and_unlock(queue, flags);
}

void rs_queue_add_held(struct rs_volley *volley, u64 data, u32 parity)
{
	volley->parity = parity;
	atomic_set(&volley->unsent, hweight64(data));
	atomic_set(&volley->unread, hweight64(data) + 1);

	rs_queue_add(volley, parity, (struct rs_hostq_job){ .holds = true, .gated = true });
	while (data)
		rs_queue_add(volley, rs_pop_member(&data), (struct rs_hostq_job){ .holds = true });
}

static void open_gate(struct rs_job *job)
{
	struct rs_queue *queue = queue_of(job);
	unsigned long flags;

	spin_lock_irqsave(&queue->lock, flags);
	job->queued.gated = false;
	kick_and_unlock(queue, flags);
}

static void resume(struct rs_job *job)
{
	struct rs_queue *queue = queue_of(job);
	unsigned long flags;

	job->resumed = true;
	job->queued_ns = rs_clock_ns();
	spin_lock_irqsave(&queue->lock, flags);
	rs_hostq_resume(&queue->jobs, &job->queued);
	kick_and_unlock(queue, flags);
}

static void retire(struct rs_job *job)
{
	struct rs_queue *queue = queue_of(job);
	unsigned long flags;

	atomic_dec(&queue->array->busy[job->index]);
	spin_lock_irqsave(&queue->lock, flags);
	rs_hostq_done(&queue->jobs, &job->queued);
	kick_and_unlock(queue, flags);
	rs_volley_put(job->volley);
}

static void resume_unless(struct rs_job *job, bool failed)
{
	if (failed)
		retire(job);
	else
		resume(job);
}

/* The parity job keeps the volley alive until the last read has been here. */
static void held_read_done(struct rs_job *job)
{
	struct rs_volley *volley = job->volley;

	if (job->index != volley->parity)
		resume_unless(job, rs_volley_failed_reads(volley) & BIT_ULL(job->index));
	if (atomic_dec_and_test(&volley->unread))
		resume_unless(&volley->jobs[volley->parity], rs_volley_failed_reads(volley));
}

void rs_job_put(struct rs_job *job)
{
	if (!atomic_dec_and_test(&job->pending))
		return;
	if (job->queued.holds)
		held_read_done(job);
	else
		retire(job);
}

static void send_job(struct rs_job *job)
{
	struct rs_volley *volley = job->volley;

	atomic_set(&job->pending, 1);
	volley->send(volley, rs_roster_member(&volley->array->roster, job->index));
	if (job->queued.holds && job->index != volley->parity &&
	    atomic_dec_and_test(&volley->unsent))
		open_gate(&volley->jobs[volley->parity]);
	rs_job_put(job);
}

static void send_ready_jobs(struct work_struct *work)
{
	struct rs_queue *queue = container_of(work, struct rs_queue, work);
	const u32 depth = rs_setting(queue->array, RS_OPT_QUEUE_DEPTH);

	for (;;) {
		struct rs_hostq_job *next;

		spin_lock_irq(&queue->lock);
		next = rs_hostq_next(&queue->jobs, depth);
		spin_unlock_irq(&queue->lock);
		if (!next)
			return;
		send_job(container_of(next, struct rs_job, queued));
		cond_resched();
	}
}

size_t rs_queue_jobs_bytes(const struct rs_array *array)
{
	return rs_setting(array, RS_OPT_QUEUE_DEPTH) ? array->geo.members * sizeof(struct rs_job) :
						       0;
}

int rs_queues_init(struct rs_array *array)
{
	if (!rs_setting(array, RS_OPT_QUEUE_DEPTH))
		return 0;

	array->queues = kcalloc(array->geo.members, sizeof(*array->queues), GFP_KERNEL);
	if (!array->queues)
		return -ENOMEM;
	for (u32 i = 0; i < array->geo.members; i++) {
		spin_lock_init(&array->queues[i].lock);
		INIT_WORK(&array->queues[i].work, send_ready_jobs);
		array->queues[i].array = array;
	}
	return 0;
}
