// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/slab.h>

#include "queue.h"

/*
 * The helpers below kick the worker before they drop the lock.  Once it is
 * dropped the job may end, and the array with it.
 */
static void kick_and_unlock(struct rs_queue *queue, unsigned long flags) __releases(&queue->lock)
{
	if (queue->jobs.head || queue->jobs.resumed)
		queue_work(queue->members->base->wq[RS_WQ_QUEUE], &queue->work);
	spin_unlock_irqrestore(&queue->lock, flags);
}

static struct rs_queue *queue_of(const struct rs_job *job)
{
	return &job->group->members->queues[job->index];
}

void rs_queue_add(struct rs_io_group *group, u32 index, struct rs_hostq_job queued)
{
	struct rs_queue *queue = &group->members->queues[index];
	struct rs_job *job = &group->jobs[index];
	unsigned long flags;

	*job = (struct rs_job){
		.queued = queued,
		.group = group,
		.queued_ns = rs_clock_ns(),
		.index = index,
	};
	atomic_inc(&group->pending);
	atomic_inc(&group->members->busy[index]);

	spin_lock_irqsave(&queue->lock, flags);
	rs_hostq_add(&queue->jobs, &job->queued);
	kick_and_unlock(queue, flags);
}

void rs_queue_add_held(struct rs_io_group *group, u64 data, u32 parity)
{
	group->parity = parity;
	atomic_set(&group->unsent, hweight64(data));
	atomic_set(&group->unread, hweight64(data) + 1);

	rs_queue_add(group, parity, (struct rs_hostq_job){ .holds = true, .gated = true });
	while (data)
		rs_queue_add(group, rs_pop_member(&data), (struct rs_hostq_job){ .holds = true });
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

	atomic_dec(&queue->members->busy[job->index]);
	atomic_dec(&job->member->jobs);
	spin_lock_irqsave(&queue->lock, flags);
	rs_hostq_done(&queue->jobs, &job->queued);
	kick_and_unlock(queue, flags);
	rs_group_put(job->group);
}

static void resume_unless(struct rs_job *job, bool failed)
{
	if (failed)
		retire(job);
	else
		resume(job);
}

/* The parity job keeps the group alive until the last read has been here. */
static void held_read_done(struct rs_job *job)
{
	struct rs_io_group *group = job->group;

	if (job->index != group->parity)
		resume_unless(job, rs_group_failed_reads(group) & BIT_ULL(job->index));
	if (atomic_dec_and_test(&group->unread))
		resume_unless(&group->jobs[group->parity], rs_group_failed_reads(group));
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
	struct rs_io_group *group = job->group;
	struct rs_member *member = rs_members_at(group->members, job->index);

	if (!job->member) {
		job->member = member;
		atomic_inc(&member->jobs);
	}
	atomic_set(&job->pending, 1);
	rs_group_send(group, member);
	if (job->queued.holds && job->index != group->parity && atomic_dec_and_test(&group->unsent))
		open_gate(&group->jobs[group->parity]);
	rs_job_put(job);
}

/* A failed device may never answer, and its jobs must not keep a spare's waiting. */
static u32 queue_depth(const struct rs_queue *queue)
{
	const struct rs_members *members = queue->members;
	u32 depth = rs_setting(members->base, RS_OPT_QUEUE_DEPTH);

	for (u32 i = 0; i < members->nr_devices && READ_ONCE(members->record.nr_retired); i++) {
		const struct rs_member *member = &members->devices[i];

		if (rs_member_failed(member) && member->index == queue - members->queues)
			depth += atomic_read(&member->jobs);
	}
	return depth;
}

static void send_ready_jobs(struct work_struct *work)
{
	struct rs_queue *queue = container_of(work, struct rs_queue, work);

	for (;;) {
		struct rs_hostq_job *next;

		spin_lock_irq(&queue->lock);
		next = rs_hostq_next(&queue->jobs, queue_depth(queue));
		spin_unlock_irq(&queue->lock);
		if (!next)
			return;
		send_job(container_of(next, struct rs_job, queued));
		cond_resched();
	}
}

void rs_queues_kick(struct rs_members *members)
{
	for (u32 i = 0; members->queues && i < members->base->geo.members; i++)
		queue_work(members->base->wq[RS_WQ_QUEUE], &members->queues[i].work);
}

size_t rs_queue_jobs_bytes(const struct rs_base *base)
{
	return rs_setting(base, RS_OPT_QUEUE_DEPTH) ? base->geo.members * sizeof(struct rs_job) : 0;
}

int rs_queues_init(struct rs_members *members)
{
	if (!rs_setting(members->base, RS_OPT_QUEUE_DEPTH))
		return 0;

	members->queues = kcalloc(members->base->geo.members, sizeof(*members->queues), GFP_KERNEL);
	if (!members->queues)
		return -ENOMEM;
	for (u32 i = 0; i < members->base->geo.members; i++) {
		spin_lock_init(&members->queues[i].lock);
		INIT_WORK(&members->queues[i].work, send_ready_jobs);
		members->queues[i].members = members;
	}
	return 0;
}
