/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An I/O group is the accesses that go to several members together and are waited for as one. */
#ifndef RS_ARRAY_GROUP_H
#define RS_ARRAY_GROUP_H

#include "members.h"

struct rs_job;

/* Whose memory a group's accesses use. */
enum rs_memory {
	RS_MEMORY_OWN,
	RS_MEMORY_BORROWED, /* its writes may be from whole pages of the caller's */
	RS_MEMORY_CALLERS, /* laid out as the caller had it */
};

struct rs_io_group {
	/* Set by the owner. */
	struct rs_members *members;
	/* Submits a member's accesses.  It may sleep for a bio. */
	void (*send)(struct rs_io_group *group, struct rs_member *member);
	/* Called in any context, unless rs_group_close() returned true. */
	void (*done)(struct rs_io_group *group);
	struct rs_job *jobs; /* one for each member, or NULL to bypass the host's queues */
	u64 id;
	u16 ioprio;
	bool pre_reads; /* its reads are for RS_FOR_PRE_READ, not for @purpose */
	enum rs_purpose purpose;
	enum rs_memory memory;
	u64 slowest; /* latency_ns * RS_MAX_MEMBERS + member, while stripes are traced */
	u64 now_ns; /* a reading of the clock that is still fresh, or 0; see rs_group_clock_ns() */

	atomic_t pending;
	atomic64_t failed_reads; /* a set of members */
	atomic64_t failed_others;
	bool refused; /* a member cannot take the caller's memory as it lies */
	bool abandoned; /* a failed member may yet use some of its pages; the owner clears this */

	/* For RS_SCHEDULE_HOLD; see queue.c. */
	u32 parity;
	atomic_t unsent, unread;
};

static inline void rs_group_open(struct rs_io_group *group)
{
	atomic_set(&group->pending, 1);
	atomic64_set(&group->failed_reads, 0);
	atomic64_set(&group->failed_others, 0);
}

/*
 * Reading the clock is a good part of what a small mirror write costs.  So a request
 * that ends with its last access takes that one's reading.
 */
static inline u64 rs_group_clock_ns(struct rs_io_group *group)
{
	const u64 now_ns = READ_ONCE(group->now_ns);

	WRITE_ONCE(group->now_ns, 0);
	return now_ns ?: rs_clock_ns();
}

static inline void rs_group_send(struct rs_io_group *group, struct rs_member *member)
{
	do {
		group->send(group, member);
		member = rs_member_successor(member);
	} while (unlikely(member));
}

/* Returns true if everything is already done. */
static inline bool rs_group_close(struct rs_io_group *group)
{
	return atomic_dec_and_test(&group->pending);
}

static inline void rs_group_put(struct rs_io_group *group)
{
	if (rs_group_close(group))
		group->done(group);
}

static inline u64 rs_group_failed_reads(const struct rs_io_group *group)
{
	return atomic64_read(&group->failed_reads);
}

#endif
