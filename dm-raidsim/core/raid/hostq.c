// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostq.h"

const char *const rs_parity_schedule_names[RS_PARITY_SCHEDULES] = {
	[RS_SCHEDULE_FIFO] = "fifo",
	[RS_SCHEDULE_PRIORITY] = "priority",
	[RS_SCHEDULE_HOLD] = "hold",
};

void rs_hostq_add(struct rs_hostq *queue, struct rs_hostq_job *job)
{
	struct rs_hostq_job **link = &queue->head;

	if (job->urgent) {
		while (*link && (*link)->urgent)
			link = &(*link)->next;
	} else if (queue->tail) {
		link = &queue->tail->next;
	}

	job->next = *link;
	*link = job;
	if (!job->next)
		queue->tail = job;
}

struct rs_hostq_job *rs_hostq_next(struct rs_hostq *queue, u32 depth)
{
	struct rs_hostq_job *job = queue->resumed, *before = NULL;

	if (job) {
		queue->resumed = NULL;
		queue->held = false;
		return job;
	}
	if (queue->held || queue->active >= depth)
		return NULL;

	for (job = queue->head; job && job->gated; job = job->next)
		before = job;
	if (!job)
		return NULL;

	if (before)
		before->next = job->next;
	else
		queue->head = job->next;
	if (queue->tail == job)
		queue->tail = before;

	queue->active++;
	queue->held = job->holds;
	return job;
}

void rs_hostq_resume(struct rs_hostq *queue, struct rs_hostq_job *job)
{
	job->holds = false;
	queue->resumed = job;
}

void rs_hostq_done(struct rs_hostq *queue, const struct rs_hostq_job *job)
{
	queue->active--;
	if (job->holds)
		queue->held = false;
}
