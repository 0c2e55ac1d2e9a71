// SPDX-License-Identifier: GPL-2.0-or-later
/* The log's worker.  It does one thing at a time, and then looks again at what is to do. */
#include "sim/engine.h"

static u64 present(const struct engine *engine)
{
	return engine->array->geo.everyone & ~engine->array->missing;
}

static void send(struct engine *engine, enum log_stage stage, u64 members, u32 sectors)
{
	struct sim_log *log = engine->log;

	log->stage = stage;
	while (members) {
		const u32 member = rs_pop_member(&members);
		struct rs_drive_access *access = &engine->members[member].log_access;

		*access = (struct rs_drive_access){
			.sectors = sectors,
			.priority = RS_PRIORITY_NORMAL,
			.write = true,
			.fua = sectors,
		};
		if (sectors)
			access->sector = stage == LOG_RECORD ? rs_ring_head(&log->ring, member) :
							       RS_RING_SECTOR;
		log->accesses++;
		rs_shelf_submit(&engine->shelf, member, access, engine->now_ns);
	}
}

static void flush(struct engine *engine, enum log_stage stage)
{
	memset(engine->log->unflushed, 0, sizeof(engine->log->unflushed));
	send(engine, stage, rs_model_times_flushes(&engine->array->model) ? present(engine) : 0, 0);
}

static void let_through(struct engine *engine, struct sim_piece *piece)
{
	if (engine->totals)
		engine->totals->log_ns += (double)(engine->now_ns - piece->logging_since_ns);
	piece_write(engine, piece);
}

static void let_all_through(struct engine *engine, struct piece_queue *queue)
{
	for (struct sim_piece *piece; (piece = piece_queue_pop(queue));) {
		engine->log->applying += rs_plan_needs_log(&piece->plan);
		let_through(engine, piece);
	}
}

static void end_stage(struct engine *engine)
{
	struct sim_log *log = engine->log;
	const enum log_stage stage = log->stage;

	log->stage = LOG_IDLE;
	if (stage == LOG_CHECKPOINT_FLUSH) {
		send(engine, LOG_MARKER, present(engine), RS_BLOCK_ROWS);
	} else if (stage == LOG_MARKER) {
		memset(log->live, 0, sizeof(log->live));
		log->ring = (struct rs_ring){ .present = present(engine), .last = log->ring.last };
		log->open = true;
		let_all_through(engine, &log->waiters);
	} else if (stage == LOG_RECORD) {
		log->size = (struct rs_record_size){};
		let_all_through(engine, &log->record);
	}
}

/* Returns false if the rings are too full. */
static bool write_record(struct engine *engine)
{
	struct sim_log *log = engine->log;
	u32 loads[RS_MAX_MEMBERS];
	u64 holders;

	for (u32 i = 0; i < engine->array->geo.members; i++)
		loads[i] = engine->members[i].jobs;
	for (const struct sim_piece *piece = log->record.first; piece; piece = piece->next) {
		rs_add_loads(loads, &piece->plan);
		if (log->unflushed[piece->plan.stripe % RS_STRIPE_SET_BITS]) {
			flush(engine, LOG_FLUSH);
			return true;
		}
	}
	holders = rs_ring_pick(&log->ring, &engine->array->geo, log->size.sectors, loads);
	if (!holders)
		return false;

	for (const struct sim_piece *piece = log->record.first; piece; piece = piece->next)
		log->live[piece->plan.stripe % RS_STRIPE_SET_BITS] = true;
	send(engine, LOG_RECORD, holders, RS_BLOCK_ROWS + log->size.sectors);
	rs_ring_advance(&log->ring, holders, log->size.sectors);
	return true;
}

static void start_stage(struct engine *engine)
{
	struct sim_log *log = engine->log;

	if (!log->waiters.first && !log->record.first)
		while (log->entries.first && rs_record_add(&log->size, &log->entries.first->plan))
			piece_queue_add(&log->record, piece_queue_pop(&log->entries));
	if ((log->record.first ? !write_record(engine) : !!log->waiters.first) && !log->applying)
		flush(engine, LOG_CHECKPOINT_FLUSH);
}

static void run(struct engine *engine)
{
	struct sim_log *log = engine->log;

	while (!log->accesses) {
		end_stage(engine);
		if (log->stage == LOG_IDLE)
			start_stage(engine);
		if (log->stage == LOG_IDLE)
			return;
	}
}

static bool may_bypass(const struct sim_log *log, const struct rs_plan *plan)
{
	for (u32 i = 0; i < plan->stripes; i++)
		if (log->live[(plan->stripe + i) % RS_STRIPE_SET_BITS])
			return false;
	return log->open;
}

void log_add(struct engine *engine, struct sim_piece *piece)
{
	struct sim_log *log = engine->log;
	const bool logged = rs_plan_needs_log(&piece->plan);

	piece->logging_since_ns = engine->now_ns;
	if (!logged && may_bypass(log, &piece->plan)) {
		let_through(engine, piece);
		return;
	}
	piece_queue_add(logged ? &log->entries : &log->waiters, piece);
	run(engine);
}

void log_written(struct engine *engine, const struct sim_piece *piece)
{
	const struct rs_plan *plan = &piece->plan;

	if (rs_plan_needs_log(plan)) {
		if (!--engine->log->applying)
			run(engine);
		return;
	}
	for (u32 i = 0; i < plan->stripes; i++)
		engine->log->unflushed[(plan->stripe + i) % RS_STRIPE_SET_BITS] = true;
}

void log_access_done(struct engine *engine, const struct rs_drive_access *access)
{
	if (engine->totals)
		sim_totals_add_access(engine->totals, access, access->submit_ns);
	engine->log->accesses--;
	run(engine);
}
