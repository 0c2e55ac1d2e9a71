/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An access is one bio to one member.  All that the array allocates pass through
 * here, so this is where they are counted and traced, where a read of invalid
 * rows is refused, and where a member that fails a write is dropped.
 */
#ifndef RS_ARRAY_ACCESS_H
#define RS_ARRAY_ACCESS_H

#include <linux/bio.h>
#include <linux/completion.h>

#include "array/base/buffer.h"
#include "group.h"

/* A group that its owner sleeps for. */
struct rs_waited_group {
	struct rs_io_group group;
	struct completion completion;
};

int rs_accesses_init(struct rs_members *members);
/* Waits until failed members have answered the accesses that were abandoned. */
void rs_accesses_drain(struct rs_members *members);
void rs_accesses_destroy(struct rs_members *members);

/* Adds the accesses that pieces have in flight to the @loads of @mask.  It is only a hint. */
void rs_accesses_add_loads(const struct rs_members *members, u64 mask, u32 loads[]);

/* Has group->send() called for each of @mask, now or when its queue lets it. */
void rs_group_add(struct rs_io_group *group, u64 mask, bool urgent);

void rs_waited_group_init(struct rs_waited_group *waited, struct rs_members *members,
			  enum rs_purpose purpose);
/* Closes the group, waits for it, and opens it again.  Returns the members that failed reads. */
u64 rs_waited_group_finish(struct rs_waited_group *waited);

/* @sector is on the member's device.  The bio must be submitted before another is allocated. */
struct bio *rs_access_new(struct rs_io_group *group, struct rs_member *member, blk_opf_t opf,
			  u64 sector, unsigned short nr_vecs);
struct bio *rs_access_clone(struct rs_io_group *group, struct rs_member *member, blk_opf_t opf,
			    u64 sector, struct bio *source, struct bvec_iter iter);
void rs_access_submit(struct bio *bio);

/* Reads or writes a member's @rows. */
void rs_access_send_strip(const struct rs_stripe_buffer *buffer, u32 strip, struct rs_span rows,
			  struct rs_io_group *group, struct rs_member *member, blk_opf_t opf);

/* For group->send. */
void rs_access_send_flush(struct rs_io_group *group, struct rs_member *member);

#endif
