// SPDX-License-Identifier: GPL-2.0-or-later
#include "sim/engine.h"

/* After those that it ties with, so that writes to one place keep their order. */
static void add_to_batch(struct engine *engine, struct sim_request *request)
{
	const bool sorts = rs_batch_merges(&engine->array->geo, engine->array->write_merge);
	struct sim_request **link = engine->batch ? &engine->batch_last->next : &engine->batch;

	if (sorts && engine->batch && engine->batch_last->sectors.start > request->sectors.start)
		for (link = &engine->batch; (*link)->sectors.start <= request->sectors.start;)
			link = &(*link)->next;
	request->next = *link;
	*link = request;
	if (!request->next)
		engine->batch_last = request;
}

static void map(struct engine *engine, struct sim_request *request, struct rs_span sectors)
{
	request->sectors = sectors;
	request->pieces = 0;
	request->whole->parts++;
	if (!piece_start_direct(engine, request))
		add_to_batch(engine, request);
}

void request_submit(struct engine *engine, struct sim_request *request)
{
	const struct source_request *what = &request->what;
	const u64 end = (what->offset_bytes + what->bytes + SECTOR_BYTES - 1) / SECTOR_BYTES;
	u64 start = what->offset_bytes / SECTOR_BYTES;

	request->whole = request;
	request->parts = 0;
	while (end - start > engine->max_request_sectors) {
		struct sim_request *head = pool_take(&engine->requests, sizeof(*head));
		const u64 cut = start + rs_long_request_head(&engine->array->geo, start);

		*head = *request;
		map(engine, head, (struct rs_span){ start, cut });
		start = cut;
	}
	map(engine, request, (struct rs_span){ start, end });
}

/* Starts the pieces of the requests from @request on, which together cover @rest. */
static void cut(struct engine *engine, struct sim_request *request, struct rs_span rest)
{
	const bool in_stream =
		engine->array->combines && request->what.write &&
		rs_stream_note(&engine->streams, &engine->array->geo, &engine->cache, rest);

	while (rest.start < rest.end) {
		const u64 end = rs_piece_end(&engine->array->geo, rest);

		piece_start(engine, request, (struct rs_span){ rest.start, end }, in_stream);
		for (; request->sectors.end < end; request = request->next)
			request->pieces++;
		request->pieces++;
		if (request->sectors.end == end)
			request = request->next;
		rest.start = end;
	}
}

void request_end_batch(struct engine *engine)
{
	const bool merges = rs_batch_merges(&engine->array->geo, engine->array->write_merge);

	while (engine->batch) {
		struct sim_request *first = engine->batch, *last = first;

		while (merges && last->next &&
		       rs_requests_merge(last->sectors, last->next->sectors,
					 last->what.write && last->next->what.write))
			last = last->next;
		engine->batch = last->next;
		cut(engine, first, (struct rs_span){ first->sectors.start, last->sectors.end });
	}
}

struct sim_request *request_piece_done(struct engine *engine, struct sim_request *request)
{
	struct sim_request *whole = request->whole;

	if (--request->pieces)
		return NULL;
	if (request != whole)
		pool_give(&engine->requests, request);
	return --whole->parts ? NULL : whole;
}
