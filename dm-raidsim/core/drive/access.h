/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One command to a modelled drive, and where its time went. */
#ifndef RS_CORE_DRIVE_ACCESS_H
#define RS_CORE_DRIVE_ACCESS_H

#include "mechanics.h"

#define RS_NEVER U64_MAX

/* A class is served only while those before it have nothing ready. */
enum rs_priority {
	RS_PRIORITY_URGENT,
	RS_PRIORITY_NORMAL,
	RS_PRIORITY_IDLE,
	RS_NR_PRIORITIES
};

enum rs_cache_outcome {
	RS_CACHE_NONE, /* the drive has no buffer */
	RS_CACHE_HIT,
	RS_CACHE_MISS,
	RS_CACHE_WAIT, /* for a destage */
	RS_NR_CACHE_OUTCOMES
};

/* The caller embeds this in its own request, and leaves it alone until it comes back. */
struct rs_drive_access {
	/* Set by the caller. */
	u64 sector;
	u32 sectors; /* 0 for a flush, which is a write; see rs_model_times_flushes() */
	u32 extra_percent; /* a slow disk takes this much longer; normally 0 */
	enum rs_priority priority;
	bool write;
	bool fua;

	/* Results.  The five spans add up to done_ns - submit_ns. */
	enum rs_cache_outcome cache;
	u32 slot;
	u32 channel_misses; /* turns lost to a busy channel, counted in rotation_ns */
	u64 submit_ns;
	u64 overhead_ns; /* the controller, waiting for it, and the drive's own overhead */
	u64 queue_ns;
	u64 seek_ns;
	u64 rotation_ns;
	u64 transfer_ns;
	u64 done_ns;
	u64 busy_ns; /* the drive's work for it, and for destages since the last access */

	/* Private. */
	struct rs_drive_access *next;
	u64 data_ns; /* a write cannot begin to pass sooner: its data is still on the link */
	struct rs_sweep sweep;
};

struct rs_drive_queue {
	struct rs_drive_access *first;
	struct rs_drive_access **end; /* means nothing while it is empty */
	u32 count;
};

static inline u64 rs_access_ready_ns(const struct rs_drive_access *access)
{
	return access->submit_ns + access->overhead_ns;
}

static inline u64 rs_access_slowed_ns(const struct rs_drive_access *access, u64 ns)
{
	return access->extra_percent ? ns + div_u64(ns, 100) * access->extra_percent : ns;
}

static inline void rs_drive_queue_add(struct rs_drive_queue *queue, struct rs_drive_access *access)
{
	access->next = NULL;
	*(queue->count++ ? queue->end : &queue->first) = access;
	queue->end = &access->next;
}

static inline struct rs_drive_access *rs_drive_queue_take(struct rs_drive_queue *queue,
							  struct rs_drive_access **link)
{
	struct rs_drive_access *access = *link;

	*link = access->next;
	if (!*link)
		queue->end = link;
	queue->count--;
	return access;
}

/* NULL if @queue is empty. */
static inline struct rs_drive_access *rs_drive_queue_pop(struct rs_drive_queue *queue)
{
	return queue->first ? rs_drive_queue_take(queue, &queue->first) : NULL;
}

#endif
