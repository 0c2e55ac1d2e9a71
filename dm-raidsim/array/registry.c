// SPDX-License-Identifier: GPL-2.0-or-later
#include "registry.h"

static DEFINE_MUTEX(registry_mutex);
static LIST_HEAD(arrays);

static bool uses(const struct rs_array *array, const struct rs_member *device)
{
	for (u32 i = 0; i < array->roster.nr_devices; i++) {
		const struct rs_member *member = &array->roster.devices[i];

		if (member->dev->bdev == device->dev->bdev && !rs_member_failed(member))
			return true;
	}
	return false;
}

/* Device-mapper lets tables share a device, but two ledgers cannot. */
static bool is_rival(const struct rs_array *array, const struct rs_array *other)
{
	const bool other_table = other->ti->table != array->ti->table;

	return (array->persistent || other->persistent) &&
	       !(other->devt == array->devt && other_table);
}

const struct rs_member *rs_registry_add(struct rs_array *array)
{
	const struct rs_member *taken = NULL;
	const struct rs_array *other;

	mutex_lock(&registry_mutex);
	list_for_each_entry(other, &arrays, registered)
		for (u32 i = 0; i < array->roster.nr_devices && is_rival(array, other); i++)
			if (uses(other, &array->roster.devices[i]))
				taken = &array->roster.devices[i];
	if (!taken)
		list_add(&array->registered, &arrays);
	mutex_unlock(&registry_mutex);
	return taken;
}

void rs_registry_remove(struct rs_array *array)
{
	mutex_lock(&registry_mutex);
	list_del_init(&array->registered);
	mutex_unlock(&registry_mutex);
}

static struct rs_array *predecessor(const struct rs_array *array)
{
	struct rs_array *other;

	list_for_each_entry(other, &arrays, registered)
		if (other->devt == array->devt && other->ti->begin == array->ti->begin &&
		    other->started && !other->superseded)
			return other;
	return NULL;
}

static void bequeath(struct rs_array *array, struct rs_heritage *heritage)
{
	spin_lock_irq(&array->state_lock);
	heritage->persistent = array->persistent;
	heritage->forced = array->sync.forced;
	heritage->identity = array->identity;
	heritage->roster = array->roster;
	heritage->scrub = array->sync.scrub;
	heritage->repaired_sectors = atomic64_read(&array->repaired_sectors);
	bitmap_copy(heritage->suspect, array->bitmap.suspect, RS_BITMAP_BITS);
	spin_unlock_irq(&array->state_lock);

	for (u32 i = 0; i < array->roster.nr_devices; i++)
		heritage->instances[i] = rs_member_instance(&array->roster.devices[i]);
}

bool rs_registry_inherit(const struct rs_array *array, struct rs_heritage *heritage)
{
	struct rs_array *old;

	mutex_lock(&registry_mutex);
	old = predecessor(array);
	if (old)
		bequeath(old, heritage);
	mutex_unlock(&registry_mutex);
	return old;
}

void rs_registry_start(struct rs_array *array)
{
	struct rs_array *old;

	mutex_lock(&registry_mutex);
	old = predecessor(array);
	if (old)
		old->superseded = true;
	WRITE_ONCE(array->started, true);
	mutex_unlock(&registry_mutex);
}
