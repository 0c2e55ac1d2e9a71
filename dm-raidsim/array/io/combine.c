// SPDX-License-Identifier: GPL-2.0-or-later
#include "combine.h"
#include "compat.h"

static bool opens_stripe(const struct rs_piece *piece)
{
	return piece->in_stream &&
	       rs_opens_stripe(&piece->task.io->base->geo, piece->space.sectors);
}

/* They meet inside a stripe, and so between two runs of requests. */
static void take_over(struct rs_piece *piece, struct rs_piece *sequel, struct rs_request **last)
{
	const struct rs_span sectors = sequel->space.sectors;
	struct rs_io *io = piece->task.io;

	while ((*last)->sectors.end < sectors.start)
		*last = (*last)->next;
	WRITE_ONCE((*last)->next, sequel->space.cursor.request);
	piece->space.sectors.end = sectors.end;
	piece->flags |= sequel->flags;
	piece->task.outcome.combined++;
	rs_counter_add(io->base->stats.mechanisms + RS_COMBINE, 1, sectors.end - sectors.start, 0,
		       false);
	mempool_free(sequel, &io->pieces);
}

/* Returns false if the piece now lingers, and so may be running elsewhere. */
static bool take_sequels(struct rs_piece *piece, bool may_linger)
{
	struct rs_request *last = piece->space.cursor.request;

	for (;;) {
		struct hrtimer *linger = may_linger && opens_stripe(piece) ? &piece->linger : NULL;
		struct rs_lock *sequel = rs_lock_take_sequel(&piece->task.io->base->locks,
							     &piece->task.lock, linger);

		if (!sequel)
			return !linger;
		take_over(piece, container_of(sequel, struct rs_piece, task.lock), &last);
	}
}

static void gathered(struct rs_task *task)
{
	struct rs_piece *piece = rs_piece_of(task);

	if (task->lock.range.kind)
		take_sequels(piece, false);
	rs_stream_gathered(&task->io->streams, &task->io->base->geo, piece->space.sectors);
	rs_piece_serve(task);
}

static bool prefetches(struct rs_piece *piece)
{
	return opens_stripe(piece) && rs_piece_prefetch(piece, gathered);
}

static void go_on(struct rs_piece *piece)
{
	if (!prefetches(piece))
		rs_piece_serve(&piece->task);
}

static void lingered(struct rs_task *task)
{
	struct rs_piece *piece = rs_piece_of(task);
	const u64 end = piece->space.sectors.end;

	take_sequels(piece, false);
	if (piece->space.sectors.end > end && ++piece->lingers < RS_MAX_LINGERS &&
	    !take_sequels(piece, true))
		return;
	rs_task_lap(task, RS_PHASE_LOCK);
	if (!prefetches(piece))
		gathered(task);
}

static enum hrtimer_restart time_is_up(struct hrtimer *timer)
{
	rs_task_wake(&container_of(timer, struct rs_piece, linger)->task);
	return HRTIMER_NORESTART;
}

static void entered(struct rs_task *task)
{
	struct rs_piece *piece = rs_piece_of(task);
	const struct rs_range *range = &task->lock.range;
	const bool may_linger = opens_stripe(piece) && READ_ONCE(task->io->streams.deep);

	/* A write that joins the queue just now is simply not combined. */
	if (!range->kind || (!piece->in_stream && !data_race(range->claims[0].younger))) {
		go_on(piece);
		return;
	}
	if (may_linger) {
		hrtimer_setup(&piece->linger, time_is_up, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
		task->next = lingered;
		piece->lingers = 0;
	}
	if (take_sequels(piece, may_linger))
		go_on(piece);
}

void rs_combine_start(struct rs_piece *piece, bool combines, bool in_stream)
{
	const struct rs_geometry *geo = &piece->task.io->base->geo;
	const struct bio *bio = piece->space.cursor.request->bio;
	struct rs_span sectors = piece->space.sectors;
	struct rs_lock *lock = &piece->task.lock;

	piece->in_stream = in_stream && piece->caches;
	if (combines) {
		lock->range.kind = bio->bi_ioprio << 2 | (bio->bi_opf & REQ_FUA ? 2 : 1);
		lock->range.sectors = sectors;
		lock->fills_stripe = in_stream && rs_is_stripe_edge(geo, sectors.end);
		lock->linger = NULL;
	}
	if (piece->in_stream)
		sectors = rs_stream_lock_span(&piece->task.io->streams, geo, sectors);
	rs_task_enter(&piece->task, sectors, piece->space.write,
		      combines ? entered : rs_piece_serve);
}
