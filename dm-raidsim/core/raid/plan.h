/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The planner: which rows of which members a request reads and writes.
 *
 * A request is cut into pieces, each a part of one stripe or a run of whole
 * stripes.  A piece is planned as at most three bands, ranges of rows in which
 * the same members take part.  A band that reads parity updates it, and any
 * other makes it afresh from the data.  At level 6 a band may first have to
 * solve for data that it cannot read.
 */
#ifndef RS_CORE_PLAN_H
#define RS_CORE_PLAN_H

#include "hostq.h"
#include "layout.h"

/* Tracepoints carry these values: add new ones at the end. */
enum rs_method {
	RS_METHOD_READ,
	RS_METHOD_DEGRADED_READ,
	RS_METHOD_WRITE, /* level 0 */
	RS_METHOD_MIRROR,
	RS_METHOD_FULL_STRIPE,
	RS_METHOD_RMW,
	RS_METHOD_RECONSTRUCT,
	RS_METHOD_NO_PARITY, /* the stripe has no parity member left */
	RS_METHOD_DISCARD,
	RS_METHOD_WRITE_ZEROES,
	RS_METHODS
};

enum rs_write_policy {
	RS_WRITE_AUTO,
	RS_WRITE_RMW,
	RS_WRITE_RECONSTRUCT,
	RS_WRITE_POLICIES
};

extern const char *const rs_method_names[RS_METHODS];
extern const char *const rs_write_policy_names[RS_WRITE_POLICIES];

#define RS_MAX_BANDS 3

/* What the planner must know of the array, for the rows of one piece. */
struct rs_condition {
	enum rs_write_policy policy;
	u64 absent; /* neither read nor written */
	u64 unreadable; /* written but not read; includes the absent */
	u64 cached; /* members that cost no read */
	bool parity_stale; /* so it is rebuilt from the data, if that can be read */
	bool skip_parity; /* it cannot be made, so only the data is written */
	struct rs_span rows; /* if not empty, the only rows to plan */
};

struct rs_band {
	struct rs_span rows;
	u64 data; /* members on which the piece covers these rows; all, for whole stripes */
	u64 read;
	u64 write;
	u64 solve; /* level 6: the members that are not read, if data is to be worked out */
};

struct rs_plan {
	enum rs_method method;
	u32 stripes;
	u64 stripe; /* the first */
	u64 data, read, write; /* over all bands */
	u32 nr_bands;
	struct rs_band bands[RS_MAX_BANDS]; /* in row order */
};

static inline struct rs_span rs_plan_rows(const struct rs_plan *plan)
{
	return (struct rs_span){ plan->bands[0].rows.start,
				 plan->bands[plan->nr_bands - 1].rows.end };
}

/* Whether its members are held from pre-read to write; see RS_SCHEDULE_HOLD. */
static inline bool rs_plan_holds(const struct rs_plan *plan, const struct rs_geometry *geo,
				 enum rs_parity_schedule schedule)
{
	return schedule == RS_SCHEDULE_HOLD && geo->parities == 1 &&
	       plan->method == RS_METHOD_RMW && plan->read == plan->write;
}

/* Whether its writes go ahead of what is queued. */
static inline bool rs_plan_is_urgent(const struct rs_plan *plan, enum rs_parity_schedule schedule)
{
	return schedule == RS_SCHEDULE_PRIORITY && plan->read;
}

/*
 * Both return false if the members that are left cannot serve the piece.
 * rs_plan_write() takes any level; rs_plan_read() is for those with parity.
 */
bool rs_plan_write(struct rs_plan *plan, const struct rs_geometry *geo, struct rs_span piece,
		   const struct rs_condition *condition);
bool rs_plan_read(struct rs_plan *plan, const struct rs_geometry *geo, struct rs_span piece,
		  u64 unreadable);

/* Drops what lies outside @rows. */
void rs_plan_clip(struct rs_plan *plan, struct rs_span rows);

/* Steps @rows, which starts as { 0, 0 }, through a member's reads or writes. */
bool rs_plan_next_extent(const struct rs_plan *plan, u32 member, bool write, struct rs_span *rows);

#endif
