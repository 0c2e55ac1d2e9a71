/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A request that needs more than remapping.
 *
 *	arrive -> [hung] -> start -+-> the device below, or the worker -+-> [delayed] -> done
 *	                           +-> the model                       -+
 */
#ifndef RS_DISK_IO_H
#define RS_DISK_IO_H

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
	struct rs_drive_access access;
	struct rs_verdict verdict; /* constant once running */
	struct bio clone; /* last, for the bio_set */
};

int rs_disk_io_map(struct dm_target *ti, struct bio *bio);

/* For the worker: a released request starts, and the device below answers a running one. */
void rs_disk_io_start(struct rs_disk_io *io);
void rs_disk_io_below_done(struct rs_disk_io *io, blk_status_t status);

enum hrtimer_restart rs_disk_io_timer(struct hrtimer *timer);
void rs_disk_work(struct work_struct *work);

/* rs_faults_remove(), which also lets go of the requests that the faults hold.  It sleeps. */
unsigned int rs_disk_io_clear_faults(struct rs_disk *disk, u32 id, bool hangs_only);

/* Call the rest with the enclosure's lock held.  Requests that end go on @done. */

/* The drive's hook. */
void rs_disk_io_destaged(struct rs_drive *drive, u64 sector, u32 sectors);

/* The worker empties the caches later. */
void rs_disk_io_cut_power(struct rs_disk *disk, const struct rs_power_cut *cut,
			  struct list_head *done);

/* Lets go of all that faults or the model hold back. */
void rs_disk_io_drain(struct rs_disk *disk, struct list_head *done);

/* Sets the timer, drops the lock, and completes @done.  A disk may be gone after that. */
void rs_disk_io_unlock(struct rs_enclosure *enclosure, unsigned long flags, struct list_head *done)
	__releases(&enclosure->lock);

#endif
