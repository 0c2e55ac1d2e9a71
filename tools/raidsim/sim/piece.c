// SPDX-License-Identifier: GPL-2.0-or-later
/* sim_run() has seen to it that the array survives, so no plan or route fails. */
#include "sim/engine.h"

static void add_jobs(struct engine *engine, struct sim_piece *piece, u64 members, bool write,
		     struct rs_hostq_job flags)
{
	while (members)
		job_add(engine, piece, rs_pop_member(&members), write, flags);
}

static void count_method(struct engine *engine, enum rs_method method)
{
	if (engine->totals)
		engine->totals->pieces[method]++;
}

static void start_held_update(struct engine *engine, struct sim_piece *piece)
{
	const u32 parity = rs_parity_member(&engine->array->geo, piece->plan.stripe);
	const u64 data = piece->plan.read & ~BIT_ULL(parity);

	piece->writing = true;
	piece->unsent_data = hweight64(data);
	piece->unfinished_reads = piece->unsent_data + 1;
	add_jobs(engine, piece, data, false, (struct rs_hostq_job){ .holds = true });
	piece->parity = job_add(engine, piece, parity, false,
				(struct rs_hostq_job){ .holds = true, .gated = true });
}

static void start_planned(struct engine *engine, struct sim_piece *piece)
{
	const struct sim_array *array = engine->array;
	const struct rs_condition condition = {
		.policy = array->write_policy,
		.absent = array->missing,
		.unreadable = array->missing,
	};
	struct rs_plan *plan = &piece->plan;

	if (piece->request->what.write)
		rs_plan_write(plan, &array->geo, piece->route.sectors, &condition);
	else
		rs_plan_read(plan, &array->geo, piece->route.sectors, array->missing);
	count_method(engine, plan->method);

	if (array->parity_schedule == RS_SCHEDULE_HOLD && plan->method == RS_METHOD_RMW &&
	    plan->read == plan->write) {
		start_held_update(engine, piece);
		return;
	}
	piece->writing = !plan->read;
	add_jobs(engine, piece, plan->read ?: plan->write, piece->writing, (struct rs_hostq_job){});
}

static void start_routed(struct engine *engine, struct sim_piece *piece)
{
	const struct rs_geometry *geo = &engine->array->geo;
	const u64 present = geo->everyone & ~engine->array->missing;
	const bool write = piece->request->what.write;

	if (write) {
		rs_route_write(&piece->route, geo, present, &engine->balance);
		count_method(engine, rs_is_mirrored(geo) ? RS_METHOD_MIRROR : RS_METHOD_WRITE);
	} else {
		rs_route_read(&piece->route, geo, present, engine->idle, &engine->balance);
		count_method(engine, RS_METHOD_READ);
	}
	piece->writing = true;
	add_jobs(engine, piece, piece->route.front | piece->route.back, write,
		 (struct rs_hostq_job){});
}

static void start(struct engine *engine, struct sim_piece *piece)
{
	if (piece->planned)
		start_planned(engine, piece);
	else
		start_routed(engine, piece);
	job_send_ready(engine);
}

static void add_piece(struct engine *engine, struct sim_request *request, struct rs_span sectors,
		      bool planned)
{
	const struct rs_geometry *geo = &engine->array->geo;
	struct sim_piece *piece = pool_take(&engine->pieces, sizeof(*piece));

	piece->request = request;
	piece->route.sectors = sectors;
	piece->planned = planned;
	piece->locked = planned || (request->what.write && rs_is_mirrored(geo));
	piece->jobs = 0;
	request->pieces++;
	if (piece->locked) {
		piece->lock.span = rs_lock_span(geo, sectors);
		piece->lock.shared = !request->what.write;
		if (!locks_acquire(&engine->locks, &piece->lock))
			return;
	}
	start(engine, piece);
}

static bool needs_parity(const struct sim_array *array, struct rs_span sectors, bool write)
{
	if (!array->geo.parities)
		return false;
	return write ||
	       (array->missing && rs_touched_members(&array->geo, sectors) & array->missing);
}

void piece_start_request(struct engine *engine, struct sim_request *request)
{
	const struct source_request *what = &request->what;
	struct rs_span rest = { what->offset_bytes / SECTOR_BYTES,
				(what->offset_bytes + what->bytes + SECTOR_BYTES - 1) /
					SECTOR_BYTES };

	request->pieces = 0;
	if (!needs_parity(engine->array, rest, what->write)) {
		add_piece(engine, request, rest, false);
		return;
	}
	while (rest.start < rest.end) {
		const struct rs_span sectors = { rest.start,
						 rs_piece_end(&engine->array->geo, rest) };

		add_piece(engine, request, sectors, true);
		rest.start = sectors.end;
	}
}

/* A data member writes at once; the parity waits for every pre-read. */
static void held_read_done(struct engine *engine, struct sim_job *job)
{
	struct sim_piece *piece = job->piece;

	if (job != piece->parity)
		job_resume(engine, job);
	if (!--piece->unfinished_reads)
		job_resume(engine, piece->parity);
}

static struct sim_request *end_piece(struct engine *engine, struct sim_piece *piece)
{
	struct lock *granted = piece->locked ? locks_release(&engine->locks, &piece->lock) : NULL;
	struct sim_request *request = piece->request;

	pool_give(&engine->pieces, piece);
	for (; granted; granted = granted->next_granted)
		start(engine, container_of(granted, struct sim_piece, lock));
	return --request->pieces ? NULL : request;
}

struct sim_request *piece_job_done(struct engine *engine, struct sim_job *job)
{
	struct sim_piece *piece = job->piece;

	if (job->queued.holds)
		held_read_done(engine, job);
	else
		job_end(engine, job);
	job_send_ready(engine);
	if (piece->jobs)
		return NULL;
	if (piece->writing || !piece->plan.write)
		return end_piece(engine, piece);

	piece->writing = true;
	add_jobs(engine, piece, piece->plan.write, true,
		 (struct rs_hostq_job){ .urgent = engine->array->parity_schedule ==
						  RS_SCHEDULE_PRIORITY });
	job_send_ready(engine);
	return NULL;
}
