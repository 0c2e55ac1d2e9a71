// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/ioprio.h>

#include "piece.h"
#include "retry.h"

/* A write with no more pages than this ends in the context of its last access. */
#define FEW_PAGES 8

static void plan_pass(struct rs_task *task);

size_t rs_piece_bytes(const struct rs_io *io)
{
	return sizeof(struct rs_piece) + rs_queue_jobs_bytes(io->base);
}

static void report_shares(struct rs_piece *piece)
{
	struct rs_request *request = piece->space.cursor.request;

	for (struct rs_span rest = piece->space.sectors; rest.start < rest.end;
	     request = request->next) {
		const struct rs_span share = { rest.start, min(rest.end, request->sectors.end) };

		rs_task_report(&piece->task, request->id, request->start_ns, share);
		if (unlikely(piece->task.outcome.error))
			WRITE_ONCE(request->bio->bi_status, BLK_STS_IOERR);
		rest.start = share.end;
	}
}

static void end_requests(struct rs_task *task)
{
	struct rs_piece *piece = rs_piece_of(task);
	struct rs_request *request = piece->space.cursor.request;
	const u64 end = piece->space.sectors.end;

	report_shares(piece);
	/* Only its requests keep the array alive, so the piece goes first. */
	mempool_free(piece, &request->io->pieces);

	while (request) {
		struct rs_request *next = request->sectors.end < end ? request->next : NULL;

		if (atomic_dec_and_test(&request->pieces))
			bio_endio(request->bio);
		request = next;
	}
}

static void finish(struct rs_task *task, int error)
{
	task->outcome.error = error;
	rs_task_leave(task, end_requests);
}

static void put_workspace(struct rs_piece *piece)
{
	if (unlikely(piece->task.group.abandoned))
		rs_pages_unshare(&piece->space.list);
	piece->task.group.abandoned = false;
	rs_workspace_put(&piece->space);
}

static void end_pass(struct rs_piece *piece)
{
	piece->rest.start = rs_plan_rows(&piece->space.plan).end;
	put_workspace(piece);
	if (piece->by_block)
		piece->excluded = 0;
	if (piece->rest.start < piece->rest.end)
		rs_task_hand_over(&piece->task, RS_WQ_PIECE, plan_pass);
	else
		finish(&piece->task, 0);
}

static void send_extents(struct rs_piece *piece, struct rs_member *member, bool new, enum req_op op)
{
	struct rs_workspace *space = &piece->space;
	const u32 index = member->index;
	const u32 strip = new ? space->new_strip[index] : space->old_strip[index];
	const blk_opf_t opf = op | (op == REQ_OP_READ ? piece->flags & ~REQ_FUA : piece->flags);

	for (struct rs_span rows = {}; rs_plan_next_extent(&space->plan, index, new, &rows);)
		rs_access_send_strip(&space->buffer, strip, rows, &piece->task.group, member, opf);
}

static void xor_after_reads(struct rs_piece *piece)
{
	rs_task_lap(&piece->task, RS_PHASE_READ);
	rs_workspace_xor(&piece->space);
	rs_task_lap(&piece->task, RS_PHASE_XOR);
}

static void send(struct rs_io_group *group, struct rs_member *member)
{
	struct rs_piece *piece = container_of(group, struct rs_piece, task.group);
	enum rs_stage stage = piece->stage;

	if (stage == RS_HOLD) {
		stage = group->jobs[member->index].resumed ? RS_WRITE_NEW : RS_READ_OLD;
		/* A member that is being replaced is sent to twice. */
		if (stage == RS_WRITE_NEW && member->index == group->parity && !piece->has_parity) {
			piece->has_parity = true;
			xor_after_reads(piece);
		}
	}
	send_extents(piece, member, stage == RS_WRITE_NEW,
		     stage == RS_READ_OLD ? REQ_OP_READ : REQ_OP_WRITE);
}

static void group_done(struct rs_io_group *group)
{
	struct rs_piece *piece = container_of(group, struct rs_piece, task.group);

	if (piece->stage == RS_WRITE_NEW && piece->space.list.count <= FEW_PAGES &&
	    !group->abandoned)
		piece->task.next(&piece->task);
	else
		rs_task_wake(&piece->task);
}

/*
 * A piece that runs in its submitter sends its accesses now, and not when the plug is
 * pulled.  It then needs no worker if the members answer at once.
 */
static void pull_plug(void)
{
	struct blk_plug *plug = current->plug;

	if (plug && plug->rq_count && list_empty(&plug->cb_list) &&
	    !(current->flags & PF_WQ_WORKER)) {
		blk_finish_plug(plug);
		blk_start_plug(plug);
	}
}

static void submit(struct rs_piece *piece, enum rs_stage stage, u64 members, rs_phase_fn next)
{
	const struct rs_io *io = piece->task.io;
	const struct rs_plan *plan = &piece->space.plan;
	struct rs_io_group *group = &piece->task.group;
	const bool urgent = stage == RS_WRITE_NEW &&
			    rs_plan_is_urgent(plan, rs_setting(io->base, RS_OPT_PARITY_SCHEDULE));

	piece->stage = stage;
	piece->has_parity = false;
	piece->task.next = next;
	if (urgent)
		group->ioprio = IOPRIO_PRIO_VALUE(IOPRIO_CLASS_RT, IOPRIO_NORM);

	rs_group_open(group);
	if (stage == RS_HOLD) {
		const u32 parity = rs_parity_member(&io->base->geo, plan->stripe);

		rs_queue_add_held(group, members & ~BIT_ULL(parity), parity);
	} else {
		rs_group_add(group, members, urgent);
	}
	pull_plug();
	/* Only now, so that the mark goes to members that have nothing to do. */
	if (stage == RS_READ_OLD && group->pre_reads && unlikely(piece->task.unmarked) &&
	    rs_setting(io->base, RS_OPT_FAST_MARKS) && !io->log->id)
		rs_metadata_mark(io->meta, piece->task.rows, NULL);
	if (rs_group_close(group))
		next(&piece->task);
}

static void written(struct rs_task *task)
{
	struct rs_piece *piece = rs_piece_of(task);
	struct rs_workspace *space = &piece->space;

	if (piece->caches && rs_plan_is_cached(&space->plan, piece->in_stream) &&
	    !space->list.reserved && !task->group.abandoned)
		rs_workspace_keep(space, 0);
	else
		rs_stripe_cache_forget(&task->io->base->cache, rs_plan_rows(&space->plan));
	if (piece->logged)
		rs_log_applied(task->io->log);
	rs_task_lap(task, RS_PHASE_WRITE);
	end_pass(piece);
}

static void write_protected(struct rs_task *task)
{
	struct rs_piece *piece = rs_piece_of(task);

	if (piece->logged)
		rs_task_lap(task, RS_PHASE_LOG);
	/* The rows may be neither marked nor logged, if the array failed meanwhile. */
	if (unlikely(READ_ONCE(task->io->members->failed))) {
		if (piece->logged)
			rs_log_applied(task->io->log);
		put_workspace(piece);
		finish(task, -EIO);
		return;
	}
	submit(piece, RS_WRITE_NEW, piece->space.plan.write, written);
}

/* Sees to it that a power cut during the write is found out, or made good. */
static void protect(struct rs_piece *piece)
{
	struct rs_task *task = &piece->task;

	if (likely(!piece->logged)) {
		rs_task_mark(task, write_protected);
		return;
	}
	task->next = write_protected;
	piece->entry = (struct rs_log_entry){
		.logged = &task->waiter.work,
		.plan = &piece->space.plan,
		.buffer = &piece->space.buffer,
		.strips = piece->space.new_strip,
	};
	rs_log_add(task->io->log, &piece->entry);
}

static void write_new(struct rs_task *task)
{
	struct rs_piece *piece = rs_piece_of(task);

	xor_after_reads(piece);
	protect(piece);
}

/* In the repair worker. */
static void make_up_pre_reads(struct rs_task *task)
{
	struct rs_piece *piece = rs_piece_of(task);
	const u64 lost = rs_retry_pre_reads(&piece->space, piece->unread, task->group.id);

	if (!lost) {
		rs_task_hand_over(task, RS_WQ_PIECE, write_new);
		return;
	}

	/* The other method may get by without them, unless parity has to be made afresh. */
	put_workspace(piece);
	if (lost & ~piece->excluded && rs_metadata_is_consistent(task->io->meta, task->rows))
		piece->excluded |= lost;
	else
		piece->excluded = task->io->base->geo.everyone;
	rs_task_hand_over(task, RS_WQ_PIECE, plan_pass);
}

static void seek_repair(struct rs_task *task)
{
	if (!task->group.abandoned) {
		rs_task_hand_over(task, RS_WQ_REPAIR, make_up_pre_reads);
		return;
	}
	/* The read may yet land, so plan again without its member, in other pages. */
	put_workspace(rs_piece_of(task));
	rs_task_hand_over(task, RS_WQ_PIECE, plan_pass);
}

static void pre_read(struct rs_task *task)
{
	struct rs_piece *piece = rs_piece_of(task);

	piece->unread = rs_group_failed_reads(&task->group);
	if (unlikely(piece->unread))
		seek_repair(task);
	else
		write_new(task);
}

static void held_update_done(struct rs_task *task)
{
	struct rs_piece *piece = rs_piece_of(task);

	piece->unread = rs_group_failed_reads(&task->group);
	if (likely(!piece->unread)) {
		written(task);
		return;
	}
	/* Members that could read have written.  The repair needs the stripe as it was. */
	submit(piece, RS_RESTORE_OLD,
	       piece->space.plan.read & ~piece->unread & ~BIT_ULL(task->group.parity), seek_repair);
}

/* In the repair worker. */
static void read_carefully(struct rs_task *task)
{
	struct rs_piece *piece = rs_piece_of(task);
	const bool served = rs_retry_read(piece->space.cursor, piece->space.sectors, piece->unread);

	task->outcome.method = RS_METHOD_DEGRADED_READ;
	rs_task_lap(task, RS_PHASE_READ);
	finish(task, served ? 0 : -EIO);
}

static void deliver(struct rs_task *task)
{
	struct rs_piece *piece = rs_piece_of(task);

	piece->unread = rs_group_failed_reads(&task->group);
	if (unlikely(piece->unread)) {
		put_workspace(piece);
		rs_task_hand_over(task, RS_WQ_REPAIR, read_carefully);
		return;
	}
	xor_after_reads(piece);
	rs_workspace_deliver(&piece->space);
	rs_task_lap(task, RS_PHASE_XOR);
	end_pass(piece);
}

static void begin_accesses(struct rs_task *task)
{
	struct rs_piece *piece = rs_piece_of(task);
	const struct rs_plan *plan = &piece->space.plan;

	rs_task_lap(task, RS_PHASE_XOR);
	task->group.ioprio = piece->space.cursor.request->bio->bi_ioprio;
	if (!piece->space.write) {
		submit(piece, RS_READ_OLD, plan->read, deliver);
	} else if (!plan->read) {
		rs_workspace_xor(&piece->space);
		rs_task_lap(task, RS_PHASE_XOR);
		protect(piece);
	} else if (rs_plan_holds(plan, &task->io->base->geo,
				 rs_setting(task->io->base, RS_OPT_PARITY_SCHEDULE))) {
		submit(piece, RS_HOLD, plan->read, held_update_done);
	} else {
		const u64 hits = piece->caches ? rs_workspace_fetch(&piece->space) : 0;

		if (hits)
			task->outcome.cached = hweight64(hits);
		submit(piece, RS_READ_OLD, plan->read & ~hits, pre_read);
	}
}

/* In the starved worker. */
static void await_memory(struct rs_task *task)
{
	rs_workspace_insist(&rs_piece_of(task)->space);
	rs_task_hand_over(task, RS_WQ_PIECE, begin_accesses);
}

static bool plan_with_parity(struct rs_piece *piece, struct rs_condition *condition)
{
	const struct rs_io *io = piece->task.io;
	struct rs_workspace *space = &piece->space;

	condition->unreadable = condition->absent | piece->excluded |
				rs_members_unreadable(io->members, piece->task.rows);
	if (likely(rs_plan_write(&space->plan, &io->base->geo, space->sectors, condition)))
		return true;

	/* Bad ranges in two members need not share a row, and the repair worker goes by the row. */
	condition->unreadable = condition->absent | piece->excluded;
	return rs_plan_write(&space->plan, &io->base->geo, space->sectors, condition);
}

/*
 * Where a row has lost too many sectors, no parity can be made for a write to one
 * of them.  The data is written all the same, and the parity recorded as bad.
 */
static noinline bool plan_block(struct rs_piece *piece, struct rs_condition *condition)
{
	const struct rs_geometry *geo = &piece->task.io->base->geo;
	struct rs_members *members = piece->task.io->members;
	struct rs_plan *plan = &piece->space.plan;

	/* The next row of the piece may lie beyond a gap. */
	condition->unreadable = condition->absent;
	condition->rows = piece->rest;
	if (!rs_plan_write(plan, geo, piece->space.sectors, condition))
		return false;
	condition->rows = rs_first_block(rs_plan_rows(plan));
	if (plan_with_parity(piece, condition))
		return true;

	/* Rows that are not rebuilt yet could never be read back. */
	condition->skip_parity = true;
	if (!rs_plan_write(plan, geo, piece->space.sectors, condition) ||
	    plan->data & rs_members_lacking(members, condition->rows.end))
		return false;
	for (u64 rest = rs_parity_members(geo, plan->stripe) & ~condition->absent; rest;)
		if (!rs_members_spoil(members, rs_members_at(members, rs_pop_member(&rest)),
				      rs_plan_rows(plan)))
			return false;
	return true;
}

static bool plan_write(struct rs_piece *piece)
{
	struct rs_io *io = piece->task.io;
	struct rs_condition condition = {
		.policy = rs_setting(io->base, RS_OPT_WRITE_POLICY),
		.absent = rs_members_absent(io->members),
		.parity_stale = !rs_metadata_is_consistent(io->meta, piece->task.rows),
		.cached = piece->caches ? rs_tags_hold(&io->base->cache.tags, piece->rest) : 0,
	};

	if (unlikely(READ_ONCE(io->members->failed)))
		return false;
	if (likely(!piece->by_block)) {
		if (likely(plan_with_parity(piece, &condition)))
			return true;
		piece->by_block = true;
		piece->excluded = 0;
	}
	return plan_block(piece, &condition);
}

/* Returns false if only the repair worker can tell what is to be had. */
static bool plan_read(struct rs_piece *piece)
{
	struct rs_io *io = piece->task.io;
	struct rs_workspace *space = &piece->space;

	return io->base->geo.parities && !piece->unread &&
	       rs_metadata_trusts_parity(io->meta, piece->task.rows) &&
	       !rs_members_unsafe(io->members, piece->task.rows) &&
	       rs_plan_read(&space->plan, &io->base->geo, space->sectors,
			    rs_members_unreadable(io->members, piece->task.rows));
}

static void plan_pass(struct rs_task *task)
{
	struct rs_piece *piece = rs_piece_of(task);

	if (!piece->space.write) {
		if (!plan_read(piece)) {
			rs_task_hand_over(task, RS_WQ_REPAIR, read_carefully);
			return;
		}
	} else if (!plan_write(piece)) {
		finish(task, -EIO);
		return;
	}

	task->outcome.method = piece->space.plan.method;
	rs_clip_to_pass(&piece->space.plan, piece->rest.start);
	piece->logged = unlikely(task->io->log->id) && rs_plan_needs_log(&piece->space.plan);
	if (piece->logged)
		rs_clip_to_record(&piece->space.plan);
	if (likely(rs_workspace_get(&piece->space)))
		begin_accesses(task);
	else
		rs_task_hand_over(task, RS_WQ_STARVED, await_memory);
}

void rs_piece_serve(struct rs_task *task)
{
	struct rs_piece *piece = rs_piece_of(task);
	const struct rs_base *base = task->io->base;

	piece->rest =
		piece->in_stream ? rs_touched_rows(&base->geo, piece->space.sectors) : task->rows;
	if (piece->space.write && unlikely(task->unmarked) && !task->io->log->id &&
	    (!rs_setting(base, RS_OPT_FAST_MARKS) ||
	     rs_setting(base, RS_OPT_PARITY_SCHEDULE) == RS_SCHEDULE_HOLD))
		rs_task_mark(task, plan_pass);
	else
		plan_pass(task);
}

static void prefetched(struct rs_task *task)
{
	struct rs_piece *piece = rs_piece_of(task);
	const struct rs_plan *plan = &piece->space.plan;
	const u64 unread = rs_group_failed_reads(&task->group);

	/* A member that failed is asked again, and repaired, if the write needs it. */
	if (!task->group.abandoned)
		rs_workspace_keep(&piece->space, unread);
	task->outcome.prefetched = hweight64(plan->read);
	rs_counter_add(task->io->base->stats.mechanisms + RS_PREFETCH, 1,
		       (u64)task->outcome.prefetched * task->io->base->geo.unit_sectors, 0, unread);
	put_workspace(piece);
	piece->space.write = true;
	rs_task_lap(task, RS_PHASE_READ);
	task->guarded(task);
}

bool rs_piece_prefetch(struct rs_piece *piece, rs_phase_fn next)
{
	struct rs_workspace *space = &piece->space;
	struct rs_io *io = piece->task.io;

	if (!rs_plan_prefetch(&space->plan, &io->base->geo, &io->base->cache.tags, space->sectors,
			      rs_members_unreadable(io->members, piece->task.rows)))
		return false;
	space->write = false;
	if (!rs_workspace_get(space)) {
		space->write = true;
		return false;
	}
	piece->task.guarded = next;
	submit(piece, RS_READ_OLD, space->plan.read, prefetched);
	return true;
}

struct rs_piece *rs_piece_new(const struct rs_cursor *cursor, struct rs_span sectors)
{
	const struct rs_request *lead = cursor->request;
	struct rs_piece *piece = mempool_alloc(&lead->io->pieces, GFP_NOIO);
	const bool write = lead->op == RS_OP_WRITE;
	struct rs_task *task = &piece->task;

	rs_task_init(task, lead->io, lead->id, lead->bio->bi_ioprio, piece->jobs);
	task->group.send = send;
	task->group.done = group_done;
	task->group.pre_reads = write;
	task->group.memory = write && !rs_setting(lead->io->base, RS_OPT_WRITE_COPY) ?
				     RS_MEMORY_BORROWED :
				     RS_MEMORY_OWN;
	/* For a write that fails before it has a plan. */
	task->outcome.method =
		rs_is_mirrored(&lead->io->base->geo) ? RS_METHOD_MIRROR : RS_METHOD_RMW;

	piece->excluded = 0;
	piece->by_block = false;
	piece->caches = write && lead->io->base->cache.tags.slots &&
			!rs_writes_by_the_book(lead->io->base->settings);
	piece->unread = lead->failed_reads;
	piece->flags = lead->bio->bi_opf & RS_PASSED_FLAGS;
	piece->space.io = lead->io;
	piece->space.cursor = *cursor;
	piece->space.sectors = sectors;
	piece->space.write = write;
	return piece;
}
