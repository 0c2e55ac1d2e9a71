// SPDX-License-Identifier: GPL-2.0-or-later
/* sim_run() has seen to it that the array survives, so no plan fails. */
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

static void start_pass(struct engine *engine, struct sim_piece *piece, u64 row)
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
	piece->end_row = rs_plan_rows(plan).end;
	rs_clip_to_pass(plan, row);

	if (rs_plan_holds(plan, &array->geo, array->parity_schedule)) {
		start_held_update(engine, piece);
		return;
	}
	piece->writing = !plan->read;
	add_jobs(engine, piece, plan->read ?: plan->write, piece->writing, (struct rs_hostq_job){});
}

static void start_routed(struct engine *engine, struct sim_piece *piece)
{
	const struct rs_geometry *geo = &engine->array->geo;
	const bool write = piece->request->what.write;

	if (write) {
		rs_route_write(&piece->route, geo, geo->everyone & ~engine->array->missing,
			       &engine->balance);
		count_method(engine, rs_is_mirrored(geo) ? RS_METHOD_MIRROR : RS_METHOD_WRITE);
	} else {
		count_method(engine, RS_METHOD_READ);
	}
	piece->writing = true;
	add_jobs(engine, piece, piece->route.front | piece->route.back, write,
		 (struct rs_hostq_job){});
}

static void start(struct engine *engine, struct sim_piece *piece)
{
	if (piece->planned) {
		start_pass(engine, piece, 0);
		count_method(engine, piece->plan.method);
	} else {
		start_routed(engine, piece);
	}
	job_send_ready(engine);
}

static void claim_freed(struct rs_range *range, void *engine)
{
	struct sim_piece *piece = container_of(range, struct sim_piece, range);

	if (!--piece->waiting)
		start(engine, piece);
}

static void lock_and_start(struct engine *engine, struct sim_piece *piece)
{
	u32 buckets[2];

	piece->range.span = rs_lock_span(&engine->array->geo, piece->route.sectors);
	piece->range.shared = !piece->request->what.write;
	rs_find_buckets(engine->zone_shift, piece->range.span, buckets);
	piece->nr_claims = buckets[0] == buckets[1] ? 1 : 2;
	piece->waiting = 0;
	for (u32 i = 0; i < piece->nr_claims; i++)
		piece->waiting += rs_claim_stake(&engine->claims[buckets[i]], &piece->range, i);
	if (!piece->waiting)
		start(engine, piece);
}

static struct sim_piece *new_piece(struct engine *engine, struct sim_request *request, bool planned)
{
	struct sim_piece *piece = pool_take(&engine->pieces, sizeof(*piece));

	piece->request = request;
	piece->planned = planned;
	piece->nr_claims = 0;
	piece->jobs = 0;
	return piece;
}

void piece_start(struct engine *engine, struct sim_request *request, struct rs_span sectors)
{
	struct sim_piece *piece = new_piece(engine, request, true);

	piece->route.sectors = sectors;
	lock_and_start(engine, piece);
}

bool piece_start_direct(struct engine *engine, struct sim_request *request)
{
	const struct sim_array *array = engine->array;
	struct rs_route route = { .sectors = request->sectors };
	const bool write = request->what.write;
	struct sim_piece *piece;

	if (write ? rs_writes_in_pieces(&array->geo, array->write_copy) :
		    !rs_route_read(&route, &array->geo, array->geo.everyone & ~array->missing,
				   engine->idle, &engine->balance))
		return false;

	piece = new_piece(engine, request, false);
	piece->route = route;
	request->pieces = 1;
	if (write && rs_is_mirrored(&array->geo))
		lock_and_start(engine, piece);
	else
		start(engine, piece);
	return true;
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

/* Returns false if the piece has no more to do. */
static bool start_next_phase(struct engine *engine, struct sim_piece *piece)
{
	const struct rs_plan *plan = &piece->plan;

	if (!piece->writing && plan->write) {
		const bool urgent = rs_plan_is_urgent(plan, engine->array->parity_schedule);

		piece->writing = true;
		add_jobs(engine, piece, plan->write, true,
			 (struct rs_hostq_job){ .urgent = urgent });
	} else if (piece->planned && rs_plan_rows(plan).end < piece->end_row) {
		start_pass(engine, piece, rs_plan_rows(plan).end);
	} else {
		return false;
	}
	job_send_ready(engine);
	return true;
}

struct sim_piece *piece_job_done(struct engine *engine, struct sim_job *job)
{
	struct sim_piece *piece = job->piece;

	if (job->queued.holds)
		held_read_done(engine, job);
	else
		job_end(engine, job);
	job_send_ready(engine);
	if (piece->jobs || start_next_phase(engine, piece))
		return NULL;

	for (u32 i = 0; i < piece->nr_claims; i++)
		rs_claim_withdraw(&piece->range.claims[i], claim_freed, engine);
	return piece;
}
