/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the sync worker does, a step at a time.  It holds a lock on the step's rows. */
#ifndef RS_ARRAY_STEP_H
#define RS_ARRAY_STEP_H

#include "sync_buffer.h"

enum rs_action {
	RS_IDLE,
	RS_RESYNC,
	RS_REBUILD,
	RS_CHECK,
	RS_REPAIR,
	RS_ACTIONS
};

#define RS_MAX_MISMATCHES 1024
/* Added to a range's member if the rows could be neither read nor worked out. */
#define RS_UNREADABLE BIT(31)

/* Where a scrub found members to be wrong, as far as there is room. */
struct rs_mismatches {
	u64 blocks; /* of rows, in all */
	u32 nr_ranges;
	bool overflowed;
	struct rs_bad_range ranges[RS_MAX_MISMATCHES];
};

enum rs_step_result {
	RS_STEP_DONE,
	RS_STEP_OVERTAKEN, /* a member failed meanwhile, so think again */
	RS_STEP_STALLED,
};

/*
 * Writes a member's @rows from its peers, and records as bad those that they
 * cannot give.  At level 6 a @partner may be rebuilt with it.  It may stop early,
 * and then shortens @rows.  @losing says, from one step to the next, that the last
 * rows could not be had.
 */
enum rs_step_result rs_rebuild(struct rs_sync_buffer *buffer, struct rs_member *member,
			       struct rs_member *partner, struct rs_span *rows, bool *losing);

/*
 * Compares parity with data, or copies with each other, among the members that
 * are not @lacking.  Unless @action is RS_CHECK it rewrites what differs.  Any
 * action mends what fails to read.  What differs is added to @found.
 */
enum rs_step_result rs_scrub_rows(struct rs_sync_buffer *buffer, enum rs_action action, u64 lacking,
				  struct rs_span rows, struct rs_mismatches *found);

void rs_mismatches_add(struct rs_mismatches *found, u32 member, struct rs_span rows);

#endif
