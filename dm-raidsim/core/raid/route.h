/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Which members serve a request that needs no parity work: any healthy read,
 * and writes at the levels without parity.
 */
#ifndef RS_CORE_ROUTE_H
#define RS_CORE_ROUTE_H

#include "layout.h"

enum rs_read_policy {
	RS_READ_NEAREST, /* an idle copy, and then the nearest head (Chen) */
	RS_READ_SPLIT, /* half of the request from each side (Lebrecht) */
	RS_READ_ROUND_ROBIN,
	RS_READ_FASTEST, /* by measured latency */
	RS_READ_POLICIES
};

extern const char *const rs_read_policy_names[RS_READ_POLICIES];

/* Hints only: CPUs update them with no lock, and a lost update costs a seek. */
struct rs_balance {
	enum rs_read_policy policy;
	u32 turn;
	u64 head_row[RS_MAX_MEMBERS]; /* where the access last routed to a member ends */
	u64 latency_ns[RS_MAX_MEMBERS]; /* a running mean of its reads */
	u64 spared_ns[RS_MAX_MEMBERS]; /* what the reads took that it was passed over for */
};

/* The members in @front serve @sectors up to @split, those in @back the rest. */
struct rs_route {
	struct rs_span sectors;
	u64 split;
	u64 front;
	u64 back;
};

static inline void rs_balance_note_read(struct rs_balance *balance, u32 member, u64 latency_ns)
{
	if (balance->policy == RS_READ_FASTEST)
		balance->latency_ns[member] = (3 * balance->latency_ns[member] + latency_ns) / 4;
}

/* Chooses among @copies, at least one, for a read of @rows within one unit. */
u32 rs_pick_copy(struct rs_balance *balance, u64 copies, u64 idle, struct rs_span rows);

/*
 * Routes a read of route->sectors.  Returns false if some of its data is on no
 * member in @readable.  @idle need only be right for the members it touches.
 * With no @balance, the lowest readable copy serves.
 */
bool rs_route_read(struct rs_route *route, const struct rs_geometry *geo, u64 readable, u64 idle,
		   struct rs_balance *balance);

/* Routes a write of route->sectors to all its copies among @present. */
void rs_route_write(struct rs_route *route, const struct rs_geometry *geo, u64 present,
		    struct rs_balance *balance);

/* The sectors to give rs_next_extent() for a member of the route. */
static inline struct rs_span rs_route_share(const struct rs_route *route, u32 member)
{
	return (struct rs_span){
		route->front & BIT_ULL(member) ? route->sectors.start : route->split,
		route->back & BIT_ULL(member) ? route->sectors.end : route->split,
	};
}

#endif
