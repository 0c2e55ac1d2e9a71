// SPDX-License-Identifier: GPL-2.0-or-later
#include "route.h"

const char *const rs_read_policy_names[RS_READ_POLICIES] = {
	[RS_READ_NEAREST] = "nearest",
	[RS_READ_SPLIT] = "split",
	[RS_READ_ROUND_ROBIN] = "round-robin",
	[RS_READ_FASTEST] = "fastest",
};

static u32 nearest_copy(const struct rs_balance *balance, u64 copies, u64 row)
{
	u64 shortest = U64_MAX;
	u32 nearest = 0;

	while (copies) {
		const u32 member = rs_pop_member(&copies);
		const u64 head = balance->head_row[member];
		const u64 distance = head > row ? head - row : row - head;

		if (distance < shortest) {
			shortest = distance;
			nearest = member;
		}
	}
	return nearest;
}

/* A slow copy is tried now and then, to notice when it recovers.  That costs 1 part in this many. */
#define RETRY_SHARE 64

static u32 fastest_copy(struct rs_balance *balance, u64 copies, u64 idle)
{
	u64 least_ns = U64_MAX;
	u32 fastest = 0;

	for (u64 rest = copies; rest;) {
		const u32 member = rs_pop_member(&rest);
		const u64 expected_ns = (balance->latency_ns[member] + 1)
					<< !(idle & BIT_ULL(member));

		if (expected_ns < least_ns) {
			least_ns = expected_ns;
			fastest = member;
		}
	}
	for (u64 rest = copies & idle & ~BIT_ULL(fastest); rest;) {
		const u32 member = rs_pop_member(&rest);

		balance->spared_ns[member] += balance->latency_ns[fastest];
		if (balance->spared_ns[member] > RETRY_SHARE * balance->latency_ns[member]) {
			fastest = member;
			break;
		}
	}
	balance->spared_ns[fastest] = 0;
	return fastest;
}

static u32 choose_copy(struct rs_balance *balance, u64 copies, u64 idle, struct rs_span rows)
{
	u32 member;

	if (balance->policy == RS_READ_NEAREST) {
		member = nearest_copy(balance, copies & idle ? copies & idle : copies, rows.start);
	} else if (balance->policy == RS_READ_FASTEST) {
		member = fastest_copy(balance, copies, idle);
	} else {
		for (u32 skip = balance->turn % hweight64(copies); skip; skip--)
			rs_pop_member(&copies);
		member = __ffs64(copies);
	}
	balance->head_row[member] = rows.end;
	return member;
}

u32 rs_pick_copy(struct rs_balance *balance, u64 copies, u64 idle, struct rs_span rows)
{
	if (balance->policy != RS_READ_NEAREST)
		balance->turn++;
	return choose_copy(balance, copies, idle, rows);
}

/* One readable copy of each column that @sectors touch, or no member at all. */
static u64 choose_copies(const struct rs_geometry *geo, struct rs_span sectors, u64 readable,
			 u64 idle, struct rs_balance *balance)
{
	const struct rs_span rows = rs_touched_rows(geo, sectors);
	u64 touched = rs_touched_members(geo, sectors);
	u64 chosen = 0;

	if (balance && balance->policy != RS_READ_NEAREST)
		balance->turn++;

	while (touched) {
		const u32 first = rs_pop_member(&touched);
		const u64 column = BIT_ULL(first) | rs_peers(geo, first);
		const u64 copies = column & readable;

		if (!copies)
			return 0;
		chosen |= BIT_ULL(balance ? choose_copy(balance, copies, idle, rows) :
					    __ffs64(copies));
		touched &= ~column;
	}
	return chosen;
}

/* The unit boundary nearest the middle, or the end if there is none inside. */
static u64 halfway(const struct rs_geometry *geo, struct rs_span sectors)
{
	const u64 middle = (sectors.start + sectors.end + geo->unit_sectors) / 2;
	const u64 boundary = div_u64(middle, geo->unit_sectors) * geo->unit_sectors;

	return boundary > sectors.start && boundary < sectors.end ? boundary : sectors.end;
}

bool rs_route_read(struct rs_route *route, const struct rs_geometry *geo, u64 readable, u64 idle,
		   struct rs_balance *balance)
{
	struct rs_span front = route->sectors, back = route->sectors;

	route->split = route->sectors.end;
	route->back = 0;
	if (!rs_is_mirrored(geo)) {
		route->front = rs_touched_members(geo, route->sectors);
		return !(route->front & ~readable);
	}

	if (balance && balance->policy == RS_READ_SPLIT)
		route->split = halfway(geo, route->sectors);
	front.end = route->split;
	back.start = route->split;

	route->front = choose_copies(geo, front, readable, idle, balance);
	if (!route->front || back.start == back.end)
		return route->front;

	route->back = choose_copies(geo, back, readable, idle, balance);
	/* Two halves took two turns; a third lets the sides swap halves next time. */
	balance->turn++;
	return route->back;
}

void rs_route_write(struct rs_route *route, const struct rs_geometry *geo, u64 present,
		    struct rs_balance *balance)
{
	route->split = route->sectors.end;
	route->front = rs_touched_members(geo, route->sectors) & present;
	route->back = 0;

	if (rs_is_mirrored(geo)) {
		const u64 end_row = rs_touched_rows(geo, route->sectors).end;

		for (u64 rest = route->front; rest;)
			balance->head_row[rs_pop_member(&rest)] = end_row;
	}
}
