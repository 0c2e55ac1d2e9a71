// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/slab.h>

#include "../compat.h"
#include "enclosure.h"
#include "io.h"

static DEFINE_MUTEX(registry_mutex);
static LIST_HEAD(registry);

static void set_timer(struct rs_enclosure *enclosure)
{
	struct timerqueue_node *held = timerqueue_getnext(&enclosure->held);
	u64 next_ns = rs_shelf_next_ns(&enclosure->shelf);

	if (held)
		next_ns = min_t(u64, next_ns, ktime_to_ns(held->expires));
	/* A timer that is now too early fires for nothing, and sets itself again. */
	if (next_ns >= enclosure->timer_ns || next_ns >= KTIME_MAX)
		return;
	enclosure->timer_ns = next_ns;
	hrtimer_start(&enclosure->timer, ns_to_ktime(next_ns), HRTIMER_MODE_ABS);
}

void rs_enclosure_unlock(struct rs_enclosure *enclosure, unsigned long flags,
			 struct list_head *done) __releases(&enclosure->lock)
{
	set_timer(enclosure);
	spin_unlock_irqrestore(&enclosure->lock, flags);
	rs_disk_io_complete(done);
}

static enum hrtimer_restart timer_fired(struct hrtimer *timer)
{
	struct rs_enclosure *enclosure = container_of(timer, struct rs_enclosure, timer);
	struct timerqueue_node *held;
	struct rs_access *access;
	unsigned long flags;
	LIST_HEAD(done);
	u64 now_ns;

	spin_lock_irqsave(&enclosure->lock, flags);
	enclosure->timer_ns = RS_NEVER;
	now_ns = ktime_get_ns();
	while ((access = rs_shelf_advance(&enclosure->shelf, now_ns)))
		rs_disk_io_access_done(access, now_ns, &done);
	while ((held = timerqueue_getnext(&enclosure->held)) &&
	       ktime_to_ns(held->expires) <= now_ns)
		rs_disk_io_hold_over(held, &done);
	rs_enclosure_unlock(enclosure, flags, &done);
	return HRTIMER_NORESTART;
}

static struct rs_enclosure *find_or_create(const char *name)
{
	struct rs_enclosure *enclosure;

	list_for_each_entry(enclosure, &registry, registry_node)
		if (*name && !strcmp(enclosure->name, name))
			return enclosure;

	enclosure = kzalloc(sizeof(*enclosure), GFP_NOIO);
	if (!enclosure)
		return NULL;
	strscpy(enclosure->name, name, sizeof(enclosure->name));
	init_waitqueue_head(&enclosure->cut_suffered);
	spin_lock_init(&enclosure->lock);
	INIT_LIST_HEAD(&enclosure->disks);
	rs_shelf_init(&enclosure->shelf);
	timerqueue_init_head(&enclosure->held);
	hrtimer_setup(&enclosure->timer, timer_fired, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	enclosure->timer_ns = RS_NEVER;
	list_add(&enclosure->registry_node, &registry);
	return enclosure;
}

/* Two tables of one device may name the same slot: they are never live together. */
static bool slot_is_taken(const struct rs_enclosure *enclosure, const struct rs_disk *disk)
{
	const struct rs_disk *other;

	list_for_each_entry(other, &enclosure->disks, enclosure_node)
		if (other->slot == disk->slot &&
		    (other->devt != disk->devt || other->ti->table == disk->ti->table))
			return true;
	return false;
}

int rs_enclosure_join(struct rs_disk *disk, const char *name)
{
	struct rs_enclosure *enclosure;
	int err = 0;

	mutex_lock(&registry_mutex);
	enclosure = find_or_create(name);
	if (!enclosure) {
		disk->ti->error = "Cannot allocate the shelf";
		err = -ENOMEM;
	} else if (slot_is_taken(enclosure, disk)) {
		disk->ti->error = "Another disk has that slot of the shelf";
		err = -EBUSY;
	} else {
		disk->enclosure = enclosure;
		spin_lock_irq(&enclosure->lock);
		list_add_tail(&disk->enclosure_node, &enclosure->disks);
		spin_unlock_irq(&enclosure->lock);
	}
	mutex_unlock(&registry_mutex);
	return err;
}

void rs_enclosure_leave(struct rs_disk *disk)
{
	struct rs_enclosure *enclosure = disk->enclosure;

	mutex_lock(&registry_mutex);
	spin_lock_irq(&enclosure->lock);
	list_del(&disk->enclosure_node);
	if (enclosure->shelf.drives[disk->slot] == &disk->drive)
		rs_shelf_attach(&enclosure->shelf, disk->slot, NULL);
	spin_unlock_irq(&enclosure->lock);

	/* The worker takes the enclosure's lock, and a neighbour's power cut may have woken it. */
	flush_work(&disk->work);
	if (list_empty(&enclosure->disks)) {
		list_del(&enclosure->registry_node);
		hrtimer_cancel(&enclosure->timer);
		kfree(enclosure);
	}
	mutex_unlock(&registry_mutex);
}
