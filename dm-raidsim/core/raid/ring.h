/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The log's format, and what goes where in it.  Documentation/log.rst has the reasoning.
 *
 * Each member has a ring between its bitmaps and its data.  A marker in the first block
 * opens a generation, and that generation's records follow it.
 *
 *	| marker | header  data ... | header  data ... | stale
 */
#ifndef RS_CORE_RING_H
#define RS_CORE_RING_H

#include "cut.h"
#include "super.h"

#define RS_RING_SECTOR 256
#define RS_RING_BLOCKS ((RS_DATA_SECTOR - RS_RING_SECTOR) / RS_BLOCK_ROWS)
#define RS_RECORD_BLOCKS 128
#define RS_RECORD_SECTORS ((RS_RECORD_BLOCKS - 1) * RS_BLOCK_ROWS) /* of data */
#define RS_RECORD_EXTENTS 254

/* Sets of stripes are kept by their numbers modulo this, and so may have too many. */
#define RS_STRIPE_SET_BITS 32768

struct rs_raw_marker {
	__le32 checksum; /* CRC-32C of all that follows it */
	__le32 zero;
	__le64 log_id;
	__le64 generation;
	__le64 nonce; /* random, so that no data can pass for one of its records */
	__le64 devices[RS_MAX_MEMBERS + 1]; /* ids by role, then that of a joining device; or 0 */
};

struct rs_raw_record {
	__le32 checksum; /* CRC-32C of all that follows it, to the end of the data */
	__le32 sectors; /* of data: the extents' new contents, one after another */
	__le64 nonce;
	__le64 holders; /* the members that it is written to */
	__le32 sequence; /* from 0 in each generation */
	__le32 nr_extents;
	struct rs_raw_extent {
		__le64 row;
		__le32 sectors;
		__le32 member;
	} extents[RS_RECORD_EXTENTS];
};

struct rs_ring {
	u64 present; /* the members of this generation */
	u64 last; /* the holders of the last record */
	u32 records;
	u32 used[RS_MAX_MEMBERS]; /* blocks after the marker */
};

struct rs_record_size {
	u32 sectors, extents;
};

/* Any other write changes nothing that a sector outside it depends on. */
static inline bool rs_plan_needs_log(const struct rs_plan *plan)
{
	return plan->method == RS_METHOD_RMW || plan->method == RS_METHOD_RECONSTRUCT;
}

/* Shortens a pass until it fits a record. */
void rs_clip_to_record(struct rs_plan *plan);

/* Adds a pass to a record.  Returns false, and adds nothing, if it does not fit. */
bool rs_record_add(struct rs_record_size *size, const struct rs_plan *plan);

static inline u32 rs_record_blocks(u32 sectors)
{
	return 1 + (sectors + RS_BLOCK_ROWS - 1) / RS_BLOCK_ROWS;
}

/* Where a member's next record starts. */
static inline u64 rs_ring_head(const struct rs_ring *ring, u32 member)
{
	return RS_RING_SECTOR + (1ULL + ring->used[member]) * RS_BLOCK_ROWS;
}

/* A pass adds to the @loads of the members that it is about to write. */
static inline void rs_add_loads(u32 loads[], const struct rs_plan *plan)
{
	for (u64 rest = plan->write; rest;)
		loads[rs_pop_member(&rest)]++;
}

/* One more member than may yet be lost, or 0 if too few have room for such a record. */
u64 rs_ring_pick(const struct rs_ring *ring, const struct rs_geometry *geo, u32 sectors,
		 const u32 loads[]);

void rs_ring_advance(struct rs_ring *ring, u64 holders, u32 sectors);

#endif
