// SPDX-License-Identifier: GPL-2.0-or-later
#include "sim/engine.h"

struct sim_access {
	struct sim_job *job;
	struct rs_drive_access access;
};

struct sim_job *job_add(struct engine *engine, struct sim_piece *piece, u32 member, bool write,
			struct rs_hostq_job flags)
{
	struct sim_job *job = pool_take(&engine->jobs, sizeof(*job));

	*job = (struct sim_job){
		.queued = flags,
		.piece = piece,
		.queued_ns = engine->now_ns,
		.member = member,
		.write = write,
	};
	piece->jobs++;
	engine->members[member].jobs++;
	engine->idle &= ~BIT_ULL(member);
	engine->stirred |= BIT_ULL(member);
	rs_hostq_add(&engine->members[member].queue, &job->queued);
	return job;
}

void job_resume(struct engine *engine, struct sim_job *job)
{
	job->write = true;
	job->queued_ns = engine->now_ns;
	engine->stirred |= BIT_ULL(job->member);
	rs_hostq_resume(&engine->members[job->member].queue, &job->queued);
}

void job_end(struct engine *engine, struct sim_job *job)
{
	struct sim_member *member = &engine->members[job->member];

	rs_hostq_done(&member->queue, &job->queued);
	if (!--member->jobs)
		engine->idle |= BIT_ULL(job->member);
	if (member->queue.head)
		engine->stirred |= BIT_ULL(job->member);
	job->piece->jobs--;
	pool_give(&engine->jobs, job);
}

static bool next_extent(const struct sim_array *array, const struct sim_job *job,
			struct rs_span *rows)
{
	const struct sim_piece *piece = job->piece;
	struct rs_span share;

	if (piece->planned)
		return rs_plan_next_extent(&piece->plan, job->member, job->write, rows);
	/* Only parity breaks an extent. */
	if (rows->end && (!array->geo.parities || array->read_through))
		return false;
	share = rs_route_share(&piece->route, job->member);
	if (array->read_through)
		return rs_next_extent_through(&array->geo, share, job->member, rows);
	return rs_next_extent(&array->geo, share, job->member, rows);
}

static void send(struct engine *engine, struct sim_job *job)
{
	struct rs_span rows = {};

	while (next_extent(engine->array, job, &rows)) {
		struct sim_access *sent = pool_take(&engine->accesses, sizeof(*sent));

		sent->job = job;
		sent->access.sector = sim_data_sector(engine->array) + rows.start;
		sent->access.sectors = (u32)(rows.end - rows.start);
		sent->access.extra_percent = 0;
		sent->access.write = job->write;
		sent->access.priority =
			job->queued.urgent ? RS_PRIORITY_URGENT : RS_PRIORITY_NORMAL;
		job->accesses++;
		rs_shelf_submit(&engine->shelf, job->member, &sent->access, engine->now_ns);
	}
}

/* The parity job of a held update may go once every data job has. */
static void open_gate(struct engine *engine, const struct sim_job *sent)
{
	struct sim_piece *piece = sent->piece;

	if (!sent->queued.holds || sent == piece->parity || --piece->unsent_data)
		return;
	piece->parity->queued.gated = false;
	engine->stirred |= BIT_ULL(piece->parity->member);
}

void job_send_ready(struct engine *engine)
{
	while (engine->stirred) {
		struct rs_hostq *queue = &engine->members[rs_pop_member(&engine->stirred)].queue;
		struct rs_hostq_job *queued;

		while ((queued = rs_hostq_next(queue, engine->member_depth))) {
			struct sim_job *job = container_of(queued, struct sim_job, queued);

			send(engine, job);
			open_gate(engine, job);
		}
	}
}

struct sim_job *job_access_done(struct engine *engine, struct rs_drive_access *access)
{
	struct sim_access *sent = container_of(access, struct sim_access, access);
	struct sim_job *job = sent->job;

	if (engine->totals)
		sim_totals_add_access(engine->totals, access, job->queued_ns);
	pool_give(&engine->accesses, sent);
	return --job->accesses ? NULL : job;
}
