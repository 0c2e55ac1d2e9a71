/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One disk: its queue of commands, its arm, and the access in progress.  See shelf.h. */
#ifndef RS_CORE_DRIVE_H
#define RS_CORE_DRIVE_H

#include "mechanics.h"

/* A class is served only while those before it have nothing ready. */
enum rs_priority {
	RS_PRIORITY_URGENT,
	RS_PRIORITY_NORMAL,
	RS_PRIORITY_IDLE,
	RS_NR_PRIORITIES
};

/* The caller embeds this in its own request, and leaves it alone until it comes back. */
struct rs_drive_access {
	/* Set by the caller. */
	u64 sector;
	u32 sectors; /* not 0 */
	u32 extra_percent; /* a slow disk takes this much longer; normally 0 */
	enum rs_priority priority;
	bool write;

	/* Results.  The five spans add up to done_ns - submit_ns. */
	u32 slot;
	u32 channel_misses; /* turns lost to a busy channel, counted in rotation_ns */
	u64 submit_ns;
	u64 overhead_ns; /* the controller, waiting for it, and the drive's own overhead */
	u64 queue_ns;
	u64 seek_ns;
	u64 rotation_ns;
	u64 transfer_ns;
	u64 done_ns;

	/* Private. */
	struct rs_drive_access *next;
	struct rs_sweep sweep;
};

struct rs_drive_queue {
	struct rs_drive_access *first;
	struct rs_drive_access **end;
};

struct rs_drive {
	struct rs_drive_access *active; /* positioning or transferring */
	bool connected; /* @active has its channel, so its done_ns is final */
	u32 path; /* that the command of @active took */
	u64 free_ns; /* when the last access was done; 0 before the first */
	struct rs_track arm; /* where the head is once @active is done */
	struct rs_drive_queue queues[RS_NR_PRIORITIES]; /* each in order of arrival */
	const struct rs_model *model;
	struct rs_mechanics mech;
};

static inline u64 rs_access_ready_ns(const struct rs_drive_access *access)
{
	return access->submit_ns + access->overhead_ns;
}

/* @model is finished, and outlives the drive.  @seed and @slot choose the spindle. */
void rs_drive_init(struct rs_drive *drive, const struct rs_model *model, u64 seed, u32 slot);

/* The rest is for shelf.c. */

void rs_drive_enqueue(struct rs_drive *drive, struct rs_drive_access *access);

/* The queued access that is ready first, or NULL. */
struct rs_drive_access *rs_drive_oldest(const struct rs_drive *drive);

/*
 * Makes the next access active, if any is queued, on a drive that is free from
 * @free_ns on.  The platters were at their seeded phase at @epoch_ns.
 */
void rs_drive_start(struct rs_drive *drive, u64 free_ns, u64 epoch_ns);

/* Removes the active access, or else a queued one.  NULL if there is none. */
struct rs_drive_access *rs_drive_evict(struct rs_drive *drive);

#endif
