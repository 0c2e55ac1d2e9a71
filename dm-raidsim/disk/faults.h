/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The list of a disk's faults. */
#ifndef RS_DISK_FAULTS_H
#define RS_DISK_FAULTS_H

#include <linux/mutex.h>
#include <linux/spinlock.h>

#include "../core/drive/rule.h"

#define RS_ANY_FAULT 0

struct rs_disk_fault {
	struct list_head node;
	u32 id; /* never RS_ANY_FAULT */
	u32 rank; /* one more than that of the fault before it; picks its random stream */
	struct rs_rule rule; /* under the enclosure's lock, but rule.fault is constant */
};

struct rs_faults {
	/* Set by the owner, and then constant. */
	spinlock_t *lock; /* the enclosure's */
	dev_t devt;
	u64 disk_sectors;
	u32 block_sectors;
	u32 slot;
	u64 seed;

	struct mutex mutex; /* all below changes under both this and @lock; read under either */
	struct list_head list;
	u32 count; /* also read under neither */
	u32 last_id;
};

/* Returns the new fault's id, or a negative errno and the reason in *@error. */
int rs_faults_add(struct rs_faults *faults, const struct rs_fault *fault, const char **error);

/*
 * With both locks held, moves fault @id, or with RS_ANY_FAULT all, to @removed.  With
 * @hangs_only, other modes stay.  Returns how many went.  Free them without the spinlock.
 */
unsigned int rs_faults_remove(struct rs_faults *faults, u32 id, bool hangs_only,
			      struct list_head *removed);
void rs_faults_free(struct list_head *removed);
bool rs_faults_any_slow(const struct list_head *removed);

/* Call the rest with the enclosure's lock held. */

void rs_faults_arm(struct rs_faults *faults, u64 now_ns);
u64 rs_faults_hits(const struct rs_faults *faults);

/* Once requests have been let go, later ones must not queue behind them. */
void rs_faults_empty_links(struct rs_faults *faults);

/*
 * Asks either the hangs or all other faults about @command.  Returns the id of
 * the one that holds it back longest, or RS_ANY_FAULT if none does.
 */
u32 rs_faults_judge(struct rs_faults *faults, const struct rs_command *command, bool hangs,
		    struct rs_verdict *verdict);

#endif
