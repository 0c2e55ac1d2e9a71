/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A volley is the accesses that go to several members together and are waited
 * for as one.  Every access passes through here, so this is where it is
 * counted and traced, where a read of invalid rows is refused, and where a
 * member that fails a write is dropped.
 */
#ifndef RS_ARRAY_VOLLEY_H
#define RS_ARRAY_VOLLEY_H

#include <linux/bio.h>
#include <linux/completion.h>

#include "event.h"

struct rs_array;
struct rs_job;
struct rs_member;

struct rs_volley {
	/* Set by the owner. */
	struct rs_array *array;
	/* Submits a member's accesses.  It may sleep for a bio. */
	void (*send)(struct rs_volley *volley, struct rs_member *member);
	/* Called in any context, unless rs_volley_close() returned true. */
	void (*done)(struct rs_volley *volley);
	struct rs_job *jobs; /* one for each member, or NULL to bypass the host's queues */
	u64 id;
	u16 ioprio;
	bool pre_reads; /* its reads are for RS_FOR_PRE_READ, not for @purpose */
	enum rs_purpose purpose;
	u64 slowest; /* latency_ns * RS_MAX_MEMBERS + member, while stripes are traced */

	atomic_t pending;
	atomic64_t failed_reads; /* members */
	atomic64_t failed_others;

	/* For RS_SCHEDULE_HOLD; see queue.c. */
	u32 parity;
	atomic_t unsent, unread;
};

/* A volley that its owner sleeps for. */
struct rs_waited_volley {
	struct rs_volley volley;
	struct completion completion;
};

/* Lies in front of each bio that the array allocates. */
struct rs_access {
	struct rs_volley *volley;
	struct rs_member *member;
	u64 sector;
	u64 start_ns;
	u32 sectors;
	enum rs_op op;
	struct bio bio;
};

static inline void rs_volley_open(struct rs_volley *volley)
{
	atomic_set(&volley->pending, 1);
	atomic64_set(&volley->failed_reads, 0);
	atomic64_set(&volley->failed_others, 0);
}

/* Returns true if everything is already done. */
static inline bool rs_volley_close(struct rs_volley *volley)
{
	return atomic_dec_and_test(&volley->pending);
}

static inline void rs_volley_put(struct rs_volley *volley)
{
	if (rs_volley_close(volley))
		volley->done(volley);
}

static inline u64 rs_volley_failed_reads(const struct rs_volley *volley)
{
	return atomic64_read(&volley->failed_reads);
}

/* Has volley->send() called for each of @members, now or when its queue lets it. */
void rs_volley_add(struct rs_volley *volley, u64 members, bool urgent);

void rs_waited_volley_init(struct rs_waited_volley *waited, struct rs_array *array,
			   enum rs_purpose purpose);
/* Closes the volley, waits for it, and opens it again.  Returns the members that failed reads. */
u64 rs_waited_volley_finish(struct rs_waited_volley *waited);

/* @sector is on the member's device.  The bio must be submitted before another is allocated. */
struct bio *rs_access_new(struct rs_volley *volley, struct rs_member *member, blk_opf_t opf,
			  u64 sector, unsigned short nr_vecs);
struct bio *rs_access_clone(struct rs_volley *volley, struct rs_member *member, blk_opf_t opf,
			    u64 sector, struct bio *source, struct bvec_iter iter);
void rs_access_submit(struct bio *bio);

/* For volley->send. */
void rs_access_send_flush(struct rs_volley *volley, struct rs_member *member);

#endif
