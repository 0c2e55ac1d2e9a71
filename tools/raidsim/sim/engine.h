/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The simulated array, private to sim/.  Requests are merged and cut into pieces
 * (request.c), a piece takes its lock (lock.c) and gives each member a job (piece.c),
 * perhaps by way of the log (log.c), and a job is accesses to a disk (job.c); the words
 * are those of Documentation/design.rst.  sim.c feeds it and keeps the clock.
 */
#ifndef SIM_ENGINE_H
#define SIM_ENGINE_H

#include "core/drive/shelf.h"
#include "core/raid/claim.h"
#include "core/raid/ring.h"
#include "core/raid/stream.h"
#include "sim/array.h"
#include "sim/pool.h"
#include "sim/totals.h"
#include "util/units.h"
#include "workload/source.h"

struct sim_request {
	struct sim_request *next; /* in the wait for its turn, and then in its batch */
	struct source_request what;
	struct rs_span sectors;
	size_t log_index;
	unsigned int pieces; /* unfinished */

	/* One that is too long is served as several parts, and is itself the last. */
	struct sim_request *whole;
	unsigned int parts; /* unfinished */
};

struct sim_piece {
	struct sim_request *request; /* the first, if several were merged */
	struct rs_route route; /* its sectors; the rest only if it is not planned */
	bool planned; /* writes with parity and degraded reads follow @plan instead */
	bool writing; /* the pre-reads are over */
	unsigned int jobs; /* unfinished */
	struct rs_plan plan; /* of this pass */
	u64 end_row; /* of the last */

	struct rs_range range;
	unsigned int nr_claims; /* 0 if it locks nothing */
	unsigned int waiting; /* claims that have blockers */
	struct sim_piece *next; /* in the one queue that it may be in */
	bool in_stream, prefetching;
	u64 linger_ns; /* until when, while it does */
	u32 lingers;
	u64 logging_since_ns;

	/* RS_SCHEDULE_HOLD: the parity job, and what it waits for. */
	struct sim_job *parity;
	unsigned int unsent_data;
	unsigned int unfinished_reads;
};

struct piece_queue {
	struct sim_piece *first, **end;
};

static inline void piece_queue_add(struct piece_queue *queue, struct sim_piece *piece)
{
	piece->next = NULL;
	*(queue->first ? queue->end : &queue->first) = piece;
	queue->end = &piece->next;
}

/* NULL if it is empty. */
static inline struct sim_piece *piece_queue_pop(struct piece_queue *queue)
{
	struct sim_piece *piece = queue->first;

	if (piece)
		queue->first = piece->next;
	return piece;
}

enum log_stage {
	LOG_IDLE,
	LOG_FLUSH,
	LOG_RECORD,
	LOG_CHECKPOINT_FLUSH,
	LOG_MARKER
};

struct sim_log {
	enum log_stage stage;
	unsigned int accesses; /* unfinished */
	unsigned int applying;
	bool open;
	struct rs_ring ring;
	struct piece_queue entries, waiters, record;
	struct rs_record_size size; /* of @record */
	bool live[RS_STRIPE_SET_BITS], unflushed[RS_STRIPE_SET_BITS];
};

struct sim_job {
	struct rs_hostq_job queued;
	struct sim_piece *piece;
	u64 queued_ns;
	u32 member;
	u32 accesses; /* unfinished */
	bool write;
};

struct sim_member {
	struct rs_hostq queue;
	u32 jobs; /* queued or sent */
	struct rs_drive drive;
	struct rs_drive_access log_access;
};

struct engine {
	const struct sim_array *array;
	struct sim_totals *totals; /* NULL while nothing is counted */
	u64 now_ns;
	u32 member_depth;
	u64 idle; /* members with no job */
	u64 stirred; /* members whose queues may have a job to send */
	struct rs_balance balance;
	u32 max_request_sectors, zone_shift;
	struct sim_request *batch, *batch_last;
	struct rs_claim *claims[RS_LOCK_BUCKETS];
	struct piece_queue granted, lingering;
	struct rs_streams streams;
	struct rs_tags cache;
	struct sim_log *log; /* or NULL */
	struct pool requests, pieces, jobs, accesses;
	struct rs_shelf shelf;
	struct sim_member members[];
};

/* Queues a job for @member, whose flags in the host's queue are those of @flags. */
struct sim_job *job_add(struct engine *engine, struct sim_piece *piece, u32 member, bool write,
			struct rs_hostq_job flags);
/* Has a job that holds its member write what it has read. */
void job_resume(struct engine *engine, struct sim_job *job);
void job_end(struct engine *engine, struct sim_job *job);
/* Sends every job that the host's queues let through. */
void job_send_ready(struct engine *engine);
/* Returns the job of @access if that was its last. */
struct sim_job *job_access_done(struct engine *engine, struct rs_drive_access *access);

/* Returns false, and does nothing, if @request has to be served in pieces. */
bool piece_start_direct(struct engine *engine, struct sim_request *request);
void piece_start(struct engine *engine, struct sim_request *request, struct rs_span sectors,
		 bool in_stream);
/* For a piece that has its lock.  A prefetch, if it returns true, ends in lock_gathered(). */
void piece_serve(struct engine *engine, struct sim_piece *piece);
bool piece_prefetch(struct engine *engine, struct sim_piece *piece);
/* For a pass that the log has let through. */
void piece_write(struct engine *engine, struct sim_piece *piece);
/* Returns the piece of @job if that is now done, for the caller to free. */
struct sim_piece *piece_job_done(struct engine *engine, struct sim_job *job);

void lock_acquire(struct engine *engine, struct sim_piece *piece);
void lock_gathered(struct engine *engine, struct sim_piece *piece);
void lock_release(struct engine *engine, struct sim_piece *piece);
/* For the first piece that lingers, when its time is up. */
void lock_end_lingering(struct engine *engine);

/* Before a pass is written, and after. */
void log_add(struct engine *engine, struct sim_piece *piece);
void log_written(struct engine *engine, const struct sim_piece *piece);
void log_access_done(struct engine *engine, const struct rs_drive_access *access);

/* What is served in pieces waits for request_end_batch(). */
void request_submit(struct engine *engine, struct sim_request *request);
void request_end_batch(struct engine *engine);
/* Returns the whole request if it is now done. */
struct sim_request *request_piece_done(struct engine *engine, struct sim_request *request);

#endif
