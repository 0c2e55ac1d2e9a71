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

/* Tells the stripe cache of a prefetch, or of a pass that has been written. */
static void update_cache(struct engine *engine, const struct sim_piece *piece)
{
	const struct rs_plan *plan = &piece->plan;
	const bool stores = rs_plan_is_cached(plan, piece->in_stream);

	for (u32 i = 0; i < plan->nr_bands; i++) {
		const struct rs_band *band = &plan->bands[i];
		const u64 known = plan->write ? band->write : band->read;
		const u64 unknown =
			plan->write ? rs_band_skips(&engine->array->geo, plan, band) : 0;

		for (u64 row = band->rows.start - band->rows.start % RS_BLOCK_ROWS;
		     row < band->rows.end; row += RS_BLOCK_ROWS)
			rs_tag_update(
				rs_tag_of(&engine->cache, row / RS_BLOCK_ROWS), row / RS_BLOCK_ROWS,
				row >= band->rows.start && row + RS_BLOCK_ROWS <= band->rows.end,
				stores ? known : 0, stores ? unknown : U64_MAX);
	}
}

/* The members that need not be read. */
static u64 cache_hits(const struct engine *engine, const struct rs_plan *plan)
{
	u64 hits = plan->read;

	for (u32 i = 0; i < plan->nr_bands; i++)
		hits &= ~plan->bands[i].read | rs_tags_hold(&engine->cache, plan->bands[i].rows);
	return hits;
}

void piece_write(struct engine *engine, struct sim_piece *piece)
{
	const bool urgent = rs_plan_is_urgent(&piece->plan, engine->array->parity_schedule);

	add_jobs(engine, piece, piece->plan.write, true, (struct rs_hostq_job){ .urgent = urgent });
	job_send_ready(engine);
}

static void end_reads(struct engine *engine, struct sim_piece *piece)
{
	piece->writing = true;
	if (engine->log)
		log_add(engine, piece);
	else
		piece_write(engine, piece);
}

static void start_pass(struct engine *engine, struct sim_piece *piece, u64 row)
{
	const struct sim_array *array = engine->array;
	const bool write = piece->request->what.write, caches = write && engine->cache.slots;
	struct rs_span rest = rs_touched_rows(&array->geo, piece->route.sectors);
	struct rs_condition condition = {
		.policy = array->write_policy,
		.absent = array->missing,
		.unreadable = array->missing,
	};
	struct rs_plan *plan = &piece->plan;
	u64 reads;

	rest.start = max(rest.start, row);
	if (caches)
		condition.cached = rs_tags_hold(&engine->cache, rest);
	if (write)
		rs_plan_write(plan, &array->geo, piece->route.sectors, &condition);
	else
		rs_plan_read(plan, &array->geo, piece->route.sectors, array->missing);
	piece->end_row = rest.end;
	rs_clip_to_pass(plan, row);
	if (engine->log && rs_plan_needs_log(plan))
		rs_clip_to_record(plan);

	piece->writing = false;
	reads = plan->read & ~(caches ? cache_hits(engine, plan) : 0);
	if (rs_plan_holds(plan, &array->geo, array->parity_schedule))
		start_held_update(engine, piece);
	else if (reads)
		add_jobs(engine, piece, reads, false, (struct rs_hostq_job){});
	else
		end_reads(engine, piece);
}

bool piece_prefetch(struct engine *engine, struct sim_piece *piece)
{
	if (!rs_plan_prefetch(&piece->plan, &engine->array->geo, &engine->cache,
			      piece->route.sectors, engine->array->missing))
		return false;
	piece->prefetching = true;
	add_jobs(engine, piece, piece->plan.read, false, (struct rs_hostq_job){});
	job_send_ready(engine);
	return true;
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

void piece_serve(struct engine *engine, struct sim_piece *piece)
{
	if (piece->planned) {
		start_pass(engine, piece, 0);
		count_method(engine, piece->plan.method);
	} else {
		start_routed(engine, piece);
	}
	job_send_ready(engine);
}

static struct sim_piece *new_piece(struct engine *engine, struct sim_request *request, bool planned)
{
	struct sim_piece *piece = pool_take(&engine->pieces, sizeof(*piece));

	piece->request = request;
	piece->planned = planned;
	piece->nr_claims = 0;
	piece->jobs = 0;
	piece->in_stream = false;
	piece->prefetching = false;
	return piece;
}

void piece_start(struct engine *engine, struct sim_request *request, struct rs_span sectors,
		 bool in_stream)
{
	struct sim_piece *piece = new_piece(engine, request, true);

	piece->route.sectors = sectors;
	piece->in_stream = in_stream;
	lock_acquire(engine, piece);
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
		lock_acquire(engine, piece);
	else
		piece_serve(engine, piece);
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

	if (!piece->planned)
		return false;
	if (piece->prefetching) {
		piece->prefetching = false;
		update_cache(engine, piece);
		lock_gathered(engine, piece);
		return true;
	}
	if (!piece->writing && plan->write) {
		end_reads(engine, piece);
		return true;
	}

	if (plan->write && engine->cache.slots)
		update_cache(engine, piece);
	if (plan->write && engine->log)
		log_written(engine, piece);
	if (rs_plan_rows(plan).end == piece->end_row)
		return false;
	start_pass(engine, piece, rs_plan_rows(plan).end);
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

	lock_release(engine, piece);
	return piece;
}
