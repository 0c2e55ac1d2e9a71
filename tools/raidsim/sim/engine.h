/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The simulated array, private to sim/.  Requests are merged and cut into pieces
 * (request.c), a piece gives each member a job (piece.c), and a job is accesses to a
 * disk (job.c); the words are those of Documentation/design.rst.  sim.c feeds it and
 * keeps the clock.
 */
#ifndef SIM_ENGINE_H
#define SIM_ENGINE_H

#include "core/drive/shelf.h"
#include "core/raid/claim.h"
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

	/* RS_SCHEDULE_HOLD: the parity job, and what it waits for. */
	struct sim_job *parity;
	unsigned int unsent_data;
	unsigned int unfinished_reads;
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
void piece_start(struct engine *engine, struct sim_request *request, struct rs_span sectors);
/* Returns the piece of @job if that is now done, for the caller to free. */
struct sim_piece *piece_job_done(struct engine *engine, struct sim_job *job);

/* What is served in pieces waits for request_end_batch(). */
void request_submit(struct engine *engine, struct sim_request *request);
void request_end_batch(struct engine *engine);
/* Returns the whole request if it is now done. */
struct sim_request *request_piece_done(struct engine *engine, struct sim_request *request);

#endif
