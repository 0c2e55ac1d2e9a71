// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/blkdev.h>

#include "batch.h"
#include "direct.h"
#include "gather.h"

static struct rs_request *request_of(struct rs_task *task)
{
	return container_of(task, struct rs_request, task);
}

static struct rs_request *request_of_group(struct rs_io_group *group)
{
	return container_of(group, struct rs_request, task.group);
}

static void end_request(struct rs_task *task)
{
	struct rs_request *request = request_of(task);

	if (request->op != RS_OP_FLUSH)
		request->latency_ns = rs_task_report(task, request->id, request->start_ns,
						     request->route.sectors);
	if (unlikely(task->outcome.error))
		request->bio->bi_status = errno_to_blk_status(task->outcome.error);
	bio_endio(request->bio);
}

static void submit(struct rs_request *request, u64 members,
		   void (*send)(struct rs_io_group *, struct rs_member *),
		   void (*done)(struct rs_io_group *))
{
	struct rs_io_group *group = &request->task.group;

	group->send = send;
	group->done = done;
	rs_group_open(group);
	rs_group_add(group, members, false);
	rs_group_put(group);
}

static void send_data(struct rs_io_group *group, struct rs_member *member)
{
	struct rs_request *request = request_of_group(group);
	const struct rs_geometry *geo = &request->io->base->geo;
	const struct rs_span share = rs_route_share(&request->route, member->index);
	struct rs_cursor cursor = rs_cursor_at_start(request);
	struct rs_span rows = {};

	if (request->io->sink) {
		if (rs_next_extent_through(geo, share, member->index, &rows))
			rs_gather_send(&cursor, member, rows);
		return;
	}
	/* Only parity breaks an extent, so the other levels have one. */
	while (rs_next_extent(geo, share, member->index, &rows)) {
		rs_gather_send(&cursor, member, rows);
		if (!geo->parities)
			break;
	}
}

/* Whether every member that a mirror write touches gets all of it, in the task's rows. */
static bool lies_alike(const struct rs_request *request)
{
	const struct rs_geometry *geo = &request->io->base->geo;
	const struct rs_span sectors = request->sectors;

	return rs_is_mirrored(geo) &&
	       (geo->columns == 1 ||
		sectors.start / geo->unit_sectors == (sectors.end - 1) / geo->unit_sectors);
}

static void send_whole(struct rs_io_group *group, struct rs_member *member)
{
	struct rs_request *request = request_of_group(group);

	rs_gather_send_part(request, request->iter, member, request->task.rows.start);
}

static void read_done(struct rs_io_group *group)
{
	struct rs_request *request = request_of_group(group);
	const u64 failed = rs_group_failed_reads(group);

	if (unlikely(failed || group->refused)) {
		if (request->io->base->geo.level != RS_LEVEL_0) {
			rs_batch_retry(request, failed);
			return;
		}
		request->task.outcome.error = failed ? -EIO : -EINVAL;
	}
	rs_task_lap(&request->task, RS_PHASE_READ);
	end_request(&request->task);
}

static bool route_read(struct rs_request *request)
{
	struct rs_io *io = request->io;
	const struct rs_geometry *geo = &io->base->geo;
	struct rs_balance *balance = NULL;
	u64 readable = geo->everyone, idle = 0;

	if (rs_is_mirrored(geo) || unlikely(rs_members_impaired(io->members))) {
		const struct rs_span rows = rs_touched_rows(geo, request->sectors);

		readable &= ~rs_members_unreadable(io->members, rows);
		/* Copies that may differ must not take turns. */
		if (rs_is_mirrored(geo) && rs_metadata_is_consistent(io->meta, rows)) {
			balance = &io->members->balance;
			idle = rs_direct_idle_members(io,
						      rs_touched_members(geo, request->sectors));
		}
	}
	return rs_route_read(&request->route, geo, readable, idle, balance);
}

static void start_read(struct rs_request *request)
{
	request->task.outcome.method = RS_METHOD_READ;
	if (route_read(request)) {
		submit(request, request->route.front | request->route.back, send_data, read_done);
	} else if (request->io->base->geo.level != RS_LEVEL_0) {
		rs_batch_add(request);
	} else {
		request->task.outcome.error = -EIO;
		end_request(&request->task);
	}
}

static void end_if_array_stands(struct rs_task *task)
{
	if (READ_ONCE(task->io->members->failed))
		task->outcome.error = -EIO;
	end_request(task);
}

/* Some copies may have taken the write, so all must: a piece makes its own pages. */
static void write_again(struct rs_task *task)
{
	rs_batch_retry(request_of(task), 0);
}

static void leave(struct rs_task *task)
{
	rs_task_lap(task, RS_PHASE_WRITE);
	if (task->io->base->geo.level != RS_LEVEL_0) {
		rs_task_leave(task, unlikely(task->group.refused) ? write_again : end_request);
		return;
	}
	if (unlikely(task->group.refused))
		task->outcome.error = -EINVAL;
	rs_metadata_after_write(task->io->meta);
	rs_task_await_metadata(task, end_if_array_stands);
}

static void write_done(struct rs_io_group *group)
{
	leave(container_of(group, struct rs_task, group));
}

/* What a member is to discard or zero.  That takes in any parity. */
static struct rs_span blank_rows(const struct rs_request *request, u32 index)
{
	const struct rs_geometry *geo = &request->io->base->geo;
	struct rs_span rows = {};

	if (geo->parities)
		return request->task.rows;
	rs_next_extent(geo, request->route.sectors, index, &rows);
	return rows;
}

/* A discarded sector may read as anything, which redundancy cannot live with. */
static bool really_discards(const struct rs_request *request)
{
	return request->op == RS_OP_DISCARD && request->io->base->geo.level == RS_LEVEL_0;
}

static void send_blank(struct rs_io_group *group, struct rs_member *member)
{
	const struct rs_request *request = request_of_group(group);
	const struct rs_span rows = blank_rows(request, member->index);
	const blk_opf_t opf = really_discards(request) ?
				      REQ_OP_DISCARD :
				      REQ_OP_WRITE_ZEROES | (request->bio->bi_opf & REQ_NOUNMAP);
	struct bio *bio = rs_access_new(group, member, opf | (request->bio->bi_opf & REQ_FUA),
					request->io->base->data_sector + rows.start, 0);

	bio->bi_iter.bi_size = (rows.end - rows.start) << SECTOR_SHIFT;
	rs_access_submit(bio);
}

/* Some members are zeroed by now, so the others must be too, with plain writes if need be. */
static void zero_by_hand(struct rs_task *task)
{
	const struct rs_request *request = request_of(task);
	struct rs_io *io = request->io;

	for (u64 rest = atomic64_read(&task->group.failed_others); rest;) {
		struct rs_member *member = rs_members_at(io->members, rs_pop_member(&rest));
		const struct rs_span rows = blank_rows(request, member->index);

		if (rs_member_failed(member))
			continue;
		if (request->op == RS_OP_DISCARD)
			WRITE_ONCE(io->zeroing_refused, true);
		if (blkdev_issue_zeroout(member->dev->bdev, io->base->data_sector + rows.start,
					 rows.end - rows.start, GFP_NOIO, 0) ||
		    (request->bio->bi_opf & REQ_FUA && blkdev_issue_flush(member->dev->bdev)))
			rs_members_write_error(io->members, member, rows, "write error");
		else
			rs_members_clear_bad(io->members, member, rows);
	}
	leave(task);
}

static void blank_done(struct rs_io_group *group)
{
	struct rs_request *request = request_of_group(group);

	if (atomic64_read(&group->failed_others)) {
		if (!really_discards(request)) {
			rs_task_hand_over(&request->task, RS_WQ_REPAIR, zero_by_hand);
			return;
		}
		request->task.outcome.error = -EIO;
	}
	leave(&request->task);
}

static void write_members(struct rs_task *task)
{
	struct rs_request *request = request_of(task);
	struct rs_io *io = request->io;
	const u64 present = io->base->geo.everyone & ~rs_members_absent(io->members);

	/* The region may not be marked, if the array failed while it waited for that. */
	if (unlikely(READ_ONCE(io->members->failed))) {
		leave(task);
		return;
	}

	rs_route_write(&request->route, &io->base->geo, present, &io->members->balance);
	if (request->op == RS_OP_WRITE)
		submit(request, request->route.front, lies_alike(request) ? send_whole : send_data,
		       write_done);
	else
		submit(request, io->base->geo.parities ? present : request->route.front, send_blank,
		       blank_done);
}

static void entered(struct rs_task *task)
{
	if (task->io->base->geo.parities)
		rs_stripe_cache_forget(&task->io->base->cache, task->rows);
	rs_task_mark(task, write_members);
}

static void start_write(struct rs_request *request, enum rs_method method)
{
	request->task.outcome.method = method;
	if (request->io->base->geo.level == RS_LEVEL_0) {
		rs_metadata_before_write(request->io->meta);
		write_members(&request->task);
	} else {
		rs_task_enter(&request->task, request->route.sectors, true, entered);
	}
}

static void start_discard(struct rs_request *request)
{
	const struct rs_geometry *geo = &request->io->base->geo;
	struct rs_span *sectors = &request->route.sectors;

	if (geo->parities) {
		sectors->start = roundup(sectors->start, geo->stripe_sectors);
		sectors->end = rounddown(sectors->end, geo->stripe_sectors);
	}
	if (sectors->start < sectors->end && !READ_ONCE(request->io->zeroing_refused))
		start_write(request, RS_METHOD_DISCARD);
	else
		bio_endio(request->bio);
}

static void flush_done(struct rs_io_group *group)
{
	rs_task_await_metadata(container_of(group, struct rs_task, group), end_if_array_stands);
}

static void start_flush(struct rs_request *request)
{
	const struct rs_io *io = request->io;

	request->task.group.jobs = NULL;
	submit(request, io->base->geo.everyone & ~rs_members_absent(io->members),
	       rs_access_send_flush, flush_done);
}

void rs_direct_start(struct rs_request *request)
{
	rs_task_init(&request->task, request->io, request->id, request->bio->bi_ioprio,
		     request->jobs);
	request->route.sectors = request->sectors;

	switch (request->op) {
	case RS_OP_READ:
		start_read(request);
		break;
	case RS_OP_WRITE:
		start_write(request, request->io->base->geo.level == RS_LEVEL_0 ? RS_METHOD_WRITE :
										  RS_METHOD_MIRROR);
		break;
	case RS_OP_DISCARD:
		start_discard(request);
		break;
	case RS_OP_WRITE_ZEROES:
		start_write(request, RS_METHOD_WRITE_ZEROES);
		break;
	default:
		start_flush(request);
	}
}
