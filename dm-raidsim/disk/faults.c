// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/sched/mm.h>
#include <linux/slab.h>

#include "enclosure.h"
#include "faults.h"
#include "io.h"
#include "trace.h"

#define MAX_FAULTS 4096

static void free_fault(struct rs_disk_fault *entry)
{
	kvfree(entry->rule.healed);
	kfree(entry);
}

static struct rs_disk_fault *alloc_fault(const struct rs_disk *disk, const struct rs_fault *fault)
{
	struct rs_disk_fault *entry = kzalloc(sizeof(*entry), GFP_KERNEL);
	size_t words;

	if (!entry)
		return NULL;
	if (disk->nr_faults)
		entry->rank = list_last_entry(&disk->faults, struct rs_disk_fault, node)->rank;
	entry->rank++;
	words = rs_rule_init(&entry->rule, fault, disk->ti->len, disk->block_sectors, disk->seed,
			     (u64)entry->rank << 32 | disk->slot);
	if (!words)
		return entry;
	entry->rule.healed = kvcalloc(words, sizeof(u64), GFP_KERNEL);
	if (entry->rule.healed)
		return entry;
	free_fault(entry);
	return NULL;
}

static int add_locked(struct rs_disk *disk, const struct rs_fault *fault, const char **error)
{
	struct rs_disk_fault *entry;
	unsigned int noio;

	if (disk->nr_faults == MAX_FAULTS || disk->last_fault_id == INT_MAX) {
		*error = "A disk takes 4096 faults at most";
		return -ENOSPC;
	}
	/* Reclaim must not wait for this very disk, which may be hung. */
	noio = memalloc_noio_save();
	entry = alloc_fault(disk, fault);
	memalloc_noio_restore(noio);
	if (!entry) {
		*error = "Cannot allocate the fault";
		return -ENOMEM;
	}

	spin_lock_irq(&disk->enclosure->lock);
	entry->id = ++disk->last_fault_id;
	entry->rule.armed_ns = ktime_get_ns();
	list_add_tail(&entry->node, &disk->faults);
	disk->nr_faults++;
	rs_disk_update_plain(disk);
	spin_unlock_irq(&disk->enclosure->lock);
	return entry->id;
}

int rs_faults_add(struct rs_disk *disk, const struct rs_fault *fault, const char **error)
{
	int id;

	*error = rs_fault_check(fault, disk->ti->len, disk->block_sectors);
	if (*error)
		return -EINVAL;
	mutex_lock(&disk->faults_mutex);
	id = add_locked(disk, fault, error);
	mutex_unlock(&disk->faults_mutex);
	return id;
}

static bool is_hang(const struct rs_disk_fault *entry)
{
	return entry->rule.fault.mode == RS_FAULT_HANG;
}

unsigned int rs_faults_remove(struct rs_disk *disk, u32 id, bool hangs_only)
{
	struct rs_disk_fault *entry, *next;
	unsigned int count = 0;
	unsigned long flags;
	LIST_HEAD(removed);
	LIST_HEAD(done);

	mutex_lock(&disk->faults_mutex);
	spin_lock_irqsave(&disk->enclosure->lock, flags);
	list_for_each_entry_safe(entry, next, &disk->faults, node) {
		if ((id == RS_ANY_FAULT || id == entry->id) && (!hangs_only || is_hang(entry))) {
			list_move(&entry->node, &removed);
			count++;
		}
	}
	disk->nr_faults -= count;
	rs_disk_update_plain(disk);
	rs_disk_io_release(disk, id, &done);
	rs_enclosure_unlock(disk->enclosure, flags, &done);
	mutex_unlock(&disk->faults_mutex);

	list_for_each_entry_safe(entry, next, &removed, node)
		free_fault(entry);
	return count;
}

void rs_faults_arm(struct rs_disk *disk, u64 now_ns)
{
	struct rs_disk_fault *entry;

	list_for_each_entry(entry, &disk->faults, node)
		entry->rule.armed_ns = now_ns;
}

u64 rs_faults_hits(const struct rs_disk *disk)
{
	const struct rs_disk_fault *entry;
	u64 hits = 0;

	list_for_each_entry(entry, &disk->faults, node)
		hits += entry->rule.hits;
	return hits;
}

void rs_faults_empty_links(struct rs_disk *disk)
{
	struct rs_disk_fault *entry;

	list_for_each_entry(entry, &disk->faults, node)
		entry->rule.link_free_ns = 0;
}

static bool holds_back(enum rs_fault_mode mode)
{
	return mode == RS_FAULT_HANG || mode == RS_FAULT_DELAY || mode == RS_FAULT_SLOW ||
	       mode == RS_FAULT_LINK;
}

u32 rs_faults_judge(struct rs_disk *disk, const struct rs_command *command, bool hangs,
		    struct rs_verdict *verdict)
{
	struct rs_disk_fault *entry;
	u32 holder = RS_ANY_FAULT;
	u64 longest_ns = 0;

	rs_verdict_init(verdict, command);
	list_for_each_entry(entry, &disk->faults, node) {
		u64 held_ns, delay_ns = verdict->delay_ns;

		if (is_hang(entry) != hangs || !rs_rule_apply(&entry->rule, command, verdict))
			continue;
		trace_raidsim_disk_fault(disk->devt, entry->id, entry->rule.fault.mode, command);
		held_ns = hangs ? verdict->hang_until_ns - command->now_ns :
				  verdict->delay_ns - delay_ns;
		if (holds_back(entry->rule.fault.mode) && (!holder || held_ns > longest_ns)) {
			holder = entry->id;
			longest_ns = held_ns;
		}
	}
	if (!hangs)
		list_for_each_entry(entry, &disk->faults, node)
			rs_rule_heal(&entry->rule, command, verdict);
	return holder;
}
