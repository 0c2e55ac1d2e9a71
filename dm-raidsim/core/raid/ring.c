// SPDX-License-Identifier: GPL-2.0-or-later
#include "ring.h"

_Static_assert(sizeof(struct rs_raw_record) == RS_SUPER_BYTES, "a header is one 4 KiB block");
_Static_assert(RS_RECORD_EXTENTS >= 2 * RS_MAX_MEMBERS, "any pass fits a record");

void rs_clip_to_record(struct rs_plan *plan)
{
	const u64 blocks = RS_RECORD_SECTORS / RS_BLOCK_ROWS / hweight64(plan->write);
	const u64 start = rs_plan_rows(plan).start;

	rs_plan_clip(plan,
		     (struct rs_span){ start, (start / RS_BLOCK_ROWS + blocks) * RS_BLOCK_ROWS });
}

bool rs_record_add(struct rs_record_size *size, const struct rs_plan *plan)
{
	struct rs_record_size sum = *size;

	for (u64 rest = plan->write; rest;) {
		const u32 member = rs_pop_member(&rest);

		for (struct rs_span rows = {}; rs_plan_next_extent(plan, member, true, &rows);) {
			sum.sectors += (u32)(rows.end - rows.start);
			sum.extents++;
		}
	}
	if (sum.sectors > RS_RECORD_SECTORS || sum.extents > RS_RECORD_EXTENTS)
		return false;
	*size = sum;
	return true;
}

u64 rs_ring_pick(const struct rs_ring *ring, const struct rs_geometry *geo, u32 sectors,
		 const u32 loads[])
{
	const u32 present = hweight64(ring->present);
	u64 roomy = 0;

	for (u64 rest = ring->present; rest;) {
		const u32 member = rs_pop_member(&rest);

		if (ring->used[member] + rs_record_blocks(sectors) < RS_RING_BLOCKS)
			roomy |= BIT_ULL(member);
	}
	if (present < geo->columns || hweight64(roomy) <= present - geo->columns)
		return 0;
	return rs_pick_members(roomy, present - geo->columns + 1, loads, ring->last);
}

void rs_ring_advance(struct rs_ring *ring, u64 holders, u32 sectors)
{
	ring->last = holders;
	ring->records++;
	while (holders)
		ring->used[rs_pop_member(&holders)] += rs_record_blocks(sectors);
}
