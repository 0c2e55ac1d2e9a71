/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Sequential writes that arrive one by one.  Their pieces lock whole stripes, so that
 * those which wait can be combined.  The piece that opens a stripe waits a moment for
 * the rest of it, if that has paid before.  Otherwise it reads the rest into the stripe
 * cache, and the writes that follow need no pre-reads.  If so few of those are outstanding
 * that they seldom share a row, they lock their own rows and go out side by side.
 */
#ifndef RS_CORE_STREAM_H
#define RS_CORE_STREAM_H

#include "tags.h"

#define RS_STREAM_BITS 6
#define RS_LINGER_NS (500 * RS_US)
/* The wait is renewed while writes keep coming, but a paced stream must not hold it for long. */
#define RS_MAX_LINGERS 8

/* These are hints, and need no lock. */
struct rs_streams {
	/* Twice where a write ended, plus 1 if it followed another. */
	u64 ends[1 << RS_STREAM_BITS];
	/* Of the last stripe that was opened, and had to wait: */
	bool deep; /* it filled up meanwhile */
	bool shallow; /* it gathered a unit and a half at most */
};

static inline bool rs_writes_combine(const struct rs_geometry *geo, const u64 settings[RS_SETTINGS])
{
	return geo->parities && READ_ONCE(settings[RS_OPT_WRITE_COMBINE]) &&
	       !rs_writes_by_the_book(settings);
}

static inline u64 *rs_stream_end(struct rs_streams *streams, u64 sector)
{
	return &streams->ends[sector * 0x9e3779b97f4a7c15ULL >> (64 - RS_STREAM_BITS)];
}

/* Notes a write.  Returns whether it is at least the third in a row, and the cache can serve it. */
static inline bool rs_stream_note(struct rs_streams *streams, const struct rs_geometry *geo,
				  const struct rs_tags *cache, struct rs_span sectors)
{
	const u64 before = READ_ONCE(*rs_stream_end(streams, sectors.start));
	const bool follows = before / 2 == sectors.start;

	WRITE_ONCE(*rs_stream_end(streams, sectors.end), 2 * sectors.end + follows);
	return follows && before % 2 &&
	       geo->unit_sectors <= min_t(u64, RS_PIECE_ROWS, (u64)cache->slots * RS_BLOCK_ROWS);
}

/* A piece, widened to whole stripes. */
static inline struct rs_span rs_stream_span(const struct rs_geometry *geo, struct rs_span piece)
{
	u32 offset;

	div_u64_rem(piece.start, geo->stripe_sectors, &offset);
	piece.start -= offset;
	piece.end = max(piece.end, piece.start + geo->stripe_sectors);
	return piece;
}

static inline bool rs_is_stripe_edge(const struct rs_geometry *geo, u64 sector)
{
	u32 offset;

	div_u64_rem(sector, geo->stripe_sectors, &offset);
	return !offset;
}

/* Whether a piece starts a stripe, and does not fill it. */
static inline bool rs_opens_stripe(const struct rs_geometry *geo, struct rs_span piece)
{
	return piece.end - piece.start < geo->stripe_sectors && rs_is_stripe_edge(geo, piece.start);
}

/* The sectors whose rows a stream's piece locks. */
static inline struct rs_span rs_stream_lock_span(const struct rs_streams *streams,
						 const struct rs_geometry *geo,
						 struct rs_span piece)
{
	if (READ_ONCE(streams->shallow) && !rs_is_stripe_edge(geo, piece.start))
		return piece;
	return rs_stream_span(geo, piece);
}

/* A piece that opened a stripe has waited, and taken over the writes that came meanwhile. */
static inline void rs_stream_gathered(struct rs_streams *streams, const struct rs_geometry *geo,
				      struct rs_span piece)
{
	const u64 sectors = piece.end - piece.start;

	WRITE_ONCE(streams->deep, sectors >= geo->stripe_sectors);
	WRITE_ONCE(streams->shallow, 2 * sectors <= 3ULL * geo->unit_sectors);
}

/* Plans the prefetch of such a piece.  Returns false if there is nothing to read. */
static inline bool rs_plan_prefetch(struct rs_plan *plan, const struct rs_geometry *geo,
				    const struct rs_tags *cache, struct rs_span piece,
				    u64 unreadable)
{
	const struct rs_span stripe = rs_stream_span(geo, piece);
	const struct rs_span rows = rs_touched_rows(geo, stripe);
	const u64 number = div_u64(rows.start, geo->unit_sectors);
	u64 read = geo->everyone;

	/* With a column lost, the others are written by read-modify-write. */
	if (!(unreadable & ~rs_parity_members(geo, number)))
		read = rs_touched_members(geo, (struct rs_span){ piece.end, stripe.end });
	read &= ~unreadable & ~rs_tags_hold(cache, rows);
	*plan = (struct rs_plan){
		.stripes = 1,
		.stripe = number,
		.data = read,
		.read = read,
		.nr_bands = 1,
		.bands = { { .rows = rows, .data = read, .read = read } },
	};
	return read && rs_parity_members(geo, number) & ~unreadable;
}

#endif
