/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A request that needs more than remapping.
 *
 *	arrive -> [hung] -> start -+-> the device below, or the worker -+-> [delayed] -> done
 *	                           +-> the model                       -+
 */
#ifndef RS_DISK_IO_H
#define RS_DISK_IO_H

#include <linux/timerqueue.h>

#include "disk.h"

enum rs_disk_io_state {
	RS_IO_HUNG,
	RS_IO_RELEASED,
	RS_IO_RUNNING,
	RS_IO_DELAYED
};

/* Under the enclosure's lock, but for what a comment gives to another. */
struct rs_disk_io {
	struct rs_disk *disk;
	struct bio *bio; /* device-mapper's, with its iterator untouched */
	struct list_head disk_node; /* in disk->ios, and at last in a list to complete */
	struct list_head work_node; /* in disk->deferred */
	struct timerqueue_node hold; /* while hung or delayed */
	enum rs_disk_io_state state;
	u8 branches; /* of the two above, how many have yet to end */
	bool modelled;
	bool hurried;
	blk_status_t status;
	u32 holder; /* the id of the fault that holds it back */
	u32 power_cuts; /* the disk's count on arrival: after another, it fails */
	u64 start_ns;
	u64 below_ns; /* when the device below was done */
	struct rs_access access;
	struct rs_verdict verdict; /* constant once running */
	struct bio clone; /* last, for the bio_set */
};

int rs_disk_io_map(struct dm_target *ti, struct bio *bio);

/* For the worker: a released request starts, and the device below answers a running one. */
void rs_disk_io_start(struct rs_disk_io *io);
void rs_disk_io_below_done(struct rs_disk_io *io, blk_status_t status);

/* With the enclosure's lock held.  Requests that end go on @done. */

void rs_disk_io_access_done(struct rs_access *access, u64 now_ns, struct list_head *done);
void rs_disk_io_hold_over(struct timerqueue_node *hold, struct list_head *done);

/* Lets go of the requests that fault @id, or RS_ANY_FAULT, holds back. */
void rs_disk_io_release(struct rs_disk *disk, u32 id, struct list_head *done);

/* Lets go of all that faults or the model hold back. */
void rs_disk_io_drain(struct rs_disk *disk, struct list_head *done);

/* Without the lock.  A disk may be gone as soon as its last request is complete. */
void rs_disk_io_complete(struct list_head *done);

#endif
