// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/blkdev.h>

#include "batch.h"
#include "direct.h"
#include "gather.h"

static struct rs_request *request_of(struct rs_task *task)
{
	return container_of(task, struct rs_request, task);
}

static struct rs_request *request_of_volley(struct rs_volley *volley)
{
	return container_of(volley, struct rs_request, task.volley);
}

static void end_request(struct rs_task *task)
{
	struct rs_request *request = request_of(task);

	if (request->op != RS_OP_FLUSH)
		rs_task_report(task, request, request->route.sectors);
	if (unlikely(task->outcome.error))
		request->bio->bi_status = BLK_STS_IOERR;
	bio_endio(request->bio);
}

static void fire(struct rs_request *request, u64 members,
		 void (*send)(struct rs_volley *, struct rs_member *),
		 void (*done)(struct rs_volley *))
{
	struct rs_volley *volley = &request->task.volley;

	volley->send = send;
	volley->done = done;
	rs_volley_open(volley);
	rs_volley_add(volley, members, false);
	rs_volley_put(volley);
}

static void send_data(struct rs_volley *volley, struct rs_member *member)
{
	struct rs_request *request = request_of_volley(volley);
	const struct rs_geometry *geo = &volley->array->geo;
	const struct rs_span share = rs_route_share(&request->route, member->index);
	struct rs_cursor cursor = rs_cursor_at_start(request);
	struct rs_span rows = {};

	if (volley->array->sink) {
		if (rs_next_extent_through(geo, share, member->index, &rows))
			rs_gather_send(&cursor, member, rows);
		return;
	}
	/* Only parity breaks an extent, so the other levels have one. */
	while (rs_next_extent(geo, share, member->index, &rows)) {
		rs_gather_send(&cursor, member, rows);
		if (geo->level != RS_LEVEL_5)
			break;
	}
}

/* Whether every member that a mirror write touches gets all of it, in the task's rows. */
static bool lies_alike(const struct rs_request *request)
{
	const struct rs_geometry *geo = &request->array->geo;
	const struct rs_span sectors = request->sectors;

	return rs_is_mirrored(geo) &&
	       (geo->columns == 1 ||
		sectors.start / geo->unit_sectors == (sectors.end - 1) / geo->unit_sectors);
}

static void send_whole(struct rs_volley *volley, struct rs_member *member)
{
	struct rs_request *request = request_of_volley(volley);

	rs_gather_send_part(request, request->iter, member, request->task.rows.start);
}

static void read_done(struct rs_volley *volley)
{
	struct rs_request *request = request_of_volley(volley);
	const u64 failed = rs_volley_failed_reads(volley);

	if (unlikely(failed)) {
		if (volley->array->geo.level != RS_LEVEL_0) {
			rs_batch_retry_read(request, failed);
			return;
		}
		request->task.outcome.error = -EIO;
	}
	rs_task_lap(&request->task, RS_PHASE_READ);
	end_request(&request->task);
}

static bool route_read(struct rs_request *request)
{
	struct rs_array *array = request->array;
	const struct rs_geometry *geo = &array->geo;
	struct rs_balance *balance = NULL;
	u64 readable = geo->everyone, idle = 0;

	if (rs_is_mirrored(geo) || unlikely(rs_roster_impaired(&array->roster))) {
		const struct rs_span rows = rs_touched_rows(geo, request->sectors);

		readable &= ~rs_roster_unreadable(array, rows);
		/* Copies that may differ must not take turns. */
		if (rs_is_mirrored(geo) && rs_sync_is_consistent(array, rows)) {
			balance = &array->balance;
			idle = rs_direct_idle_members(array,
						      rs_touched_members(geo, request->sectors));
		}
	}
	return rs_route_read(&request->route, geo, readable, idle, balance);
}

static void start_read(struct rs_request *request)
{
	request->task.outcome.method = RS_METHOD_READ;
	if (route_read(request)) {
		fire(request, request->route.front | request->route.back, send_data, read_done);
	} else if (request->array->geo.level != RS_LEVEL_0) {
		rs_batch_add(request);
	} else {
		request->task.outcome.error = -EIO;
		end_request(&request->task);
	}
}

static void end_if_array_stands(struct rs_task *task)
{
	if (READ_ONCE(rs_task_array(task)->roster.failed))
		task->outcome.error = -EIO;
	end_request(task);
}

static void leave(struct rs_task *task)
{
	rs_task_lap(task, RS_PHASE_WRITE);
	if (rs_task_array(task)->geo.level == RS_LEVEL_0)
		end_if_array_stands(task);
	else
		rs_task_leave(task, end_request);
}

static void write_done(struct rs_volley *volley)
{
	leave(container_of(volley, struct rs_task, volley));
}

/* What a member is to discard or zero.  At level 5 that takes in the parity. */
static struct rs_span blank_rows(const struct rs_request *request, u32 index)
{
	const struct rs_geometry *geo = &request->array->geo;
	struct rs_span rows = {};

	if (geo->level == RS_LEVEL_5)
		return request->task.rows;
	rs_next_extent(geo, request->route.sectors, index, &rows);
	return rows;
}

/* A discarded sector may read as anything, which redundancy cannot live with. */
static bool really_discards(const struct rs_request *request)
{
	return request->op == RS_OP_DISCARD && request->array->geo.level == RS_LEVEL_0;
}

static void send_blank(struct rs_volley *volley, struct rs_member *member)
{
	const struct rs_request *request = request_of_volley(volley);
	const struct rs_span rows = blank_rows(request, member->index);
	const blk_opf_t opf = really_discards(request) ?
				      REQ_OP_DISCARD :
				      REQ_OP_WRITE_ZEROES | (request->bio->bi_opf & REQ_NOUNMAP);
	struct bio *bio = rs_access_new(volley, member, opf | (request->bio->bi_opf & REQ_FUA),
					volley->array->data_sector + rows.start, 0);

	bio->bi_iter.bi_size = (rows.end - rows.start) << SECTOR_SHIFT;
	rs_access_submit(bio);
}

/* Some members are zeroed by now, so the others must be too, with plain writes if need be. */
static void zero_by_hand(struct rs_task *task)
{
	const struct rs_request *request = request_of(task);
	struct rs_array *array = request->array;

	for (u64 rest = atomic64_read(&task->volley.failed_others); rest;) {
		struct rs_member *member = rs_roster_member(&array->roster, rs_pop_member(&rest));
		const struct rs_span rows = blank_rows(request, member->index);

		if (blkdev_issue_zeroout(member->dev->bdev, array->data_sector + rows.start,
					 rows.end - rows.start, GFP_NOIO, 0) ||
		    (request->bio->bi_opf & REQ_FUA && blkdev_issue_flush(member->dev->bdev)))
			rs_roster_fail(array, member, "write error");
		else
			rs_roster_fill_holes(array, member, rows);
	}
	leave(task);
}

static void blank_done(struct rs_volley *volley)
{
	struct rs_request *request = request_of_volley(volley);

	if (atomic64_read(&volley->failed_others)) {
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
	struct rs_array *array = request->array;
	const u64 present = array->geo.everyone & ~rs_roster_absent(&array->roster);

	/* The region may not be marked, if the array failed while it waited for that. */
	if (unlikely(READ_ONCE(array->roster.failed))) {
		leave(task);
		return;
	}

	rs_route_write(&request->route, &array->geo, present, &array->balance);
	if (request->op == RS_OP_WRITE)
		fire(request, request->route.front, lies_alike(request) ? send_whole : send_data,
		     write_done);
	else
		fire(request, array->geo.level == RS_LEVEL_5 ? present : request->route.front,
		     send_blank, blank_done);
}

static void start_write(struct rs_request *request, enum rs_method method)
{
	request->task.outcome.method = method;
	if (request->array->geo.level == RS_LEVEL_0)
		write_members(&request->task);
	else
		rs_task_enter(&request->task, request->route.sectors, true, write_members);
}

static void start_discard(struct rs_request *request)
{
	const struct rs_geometry *geo = &request->array->geo;
	struct rs_span *sectors = &request->route.sectors;

	if (geo->level == RS_LEVEL_5) {
		sectors->start = roundup(sectors->start, geo->stripe_sectors);
		sectors->end = rounddown(sectors->end, geo->stripe_sectors);
	}
	if (sectors->start < sectors->end)
		start_write(request, RS_METHOD_DISCARD);
	else
		bio_endio(request->bio);
}

static void flush_done(struct rs_volley *volley)
{
	rs_task_await_metadata(container_of(volley, struct rs_task, volley), end_if_array_stands);
}

static void start_flush(struct rs_request *request)
{
	const struct rs_array *array = request->array;

	request->task.volley.jobs = NULL;
	fire(request, array->geo.everyone & ~rs_roster_absent(&array->roster), rs_access_send_flush,
	     flush_done);
}

void rs_direct_start(struct rs_request *request)
{
	rs_task_init(&request->task, request, request->jobs);
	request->route.sectors = request->sectors;

	switch (request->op) {
	case RS_OP_READ:
		start_read(request);
		break;
	case RS_OP_WRITE:
		start_write(request, request->array->geo.level == RS_LEVEL_0 ? RS_METHOD_WRITE :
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
