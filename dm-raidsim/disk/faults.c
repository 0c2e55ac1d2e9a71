// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/sched/mm.h>
#include <linux/slab.h>

#include "faults.h"
#include "trace.h"

#define MAX_FAULTS 4096

static void free_fault(struct rs_disk_fault *entry)
{
	kvfree(entry->rule.healed);
	kfree(entry);
}

static struct rs_disk_fault *alloc_fault(const struct rs_faults *faults,
					 const struct rs_fault *fault)
{
	struct rs_disk_fault *entry = kzalloc(sizeof(*entry), GFP_KERNEL);
	size_t words;

	if (!entry)
		return NULL;
	if (faults->count)
		entry->rank = list_last_entry(&faults->list, struct rs_disk_fault, node)->rank;
	entry->rank++;
	words = rs_rule_init(&entry->rule, fault, faults->disk_sectors, faults->block_sectors,
			     faults->seed, (u64)entry->rank << 32 | faults->slot);
	if (!words)
		return entry;
	entry->rule.healed = kvcalloc(words, sizeof(u64), GFP_KERNEL);
	if (entry->rule.healed)
		return entry;
	free_fault(entry);
	return NULL;
}

static int add_locked(struct rs_faults *faults, const struct rs_fault *fault, const char **error)
{
	struct rs_disk_fault *entry;
	unsigned int noio;

	if (faults->count == MAX_FAULTS || faults->last_id == INT_MAX) {
		*error = "A disk takes 4096 faults at most";
		return -ENOSPC;
	}
	/* Reclaim must not wait for this very disk, which may be hung. */
	noio = memalloc_noio_save();
	entry = alloc_fault(faults, fault);
	memalloc_noio_restore(noio);
	if (!entry) {
		*error = "Cannot allocate the fault";
		return -ENOMEM;
	}

	spin_lock_irq(faults->lock);
	entry->id = ++faults->last_id;
	entry->rule.armed_ns = ktime_get_ns();
	list_add_tail(&entry->node, &faults->list);
	WRITE_ONCE(faults->count, faults->count + 1);
	spin_unlock_irq(faults->lock);
	return entry->id;
}

int rs_faults_add(struct rs_faults *faults, const struct rs_fault *fault, const char **error)
{
	int id;

	*error = rs_fault_check(fault, faults->disk_sectors, faults->block_sectors);
	if (*error)
		return -EINVAL;
	mutex_lock(&faults->mutex);
	id = add_locked(faults, fault, error);
	mutex_unlock(&faults->mutex);
	return id;
}

static bool is_hang(const struct rs_disk_fault *entry)
{
	return entry->rule.fault.mode == RS_FAULT_HANG;
}

unsigned int rs_faults_remove(struct rs_faults *faults, u32 id, bool hangs_only,
			      struct list_head *removed)
{
	struct rs_disk_fault *entry, *next;
	unsigned int count = 0;

	list_for_each_entry_safe(entry, next, &faults->list, node) {
		if ((id == RS_ANY_FAULT || id == entry->id) && (!hangs_only || is_hang(entry))) {
			list_move(&entry->node, removed);
			count++;
		}
	}
	WRITE_ONCE(faults->count, faults->count - count);
	return count;
}

bool rs_faults_any_slow(const struct list_head *removed)
{
	const struct rs_disk_fault *entry;

	list_for_each_entry(entry, removed, node)
		if (entry->rule.fault.mode == RS_FAULT_SLOW)
			return true;
	return false;
}

void rs_faults_free(struct list_head *removed)
{
	struct rs_disk_fault *entry, *next;

	list_for_each_entry_safe(entry, next, removed, node)
		free_fault(entry);
}

void rs_faults_arm(struct rs_faults *faults, u64 now_ns)
{
	struct rs_disk_fault *entry;

	list_for_each_entry(entry, &faults->list, node)
		entry->rule.armed_ns = now_ns;
}

u64 rs_faults_hits(const struct rs_faults *faults)
{
	const struct rs_disk_fault *entry;
	u64 hits = 0;

	list_for_each_entry(entry, &faults->list, node)
		hits += entry->rule.hits;
	return hits;
}

void rs_faults_empty_links(struct rs_faults *faults)
{
	struct rs_disk_fault *entry;

	list_for_each_entry(entry, &faults->list, node)
		entry->rule.link_free_ns = 0;
}

static bool holds_back(enum rs_fault_mode mode)
{
	return mode == RS_FAULT_HANG || mode == RS_FAULT_DELAY || mode == RS_FAULT_SLOW ||
	       mode == RS_FAULT_LINK;
}

u32 rs_faults_judge(struct rs_faults *faults, const struct rs_command *command, bool hangs,
		    struct rs_verdict *verdict)
{
	struct rs_disk_fault *entry;
	u32 holder = RS_ANY_FAULT;
	u64 longest_ns = 0;

	rs_verdict_init(verdict, command);
	list_for_each_entry(entry, &faults->list, node) {
		u64 held_ns, delay_ns = verdict->delay_ns;

		if (is_hang(entry) != hangs || !rs_rule_apply(&entry->rule, command, verdict))
			continue;
		trace_raidsim_disk_fault(faults->devt, entry->id, entry->rule.fault.mode, command);
		held_ns = hangs ? verdict->hang_until_ns - command->now_ns :
				  verdict->delay_ns - delay_ns;
		if (holds_back(entry->rule.fault.mode) && (!holder || held_ns > longest_ns)) {
			holder = entry->id;
			longest_ns = held_ns;
		}
	}
	if (!hangs)
		list_for_each_entry(entry, &faults->list, node)
			rs_rule_heal(&entry->rule, command, verdict);
	return holder;
}
