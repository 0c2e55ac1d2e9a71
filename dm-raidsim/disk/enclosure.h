/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the disks of one shelf share in the module: the model, its timer, the
 * power, and one lock.  A disk that names no shelf has an enclosure to itself.
 */
#ifndef RS_DISK_ENCLOSURE_H
#define RS_DISK_ENCLOSURE_H

#include <linux/hrtimer.h>
#include <linux/timerqueue.h>
#include <linux/wait.h>

#include "../core/drive/shelf.h"
#include "disk.h"

struct rs_enclosure {
	struct list_head registry_node;
	char name[DM_NAME_LEN]; /* empty if private */
	wait_queue_head_t cut_suffered; /* woken when a disk's cut_pending ends */

	spinlock_t lock; /* guards all below, and the state of the disks and their requests */
	struct list_head disks;
	struct rs_shelf shelf;
	struct timerqueue_head held; /* hung and delayed requests */
	struct hrtimer timer;
	u64 timer_ns; /* when it fires next, or RS_NEVER */
};

/* Sets @disk->enclosure, or the target's error. */
int rs_enclosure_join(struct rs_disk *disk, const char *name);
void rs_enclosure_leave(struct rs_disk *disk);

/*
 * Drops the lock after work on requests: sets the timer for what they now wait
 * for, and completes those that were put on @done.
 */
void rs_enclosure_unlock(struct rs_enclosure *enclosure, unsigned long flags,
			 struct list_head *done) __releases(&enclosure->lock);

#endif
