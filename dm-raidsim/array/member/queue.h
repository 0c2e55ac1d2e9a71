/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The host's queue in front of each member, for arrays with a queue_depth. */
#ifndef RS_ARRAY_QUEUE_H
#define RS_ARRAY_QUEUE_H

#include <linux/spinlock.h>
#include <linux/workqueue.h>

#include "core/raid/hostq.h"
#include "group.h"

struct rs_queue {
	spinlock_t lock; /* guards jobs, and the flags of those in it */
	struct rs_hostq jobs;
	struct work_struct work; /* sends them */
	struct rs_members *members;
};

struct rs_job {
	struct rs_hostq_job queued;
	struct rs_io_group *group;
	struct rs_member *member; /* that it was sent to */
	u64 queued_ns;
	atomic_t pending;
	u8 index;
	bool resumed; /* it has read under a hold, and is to write now */
};

int rs_queues_init(struct rs_members *members);

/* The room that a group's owner must make for its jobs. */
size_t rs_queue_jobs_bytes(const struct rs_base *base);

void rs_queue_add(struct rs_io_group *group, u32 index, struct rs_hostq_job flags);

/*
 * Queues a read-modify-write under RS_SCHEDULE_HOLD.  Each member is sent to
 * twice, the second time with job->resumed set: a data member if its own read
 * succeeded, and the parity member if all did.
 */
void rs_queue_add_held(struct rs_io_group *group, u64 data, u32 parity);

/* After a member has failed: the jobs that it holds no longer count. */
void rs_queues_kick(struct rs_members *members);

void rs_job_put(struct rs_job *job);

#endif
