// SPDX-License-Identifier: GPL-2.0-or-later
#include "sim/sim.h"

#include <stdlib.h>

#include "files/datadir.h"
#include "sim/engine.h"
#include "util/alloc.h"

/*
 * Beyond this many, open arrivals stay in their source, which bounds the memory of
 * an overloaded run.  Their wait there is part of their response time.
 */
#define OUTSTANDING_MAX WORKLOAD_DEPTH_MAX

/* What the steering has not yet been told. */
struct period {
	struct latency latency;
	u64 bytes;
	u64 start_ns;
};

/* A flush needs no plan and no lock: it goes to every member. */
struct flush {
	struct sim_request *request;
	struct rs_drive_access access;
};

struct run {
	const struct sim_load *load;
	struct engine *engine;
	struct sim_totals *totals;
	struct period *period;
	u64 capacity_bytes;

	struct source_request upcoming;
	bool exhausted; /* so there is no @upcoming */
	u64 think_ns; /* before @upcoming */
	u64 departed_ns; /* when the last request was done */
	struct pool flushes;
	unsigned int outstanding; /* arrived and not done */
	struct sim_request *waiting, **waiting_end; /* split-merge: for their turn */

	u64 uncounted, counted;
	u64 counting_since_ns;
};

int sim_array_init(struct sim_array *array, const struct shape *shape)
{
	const u64 *settings = shape->table.value;

	if (!shape->model) {
		__autofree char *shipped = datadir_list(DATADIR_PROFILES, ".ini", ", ");

		return error_usage("a prediction needs disks: give --model a file, or one of %s",
				   shipped ?: "the shipped profiles");
	}
	*array = (struct sim_array){
		.geo = shape->table.geo,
		.model = shape->profile.model,
		.missing = shape->missing,
		.write_policy = settings[RS_OPT_WRITE_POLICY],
		.read_policy = settings[RS_OPT_READ_POLICY],
		.parity_schedule = settings[RS_OPT_PARITY_SCHEDULE],
		.write_copy = settings[RS_OPT_WRITE_COPY],
		.write_merge = settings[RS_OPT_WRITE_MERGE],
		.read_through = settings[RS_OPT_READ_THROUGH],
		.combines = rs_writes_combine(&shape->table.geo, settings),
		.logs = settings[RS_OPT_CONSISTENCY] == RS_CONSISTENCY_LOG,
		.cache_slots = rs_writes_by_the_book(settings) ?
				       0 :
				       rs_tag_slots(&shape->table.geo, settings),
		.member_depth = (u32)settings[RS_OPT_QUEUE_DEPTH],
		.seed = shape->seed,
	};
	if (array->model.capacity_sectors == RS_MODEL_UNSET)
		return error_at(shape->model, 0, "a prediction needs the disk's capacity");
	if (array->model.capacity_sectors < sim_data_sector(array) + array->geo.unit_sectors)
		return error_usage("a disk of %s holds less than one unit; give a smaller --unit",
				   units_size(array->model.capacity_sectors * SECTOR_BYTES).text);
	return 0;
}

struct workload_shape sim_shape(const struct sim_array *array)
{
	const u64 rows = array->model.capacity_sectors - sim_data_sector(array);

	return (struct workload_shape){
		.capacity_bytes = rs_array_sectors(&array->geo, rows) * SECTOR_BYTES,
		.unit_bytes = (u64)array->geo.unit_sectors * SECTOR_BYTES,
		.data_disks = array->geo.columns,
	};
}

static struct engine *engine_new(const struct sim_array *array)
{
	struct engine *engine =
		alloc_zeroed(1, sizeof(*engine) + array->geo.members * sizeof(engine->members[0]));

	engine->array = array;
	engine->member_depth = array->member_depth				  ?:
				       array->parity_schedule == RS_SCHEDULE_HOLD ? 1 :
										    U32_MAX;
	engine->max_request_sectors = rs_max_request_sectors(&array->geo);
	engine->zone_shift = rs_zone_shift(&array->geo);
	engine->idle = array->geo.everyone;
	engine->balance.policy = array->read_policy;
	engine->cache =
		(struct rs_tags){ alloc_zeroed(array->cache_slots + 1, sizeof(struct rs_tag)),
				  array->cache_slots };
	if (array->logs)
		engine->log = alloc_zeroed(1, sizeof(*engine->log));
	rs_shelf_init(&engine->shelf);
	for (u32 i = 0; i < array->geo.members; i++) {
		rs_drive_init(&engine->members[i].drive, &array->model, array->seed, i);
		rs_shelf_attach(&engine->shelf, i, &engine->members[i].drive);
	}
	return engine;
}

static void engine_free(struct engine *engine)
{
	pool_destroy(&engine->requests);
	pool_destroy(&engine->pieces);
	pool_destroy(&engine->jobs);
	pool_destroy(&engine->accesses);
	free(engine->cache.tags);
	free(engine->log);
	free(engine);
}

static int fetch(struct run *run)
{
	const struct source_request *next = &run->upcoming;
	const u64 recorded_end_ns = next->arrival_ns + next->measured_ns;
	const int got = run->load->source->next(run->load->source, &run->upcoming);

	run->exhausted = got <= 0;
	if (run->exhausted)
		return got;
	if (run->load->thinks)
		run->think_ns = next->arrival_ns - min(next->arrival_ns, recorded_end_ns);
	if (next->bytes / SECTOR_BYTES > INT32_MAX || next->offset_bytes > run->capacity_bytes ||
	    next->bytes > run->capacity_bytes - next->offset_bytes)
		return error_report("an array of %s cannot serve %llu bytes at offset %llu",
				    units_size(run->capacity_bytes).text, next->bytes,
				    next->offset_bytes);
	return 0;
}

/* 0 for an open load. */
static unsigned int closed_depth(const struct sim_load *load)
{
	return load->steering ? load->steering->depth : load->depth;
}

static u64 next_arrival_ns(const struct run *run)
{
	const unsigned int depth = closed_depth(run->load);

	if (run->exhausted || run->outstanding >= (depth ?: OUTSTANDING_MAX))
		return RS_NEVER;
	return max(depth ? run->departed_ns + run->think_ns : run->upcoming.arrival_ns,
		   run->engine->now_ns);
}

static void start_request(struct run *run, struct sim_request *request)
{
	struct engine *engine = run->engine;
	u64 members = engine->array->geo.everyone & ~engine->array->missing;

	if (request->what.bytes) {
		request_submit(engine, request);
		return;
	}
	request->pieces = hweight64(members);
	while (members) {
		struct flush *flush = pool_take(&run->flushes, sizeof(*flush));

		*flush = (struct flush){ request,
					 { .priority = RS_PRIORITY_NORMAL, .write = true } };
		rs_shelf_submit(&engine->shelf, rs_pop_member(&members), &flush->access,
				engine->now_ns);
	}
}

static void arrive(struct run *run)
{
	struct engine *engine = run->engine;
	struct sim_request *request = pool_take(&engine->requests, sizeof(*request));

	request->what = run->upcoming;
	if (closed_depth(run->load))
		request->what.arrival_ns = engine->now_ns;
	if (run->load->log)
		request->log_index = request_log_add(run->load->log, &request->what);
	if (!run->outstanding++ || !engine->array->split_merge) {
		start_request(run, request);
		return;
	}
	request->next = NULL;
	if (!run->waiting)
		run->waiting_end = &run->waiting;
	*run->waiting_end = request;
	run->waiting_end = &request->next;
}

static void steer(struct run *run, u64 bytes, u64 latency_ns)
{
	struct steering *steering = run->load->steering;
	struct period *period = run->period;

	latency_add(&period->latency, latency_ns);
	period->bytes += bytes;
	if (period->latency.count < steering_period_requests(steering))
		return;
	steering_checkpoint(steering, &period->latency, period->bytes,
			    run->engine->now_ns - period->start_ns);
	latency_reset(&period->latency);
	period->bytes = 0;
	period->start_ns = run->engine->now_ns;
}

static void count_if_warm(struct run *run)
{
	const struct sim_load *load = run->load;

	if (run->uncounted < load->warmup_requests || (load->steering && !load->steering->settled))
		return;
	run->engine->totals = run->totals;
	run->counting_since_ns = run->engine->now_ns;
}

static void depart(struct run *run, struct sim_request *request)
{
	struct engine *engine = run->engine;
	const u64 latency_ns = engine->now_ns - request->what.arrival_ns;
	struct sim_request *next = run->waiting;

	run->departed_ns = engine->now_ns;
	if (run->load->log)
		run->load->log->items[request->log_index].response_ns = latency_ns ?: 1;
	if (run->period)
		steer(run, request->what.bytes, latency_ns);
	if (engine->totals) {
		batches_add(&run->totals->batches, latency_ns);
		run->totals->bytes += request->what.bytes;
		run->totals->duration_ns = engine->now_ns - run->counting_since_ns;
		run->counted++;
	} else {
		run->uncounted++;
		count_if_warm(run);
	}
	pool_give(&engine->requests, request);
	run->outstanding--;
	if (next) {
		run->waiting = next->next;
		start_request(run, next);
		request_end_batch(engine);
	}
}

static void end_piece(struct run *run, struct sim_piece *piece)
{
	struct sim_request *request = piece->request;
	const u64 end = piece->route.sectors.end;

	pool_give(&run->engine->pieces, piece);
	while (request) {
		struct sim_request *next = request->sectors.end < end ? request->next : NULL;
		struct sim_request *done = request_piece_done(run->engine, request);

		if (done)
			depart(run, done);
		request = next;
	}
}

static void end_flush(struct run *run, struct rs_drive_access *access)
{
	struct flush *flush = container_of(access, struct flush, access);
	struct sim_request *request = flush->request;

	if (run->engine->totals)
		sim_totals_add_access(run->totals, access, access->submit_ns);
	pool_give(&run->flushes, flush);
	if (!--request->pieces)
		depart(run, request);
}

static void advance_disks(struct run *run)
{
	struct engine *engine = run->engine;
	struct rs_drive_access *access = rs_shelf_advance(&engine->shelf, engine->now_ns);
	struct sim_piece *piece;
	struct sim_job *job;

	if (!access)
		return;
	if (run->load->access_done)
		run->load->access_done(access);
	if (access == &engine->members[access->slot].log_access) {
		log_access_done(engine, access);
		return;
	}
	if (!access->sectors) {
		end_flush(run, access);
		return;
	}
	job = job_access_done(engine, access);
	piece = job ? piece_job_done(engine, job) : NULL;
	if (piece)
		end_piece(run, piece);
}

static bool has_counted_enough(const struct run *run)
{
	const struct sim_load *load = run->load;

	return (load->requests && run->counted >= load->requests) ||
	       (load->duration_ns && run->totals->duration_ns >= load->duration_ns);
}

static int run_events(struct run *run)
{
	struct engine *engine = run->engine;
	int err = fetch(run);

	count_if_warm(run);
	while (!err && !has_counted_enough(run)) {
		const u64 disk_ns = rs_shelf_next_ns(&engine->shelf);
		const u64 arrival_ns = next_arrival_ns(run);
		const struct sim_piece *lingerer = engine->lingering.first;

		if (lingerer && lingerer->linger_ns < min(disk_ns, arrival_ns)) {
			engine->now_ns = lingerer->linger_ns;
			lock_end_lingering(engine);
		} else if (arrival_ns < disk_ns) {
			engine->now_ns = arrival_ns;
			arrive(run);
			err = fetch(run);
			if (!run->load->together || next_arrival_ns(run) != engine->now_ns)
				request_end_batch(engine);
		} else if (disk_ns != RS_NEVER) {
			engine->now_ns = disk_ns;
			advance_disks(run);
		} else {
			break;
		}
		if (engine->now_ns > INT64_MAX)
			return error_report(
				"the run is over 290 years long; ask for fewer requests");
	}
	return err;
}

int sim_run(const struct sim_array *array, const struct sim_load *load, struct sim_totals **totals)
{
	struct run run = { .load = load, .capacity_bytes = sim_shape(array).capacity_bytes };
	int err;

	if (!rs_survives(&array->geo, array->missing))
		return error_usage("level %s has lost data without those members; leave fewer out",
				   rs_level_names[array->geo.level]);
	run.engine = engine_new(array);
	run.totals = sim_totals_new(array->geo.members, load->requests);
	if (load->steering)
		run.period = alloc_zeroed(1, sizeof(*run.period));

	err = run_events(&run);
	engine_free(run.engine);
	pool_destroy(&run.flushes);
	free(run.period);
	if (err) {
		sim_totals_free(run.totals);
		return err;
	}
	batches_sum(&run.totals->batches, &run.totals->latency);
	*totals = run.totals;
	return 0;
}
