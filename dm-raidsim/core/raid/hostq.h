/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The queue that the host keeps in front of each member.
 *
 * A job is one member's share of a request, or of one phase of a piece.  Its
 * accesses, nearly always one, are sent together and take one place of the
 * depth.
 */
#ifndef RS_CORE_HOSTQ_H
#define RS_CORE_HOSTQ_H

#include "core/types.h"

/* When the writes of a parity update are sent. */
enum rs_parity_schedule {
	/* After all pre-reads, behind whatever is queued. */
	RS_SCHEDULE_FIFO,
	/* After all pre-reads, ahead of whatever is queued (Lebrecht). */
	RS_SCHEDULE_PRIORITY,
	/*
	 * In read-modify-write, each member is held from its own pre-read to
	 * its own write (Chen).  A data member writes as soon as it has read.
	 * The parity job keeps its place in the queue, but is gated until every
	 * data job has been sent.  So a held member waits for nothing that is
	 * still queued, and holds cannot form a cycle.  Other methods are FIFO.
	 */
	RS_SCHEDULE_HOLD,
	RS_PARITY_SCHEDULES
};

extern const char *const rs_parity_schedule_names[RS_PARITY_SCHEDULES];

struct rs_hostq_job {
	struct rs_hostq_job *next;
	bool urgent; /* goes ahead of all that is not */
	bool gated; /* passed over until its owner clears this */
	bool holds; /* once sent, nothing else is until it is resumed or done */
};

/* All zeroes is an empty queue. */
struct rs_hostq {
	struct rs_hostq_job *head, *tail;
	struct rs_hostq_job *resumed;
	u32 active;
	bool held;
};

void rs_hostq_add(struct rs_hostq *queue, struct rs_hostq_job *job);

/* The job to send now, if there is one. */
struct rs_hostq_job *rs_hostq_next(struct rs_hostq *queue, u32 depth);

/* The holder keeps its place of the depth and is sent again, next, to write. */
void rs_hostq_resume(struct rs_hostq *queue, struct rs_hostq_job *job);

/* Gives up a job's place, and its hold if it was never resumed. */
void rs_hostq_done(struct rs_hostq *queue, const struct rs_hostq_job *job);

#endif
