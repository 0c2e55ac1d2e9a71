/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Disks behind one controller, as an event-driven state machine.  The module
 * drives it from an hrtimer and the simulator from its event loop:
 *
 *	rs_shelf_submit(shelf, slot, access, now_ns);
 *	...
 *	sleep until rs_shelf_next_ns(shelf);
 *	while ((access = rs_shelf_advance(shelf, now_ns)))
 *		complete(access);
 *
 * Every decision is taken at the model's own time, so advancing late changes
 * no result.  The caller serialises all calls.
 *
 * An access passes the controller, which takes one command at a time; waits
 * out the drive's overhead; queues; seeks; waits for its first sector; and
 * transfers.  Slots 0 to channel_disks - 1 are a string, which shares channel_paths
 * paths, and so on; a disk that finds no path free tries again a turn later.
 * drive.h has the ways through a drive with a buffer.
 */
#ifndef RS_CORE_SHELF_H
#define RS_CORE_SHELF_H

#include "drive.h"

#define RS_SHELF_SLOTS 128

struct rs_shelf {
	u64 epoch_ns; /* of the first access, when the platters are at their seeded phase */
	u64 controller_free_ns;
	u32 nr_drives;
	u32 width; /* a power of two above every slot used so far */
	struct rs_drive *drives[RS_SHELF_SLOTS];
	u64 event_ns[RS_SHELF_SLOTS];
	u8 last_path[RS_SHELF_SLOTS]; /* of each string, at its first slot */
	/* A tournament: node n holds the sooner slot of nodes 2n and 2n + 1. */
	u8 soonest[2 * RS_SHELF_SLOTS];
};

void rs_shelf_init(struct rs_shelf *shelf);

/* Puts an idle drive in @slot, or with NULL empties a slot whose drive is idle. */
void rs_shelf_attach(struct rs_shelf *shelf, u32 slot, struct rs_drive *drive);

/* Puts arms and platters back where they began and empties the caches, unless a drive is busy. */
void rs_shelf_rewind(struct rs_shelf *shelf);

/* @now_ns never goes back from one call to the next. */
void rs_shelf_submit(struct rs_shelf *shelf, u32 slot, struct rs_drive_access *access, u64 now_ns);

/* When rs_shelf_advance() next has work, which need not be a completion; or RS_NEVER. */
static inline u64 rs_shelf_next_ns(const struct rs_shelf *shelf)
{
	return shelf->event_ns[shelf->soonest[1]];
}

/* The next access that is done by @now_ns, in order of done_ns; or NULL. */
struct rs_drive_access *rs_shelf_advance(struct rs_shelf *shelf, u64 now_ns);

/*
 * Takes back an unfinished access, whose results mean nothing.  Repeat until NULL,
 * which also forgets what the drive has cached.
 */
struct rs_drive_access *rs_shelf_evict(struct rs_shelf *shelf, u32 slot);

#endif
