// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/slab.h>

#include "../compat.h"
#include "enclosure.h"
#include "trace.h"

static DEFINE_MUTEX(registry_mutex);
static LIST_HEAD(registry);

void rs_enclosure_set_timer(struct rs_enclosure *enclosure)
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

static struct rs_enclosure *find_or_create(const char *name,
					   enum hrtimer_restart (*timer_fired)(struct hrtimer *))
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
	INIT_LIST_HEAD(&enclosure->bays);
	rs_shelf_init(&enclosure->shelf);
	timerqueue_init_head(&enclosure->held);
	hrtimer_setup(&enclosure->timer, timer_fired, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	enclosure->timer_ns = RS_NEVER;
	list_add(&enclosure->registry_node, &registry);
	return enclosure;
}

/* Two tables of one device may name the same slot: they are never live together. */
static bool slot_is_taken(const struct rs_enclosure *enclosure, const struct rs_bay *bay)
{
	const struct rs_bay *other;

	list_for_each_entry(other, &enclosure->bays, node)
		if (other->slot == bay->slot &&
		    (other->devt != bay->devt || other->table == bay->table))
			return true;
	return false;
}

int rs_enclosure_join(struct rs_bay *bay, const char *name,
		      enum hrtimer_restart (*timer_fired)(struct hrtimer *))
{
	struct rs_enclosure *enclosure;

	mutex_lock(&registry_mutex);
	enclosure = find_or_create(name, timer_fired);
	if (enclosure && !slot_is_taken(enclosure, bay)) {
		bay->enclosure = enclosure;
		bay->powered = true;
		spin_lock_irq(&enclosure->lock);
		list_add_tail(&bay->node, &enclosure->bays);
		spin_unlock_irq(&enclosure->lock);
	}
	mutex_unlock(&registry_mutex);
	if (!enclosure)
		return -ENOMEM;
	return bay->enclosure ? 0 : -EBUSY;
}

void rs_enclosure_leave(struct rs_bay *bay, struct work_struct *work)
{
	struct rs_enclosure *enclosure = bay->enclosure;

	mutex_lock(&registry_mutex);
	spin_lock_irq(&enclosure->lock);
	list_del(&bay->node);
	if (enclosure->shelf.drives[bay->slot] == &bay->drive)
		rs_shelf_attach(&enclosure->shelf, bay->slot, NULL);
	spin_unlock_irq(&enclosure->lock);

	flush_work(work);
	if (list_empty(&enclosure->bays)) {
		list_del(&enclosure->registry_node);
		hrtimer_cancel(&enclosure->timer);
		kfree(enclosure);
	}
	mutex_unlock(&registry_mutex);
}

static bool is_switched(const struct rs_bay *bay, bool whole_shelf, const struct rs_bay *other)
{
	return other == bay || (whole_shelf && other->started);
}

bool rs_enclosure_switch(const struct rs_bay *bay, bool whole_shelf, struct rs_bay *other, bool on)
{
	if (!is_switched(bay, whole_shelf, other) || other->powered == on)
		return false;
	WRITE_ONCE(other->powered, on);
	other->power_cuts += !on;
	trace_raidsim_disk_power(other->devt, on);
	return true;
}

static bool is_settled(const struct rs_bay *bay, bool whole_shelf)
{
	const struct rs_bay *other;
	bool pending = false;

	spin_lock_irq(&bay->enclosure->lock);
	list_for_each_entry(other, &bay->enclosure->bays, node)
		pending |= other->cut_pending && is_switched(bay, whole_shelf, other);
	spin_unlock_irq(&bay->enclosure->lock);
	return !pending;
}

/* The devices below may take for ever, so this holds no lock while it waits. */
int rs_enclosure_settle(const struct rs_bay *bay, bool whole_shelf)
{
	return wait_event_killable(bay->enclosure->cut_suffered, is_settled(bay, whole_shelf));
}
