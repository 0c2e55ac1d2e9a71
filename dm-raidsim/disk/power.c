// SPDX-License-Identifier: GPL-2.0-or-later
#include "power.h"
#include "enclosure.h"
#include "io.h"
#include "trace.h"

/* A table that is loaded but not yet in use is not wired to the switch. */
static bool is_switched(const struct rs_disk *other, const struct rs_disk *disk, bool whole_shelf)
{
	return other == disk || (whole_shelf && other->started);
}

static void set_power(struct rs_disk *disk, bool on)
{
	disk->powered = on;
	rs_disk_update_plain(disk);
	trace_raidsim_disk_power(disk->devt, on);
}

void rs_power_cut(struct rs_disk *disk, const struct rs_power_cut *cut, struct list_head *done)
{
	struct rs_disk *other;

	list_for_each_entry(other, &disk->enclosure->disks, enclosure_node) {
		if (!is_switched(other, disk, cut->whole_shelf) || !other->powered)
			continue;
		set_power(other, false);
		other->power_cuts++;
		/* Nothing has entered the cache since a cut that is still pending. */
		if (other->cache && !other->cut_pending) {
			other->cut = *cut;
			other->cut_pending = true;
			queue_work(other->workqueue, &other->work);
		}
		rs_disk_io_drain(other, done);
	}
}

void rs_power_on(struct rs_disk *disk, bool whole_shelf)
{
	struct rs_disk *other;

	list_for_each_entry(other, &disk->enclosure->disks, enclosure_node)
		if (is_switched(other, disk, whole_shelf) && !other->powered)
			set_power(other, true);
}

static bool is_settled(const struct rs_disk *disk, bool whole_shelf)
{
	const struct rs_disk *other;
	bool pending = false;

	spin_lock_irq(&disk->enclosure->lock);
	list_for_each_entry(other, &disk->enclosure->disks, enclosure_node)
		pending |= other->cut_pending && is_switched(other, disk, whole_shelf);
	spin_unlock_irq(&disk->enclosure->lock);
	return !pending;
}

/* The devices below may take for ever, so this holds no lock while it waits. */
int rs_power_settle(const struct rs_disk *disk, bool whole_shelf)
{
	return wait_event_killable(disk->enclosure->cut_suffered, is_settled(disk, whole_shelf));
}
