// SPDX-License-Identifier: GPL-2.0-or-later
/* A piece's way to its plan: the range lock, and combining with those that wait for it. */
#include "sim/engine.h"

static bool opens_stripe(const struct engine *engine, const struct sim_piece *piece)
{
	return piece->in_stream && rs_opens_stripe(&engine->array->geo, piece->route.sectors);
}

static void claim_freed(struct rs_range *range, void *context)
{
	struct sim_piece *piece = container_of(range, struct sim_piece, range);
	struct engine *engine = context;

	if (!--piece->waiting)
		piece_queue_add(&engine->granted, piece);
}

static void take_sequels(struct engine *engine, struct sim_piece *piece)
{
	struct sim_request *last = piece->request;
	struct rs_range *range;

	while (piece->range.kind && (range = rs_claim_find_sequel(&piece->range))) {
		struct sim_piece *sequel = container_of(range, struct sim_piece, range);

		rs_claim_withdraw(&range->claims[0], claim_freed, engine);
		while (last->sectors.end < range->sectors.start)
			last = last->next;
		last->next = sequel->request;
		piece->range.sectors.end = range->sectors.end;
		piece->route.sectors.end = range->sectors.end;
		pool_give(&engine->pieces, sequel);
	}
}

void lock_gathered(struct engine *engine, struct sim_piece *piece)
{
	take_sequels(engine, piece);
	rs_stream_gathered(&engine->streams, &engine->array->geo, piece->route.sectors);
	piece_serve(engine, piece);
}

static bool prefetches(struct engine *engine, struct sim_piece *piece)
{
	return opens_stripe(engine, piece) && piece_prefetch(engine, piece);
}

static void linger(struct engine *engine, struct sim_piece *piece)
{
	piece->linger_ns = engine->now_ns + RS_LINGER_NS;
	piece_queue_add(&engine->lingering, piece);
}

static void entered(struct engine *engine, struct sim_piece *piece)
{
	take_sequels(engine, piece);
	if (piece->range.kind && engine->streams.deep && opens_stripe(engine, piece))
		linger(engine, piece);
	else if (!prefetches(engine, piece))
		piece_serve(engine, piece);
}

static void lingered(struct engine *engine, struct sim_piece *piece)
{
	const u64 end = piece->route.sectors.end;

	take_sequels(engine, piece);
	if (piece->route.sectors.end > end && ++piece->lingers < RS_MAX_LINGERS &&
	    opens_stripe(engine, piece))
		linger(engine, piece);
	else if (!prefetches(engine, piece))
		lock_gathered(engine, piece);
}

void lock_end_lingering(struct engine *engine)
{
	lingered(engine, piece_queue_pop(&engine->lingering));
}

static void nudge(struct engine *engine, const struct rs_range *waiter)
{
	struct piece_queue all = engine->lingering, woken = {};
	struct sim_piece *piece;

	engine->lingering.first = NULL;
	while ((piece = piece_queue_pop(&all))) {
		const bool blocks = rs_ranges_conflict(&piece->range, waiter);

		piece_queue_add(blocks ? &woken : &engine->lingering, piece);
	}
	while ((piece = piece_queue_pop(&woken)))
		lingered(engine, piece);
}

void lock_acquire(struct engine *engine, struct sim_piece *piece)
{
	const struct rs_geometry *geo = &engine->array->geo;
	const struct rs_span sectors = piece->route.sectors;
	struct rs_range *range = &piece->range;
	u32 buckets[2];

	range->span =
		piece->in_stream ? rs_stream_lock_span(&engine->streams, geo, sectors) : sectors;
	range->span = rs_lock_span(geo, range->span);
	range->shared = !piece->request->what.write;
	range->sectors = sectors;
	rs_find_buckets(engine->zone_shift, range->span, buckets);
	piece->nr_claims = buckets[0] == buckets[1] ? 1 : 2;
	range->kind = engine->array->combines && !range->shared && piece->nr_claims == 1;
	piece->waiting = 0;
	piece->lingers = 0;
	for (u32 i = 0; i < piece->nr_claims; i++)
		piece->waiting += rs_claim_stake(&engine->claims[buckets[i]], range, i);

	if (!piece->waiting)
		entered(engine, piece);
	else if (range->kind && piece->in_stream && rs_is_stripe_edge(geo, sectors.end))
		nudge(engine, range);
}

void lock_release(struct engine *engine, struct sim_piece *piece)
{
	for (u32 i = 0; i < piece->nr_claims; i++)
		rs_claim_withdraw(&piece->range.claims[i], claim_freed, engine);
	while ((piece = piece_queue_pop(&engine->granted)))
		entered(engine, piece);
}
