// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/reboot.h>

#include "registry.h"

static DEFINE_MUTEX(registry_mutex);
static LIST_HEAD(arrays); /* newest first */

/* Until a table has started, it may yet come to believe any of its devices. */
static bool uses(const struct rs_registration *entry, const struct rs_member *device)
{
	const struct rs_members *members = entry->sync->members;

	for (u32 i = 0; i < members->nr_devices; i++) {
		const struct rs_member *member = &members->devices[i];

		if (member->dev->bdev == device->dev->bdev &&
		    (!entry->started || !rs_member_failed(member) ||
		     atomic_read(&member->abandoned)))
			return true;
	}
	return false;
}

/* Device-mapper lets tables share a device, but two sets of superblocks cannot. */
static bool is_rival(const struct rs_base *base, const struct rs_base *other)
{
	const bool other_table = other->ti->table != base->ti->table;

	return (base->persistent || other->persistent) &&
	       !(other->devt == base->devt && other_table);
}

const struct rs_member *rs_registry_add(struct rs_registration *entry, struct rs_sync *sync)
{
	const struct rs_members *members = sync->members;
	const struct rs_member *taken = NULL;
	const struct rs_registration *other;

	mutex_lock(&registry_mutex);
	list_for_each_entry(other, &arrays, link)
		for (u32 i = 0; i < members->nr_devices && is_rival(sync->base, other->sync->base);
		     i++)
			if (uses(other, &members->devices[i]))
				taken = &members->devices[i];
	if (!taken) {
		entry->sync = sync;
		list_add(&entry->link, &arrays);
	}
	mutex_unlock(&registry_mutex);
	return taken;
}

void rs_registry_remove(struct rs_registration *entry)
{
	mutex_lock(&registry_mutex);
	if (entry->sync)
		list_del(&entry->link);
	mutex_unlock(&registry_mutex);
}

bool rs_registry_is_held_up(const struct rs_member *device)
{
	const struct rs_registration *entry;
	bool held_up = false;

	mutex_lock(&registry_mutex);
	list_for_each_entry(entry, &arrays, link) {
		const struct rs_members *members = entry->sync->members;

		for (u32 i = 0; i < members->nr_devices; i++)
			held_up |= members->devices[i].dev->bdev == device->dev->bdev &&
				   atomic_read(&members->devices[i].abandoned);
	}
	mutex_unlock(&registry_mutex);
	return held_up;
}

static struct rs_registration *predecessor(const struct rs_base *base)
{
	struct rs_registration *other;

	list_for_each_entry(other, &arrays, link)
		if (other->sync->base->devt == base->devt &&
		    other->sync->base->ti->begin == base->ti->begin && other->started &&
		    !other->superseded)
			return other;
	return NULL;
}

static void hand_over(const struct rs_sync *sync, struct rs_handover *handover)
{
	struct rs_members *members = sync->members;

	spin_lock_irq(&members->lock);
	handover->persistent = sync->base->persistent;
	handover->forced = sync->meta->bitmap.forced;
	handover->failed = members->failed;
	handover->blind = members->failed && sync->meta->untouched;
	handover->incomplete = members->incomplete;
	handover->dirty = members->dirty;
	handover->epoch_id = sync->meta->epoch_id;
	handover->identity = sync->meta->identity;
	handover->record = members->record;
	handover->scrub = sync->scrub;
	handover->repaired_sectors = atomic64_read(&members->repaired_sectors);
	bitmap_copy(handover->suspect, sync->meta->bitmap.suspect, RS_BITMAP_BITS);
	bitmap_copy(handover->missed, sync->meta->bitmap.missed, RS_BITMAP_BITS);
	bitmap_copy(handover->behind, sync->meta->bitmap.behind, RS_BITMAP_BITS);

	handover->failed_roles = 0;
	for (u32 i = 0; i < sync->base->geo.members; i++)
		if (rs_members_state(members, i) == RS_MEMBER_FAILED)
			handover->failed_roles |= BIT_ULL(i);

	handover->nr_devices = members->nr_devices;
	for (u32 i = 0; i < members->nr_devices; i++) {
		const struct rs_member *member = &members->devices[i];

		handover->instances[i] = rs_member_instance(member);
		handover->errors[i][READ] = atomic_read(&member->errors[READ]);
		handover->errors[i][WRITE] = atomic_read(&member->errors[WRITE]);
		handover->placements[i] = (struct rs_placement){ member->index,
								 member->id,
								 member->failed,
								 .unlabelled = member->unlabelled,
								 .joining = member->joining,
								 .older_copy = member->older_copy };
	}
	spin_unlock_irq(&members->lock);
}

bool rs_registry_inherit(const struct rs_base *base, struct rs_handover *handover)
{
	const struct rs_registration *old;

	mutex_lock(&registry_mutex);
	old = predecessor(base);
	if (old)
		hand_over(old->sync, handover);
	mutex_unlock(&registry_mutex);
	return old;
}

void rs_registry_start(struct rs_registration *entry)
{
	struct rs_registration *old;

	mutex_lock(&registry_mutex);
	old = predecessor(entry->sync->base);
	if (old)
		old->superseded = true;
	entry->started = true;
	mutex_unlock(&registry_mutex);
}

static int shut_down(struct notifier_block *block, unsigned long action, void *command)
{
	const struct rs_registration *entry;

	mutex_lock(&registry_mutex);
	list_for_each_entry(entry, &arrays, link)
		if (entry->started && !entry->superseded)
			rs_metadata_shut_down(entry->sync->meta);
	mutex_unlock(&registry_mutex);
	return NOTIFY_DONE;
}

static struct notifier_block reboot_notifier = { .notifier_call = shut_down };

int rs_registry_init(void)
{
	return register_reboot_notifier(&reboot_notifier);
}

void rs_registry_exit(void)
{
	unregister_reboot_notifier(&reboot_notifier);
}
