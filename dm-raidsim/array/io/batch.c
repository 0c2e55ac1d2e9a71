// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/blkdev.h>
#include <linux/list_sort.h>
#include <linux/slab.h>

#include "batch.h"
#include "combine.h"

/* The requests that one task has submitted under its plug. */
struct plugged {
	struct blk_plug_cb callback;
	struct llist_node *newest, *oldest;
	bool first; /* no older callback is kept waiting if ours sleeps */
};

static void hand_to_worker(struct rs_io *io, struct llist_node *newest, struct llist_node *oldest)
{
	struct rs_batch *batch = raw_cpu_ptr(io->batches);

	if (llist_add_batch(newest, oldest, &batch->requests))
		queue_work(io->base->wq[RS_WQ_BATCH], &batch->work);
}

static bool merges(const struct rs_io *io)
{
	return rs_batch_merges(&io->base->geo, rs_setting(io->base, RS_OPT_WRITE_MERGE));
}

static struct rs_request *request_at(const struct list_head *link)
{
	return list_entry(link, struct rs_request, sorted);
}

static int compare_starts(void *unused, const struct list_head *a, const struct list_head *b)
{
	return request_at(a)->sectors.start > request_at(b)->sectors.start;
}

static bool continues(const struct rs_request *request, const struct rs_request *next)
{
	return rs_requests_merge(request->sectors, next->sectors,
				 request->op == RS_OP_WRITE && next->op == RS_OP_WRITE) &&
	       !((request->bio->bi_opf ^ next->bio->bi_opf) & REQ_FUA) &&
	       request->bio->bi_ioprio == next->bio->bi_ioprio;
}

/* A request must not end before its last piece has been started. */
static u32 count_pieces(const struct rs_geometry *geo, struct rs_span *rest, u64 *piece_end,
			const struct rs_request *request)
{
	u32 pieces = *piece_end > request->sectors.start;

	while (*piece_end < request->sectors.end) {
		*piece_end = rs_piece_end(geo, *rest);
		rest->start = *piece_end;
		pieces++;
	}
	return pieces;
}

/* Starts the pieces of the requests from @first on, which together cover @sectors. */
static void cut(struct rs_request *first, struct rs_span sectors)
{
	const struct rs_base *base = first->io->base;
	const struct rs_geometry *geo = &base->geo;
	const bool combines = first->op == RS_OP_WRITE && rs_writes_combine(geo, base->settings);
	const bool in_stream =
		combines && rs_stream_note(&first->io->streams, geo, &base->cache.tags, sectors);
	struct rs_cursor cursor = rs_cursor_at_start(first);
	struct rs_span rest = sectors;
	u64 piece_end = sectors.start;

	for (struct rs_request *request = first; request; request = request->next)
		atomic_set(&request->pieces, count_pieces(geo, &rest, &piece_end, request));

	while (sectors.start < sectors.end) {
		const struct rs_span piece = { sectors.start, rs_piece_end(geo, sectors) };
		const struct rs_cursor start = cursor;

		/* Move on first: the piece may end the requests that the cursor passes. */
		if (piece.end < sectors.end)
			rs_cursor_seek(&cursor, piece.end);
		rs_combine_start(rs_piece_new(&start, piece), combines, in_stream);
		sectors.start = piece.end;
		cond_resched();
	}
}

static void start_run(struct list_head *requests, bool merge)
{
	struct rs_request *first = request_at(requests->next), *last = first;

	for (;;) {
		list_del(&last->sorted);
		if (!merge || list_empty(requests) || !continues(last, request_at(requests->next)))
			break;
		last->next = request_at(requests->next);
		last = last->next;
	}
	last->next = NULL;
	cut(first, (struct rs_span){ first->sectors.start, last->sectors.end });
}

static void serve_batch(struct work_struct *work)
{
	struct rs_batch *batch = container_of(work, struct rs_batch, work);
	struct rs_request *request;
	struct blk_plug plug;
	LIST_HEAD(requests);
	bool merge = false;

	llist_for_each_entry(request, llist_del_all(&batch->requests), batched) {
		list_add(&request->sorted, &requests);
		merge = merges(request->io);
	}
	if (merge && !list_is_singular(&requests))
		list_sort(NULL, &requests, compare_starts);

	blk_start_plug(&plug);
	while (!list_empty(&requests))
		start_run(&requests, merge);
	blk_finish_plug(&plug);
}

/*
 * A lone request is not worth waking a worker for, if its submitter can do all
 * that a worker does: sleep, and have its bios go out at once.  From 6.10 on,
 * one who has no plug is lent one, and unplugs just after our ->submit_bio has
 * returned.  current->bio_list is then still set, but if it is empty nothing
 * depends on it.  This does not recurse, since the plug lasts until we return.
 */
static bool serve_in_submitter(struct rs_request *request)
{
	struct bio_list *deferred = current->bio_list;

	if (deferred && !(bio_list_empty(&deferred[0]) && bio_list_empty(&deferred[1])))
		return false;

	current->bio_list = NULL;
	request->next = NULL;
	cut(request, request->sectors);
	current->bio_list = deferred;
	return true;
}

static void unplug(struct blk_plug_cb *callback, bool from_schedule)
{
	struct plugged *plugged = container_of(callback, struct plugged, callback);

	if (from_schedule || !plugged->first || plugged->newest != plugged->oldest ||
	    !serve_in_submitter(llist_entry(plugged->newest, struct rs_request, batched)))
		hand_to_worker(callback->data, plugged->newest, plugged->oldest);
	kfree(plugged);
}

void rs_batch_add(struct rs_request *request)
{
	struct blk_plug_cb *callback =
		blk_check_plugged(unplug, request->io, sizeof(struct plugged));
	struct plugged *plugged;

	request->failed_reads = 0;
	if (!callback) {
		hand_to_worker(request->io, &request->batched, &request->batched);
		return;
	}

	plugged = container_of(callback, struct plugged, callback);
	request->batched.next = plugged->newest;
	plugged->newest = &request->batched;
	if (!plugged->oldest) {
		plugged->oldest = &request->batched;
		plugged->first = list_is_singular(&current->plug->cb_list);
	}
}

void rs_batch_retry(struct rs_request *request, u64 failed_reads)
{
	request->failed_reads = failed_reads;
	hand_to_worker(request->io, &request->batched, &request->batched);
}

int rs_batches_init(struct rs_io *io)
{
	int cpu;

	io->batches = alloc_percpu(struct rs_batch);
	if (!io->batches)
		return -ENOMEM;
	for_each_possible_cpu(cpu)
		INIT_WORK(&per_cpu_ptr(io->batches, cpu)->work, serve_batch);
	return 0;
}
