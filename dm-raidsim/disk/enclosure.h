/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the disks of one shelf share in the module: the model, its timer, the
 * power, and one lock.  A disk that names no shelf has an enclosure to itself.
 */
#ifndef RS_DISK_ENCLOSURE_H
#define RS_DISK_ENCLOSURE_H

#include <linux/device-mapper.h>
#include <linux/hrtimer.h>
#include <linux/timerqueue.h>
#include <linux/wait.h>

#include "../core/drive/rule.h"
#include "../core/drive/table.h"

struct rs_enclosure {
	struct list_head registry_node;
	char name[RS_SHELF_NAME_SIZE]; /* empty if private */
	wait_queue_head_t cut_suffered; /* woken when a bay's cut_pending ends */

	spinlock_t lock; /* guards all below, and the state of the disks and their requests */
	struct list_head bays; /* changed under the registry's lock too; read under either */
	struct rs_shelf shelf;
	struct timerqueue_head held; /* hung and delayed requests */
	struct hrtimer timer;
	u64 timer_ns; /* when it fires next, or RS_NEVER */
};

/* One disk's place in an enclosure. */
struct rs_bay {
	/* Constant once it has joined. */
	struct rs_enclosure *enclosure;
	const struct dm_table *table;
	dev_t devt; /* of the mapped device */
	u32 slot;

	/* Under the enclosure's lock. */
	struct list_head node;
	struct rs_drive drive;
	bool started; /* resumed at least once, and so wired to the shelf's switch */
	bool powered; /* also read without the lock */
	bool cut_pending; /* the cache has yet to suffer @cut, which is constant meanwhile */
	struct rs_power_cut cut;
	u32 power_cuts;
};

/* Returns 0, -ENOMEM, or -EBUSY if the slot is taken.  All callers give the same @timer_fired. */
int rs_enclosure_join(struct rs_bay *bay, const char *name,
		      enum hrtimer_restart (*timer_fired)(struct hrtimer *));

/* @work is the disk's: it takes the enclosure's lock, and a neighbour's power cut may queue it. */
void rs_enclosure_leave(struct rs_bay *bay, struct work_struct *work);

/* Sleeps until the caches have suffered a power cut.  Fails only if the caller is killed. */
int rs_enclosure_settle(const struct rs_bay *bay, bool whole_shelf);

/* Call the rest with the enclosure's lock held. */

void rs_enclosure_set_timer(struct rs_enclosure *enclosure);

/* Returns false if the power of @other was so already, or is not on the switch of @bay. */
bool rs_enclosure_switch(const struct rs_bay *bay, bool whole_shelf, struct rs_bay *other, bool on);

#endif
