// SPDX-License-Identifier: GPL-2.0-or-later
#include "repair.h"
#include "step.h"

/* Returns the strip that has the rows, or -1. */
static int fetch(struct rs_sync_buffer *buffer, const struct rs_member *member, struct rs_span rows)
{
	if (READ_ONCE(member->joining) &&
	    !rs_sync_buffer_read(buffer, BIT_ULL(member->index), rows))
		return (int)member->index;
	return rs_repair_derive(buffer, member->index, rows);
}

/*
 * A bad range belongs to the role.  Recorded for a copy, it would also bar the rows of
 * the last device that has them, whose errors may pass.
 */
static bool record_loss(struct rs_members *members, struct rs_member *member, struct rs_span rows)
{
	if (READ_ONCE(member->joining) &&
	    !rs_survives(&members->base->geo,
			 READ_ONCE(members->incomplete) | BIT_ULL(member->index)) &&
	    rs_member_readable(members, rs_members_at(members, member->index), rows))
		return false;
	return rs_members_add_bad(members, member, rows);
}

enum rs_step_result rs_rebuild(struct rs_sync_buffer *buffer, struct rs_member *member,
			       struct rs_member *partner, struct rs_span *rows, bool *losing)
{
	struct rs_metadata *meta = buffer->meta;
	struct rs_stride stride = rs_stride_over(*rows, meta->base->block_bytes >> SECTOR_SHIFT);

	while (!rs_stride_done(&stride)) {
		const int strip = fetch(buffer, member, stride.rows);

		if (READ_ONCE(meta->members->failed) || rs_member_failed(member) ||
		    (partner && rs_member_failed(partner)))
			return RS_STEP_OVERTAKEN;

		if (strip >= 0) {
			*losing = false;
			rs_sync_buffer_send(buffer, strip, stride.rows, member, REQ_OP_WRITE);
			if (partner)
				rs_sync_buffer_send(buffer, partner->index, stride.rows, partner,
						    REQ_OP_WRITE);
			rs_sync_buffer_wait(buffer);
		} else if (rs_stride_narrow(&stride)) {
			continue;
		} else if (!*losing) {
			*losing = true;
			rs_repair_probe(buffer);
			continue;
		} else if (!record_loss(meta->members, member, stride.rows) ||
			   (partner && !rs_members_add_bad(meta->members, partner, stride.rows))) {
			rows->end = stride.rows.start;
			return rows->start < rows->end ? RS_STEP_DONE : RS_STEP_STALLED;
		}
		rs_stride_advance(&stride);
	}
	return RS_STEP_DONE;
}
