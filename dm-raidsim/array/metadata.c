// SPDX-License-Identifier: GPL-2.0-or-later
#include "label.h"
#include "task.h"

#define SWEEP_INTERVAL (5 * HZ)

static void kick(struct rs_array *array)
{
	queue_work(array->wq[RS_WQ_META], &array->metadata.commit);
}

void rs_metadata_owe(struct rs_array *array)
{
	lockdep_assert_held(&array->state_lock);
	if (!array->persistent || !array->writable)
		return;
	array->metadata.changed = true;
	WRITE_ONCE(array->metadata.owed, true);
	if (array->metadata.open)
		kick(array);
}

void rs_metadata_raise_event(struct rs_array *array)
{
	lockdep_assert_held(&array->state_lock);
	array->metadata.event_due = true;
	kick(array);
}

/*
 * A member that is missing may come back until something is written.  Even with
 * none missing there is a commit: the last one may have reached only some.
 */
void rs_metadata_before_write(struct rs_array *array)
{
	struct rs_metadata *meta = &array->metadata;
	unsigned long flags;

	if (likely(!smp_load_acquire(&meta->untouched))) /* pairs with the release below */
		return;

	spin_lock_irqsave(&array->state_lock, flags);
	if (meta->untouched && !array->roster.failed) {
		rs_roster_vacate_absent(array);
		rs_metadata_owe(array);
		smp_store_release(&meta->untouched, false); /* so that owed is seen */
	}
	spin_unlock_irqrestore(&array->state_lock, flags);
}

void rs_metadata_mark(struct rs_array *array, struct rs_task *task)
{
	unsigned long flags;

	spin_lock_irqsave(&array->state_lock, flags);
	rs_bitmap_want(&array->bitmap, task->rows);
	list_add_tail(&task->waiting, &array->metadata.waiters);
	kick(array);
	spin_unlock_irqrestore(&array->state_lock, flags);
}

bool rs_metadata_is_current(struct rs_array *array, struct rs_task *task)
{
	unsigned long flags;
	bool owed;

	/* Pairs with commit(): if the debt was written off, the array is seen failed. */
	if (likely(!smp_load_acquire(&array->metadata.owed)))
		return true;

	spin_lock_irqsave(&array->state_lock, flags);
	owed = array->metadata.owed;
	if (owed) {
		list_add_tail(&task->waiting, &array->metadata.waiters);
		kick(array);
	}
	spin_unlock_irqrestore(&array->state_lock, flags);
	return !owed;
}

static void send_block(struct rs_volley *volley, struct rs_member *member, blk_opf_t flags,
		       u64 sector, struct page *page)
{
	struct bio *bio = rs_access_new(
		volley, member, REQ_OP_WRITE | REQ_SYNC | REQ_META | REQ_FUA | flags, sector, 1);

	__bio_add_page(bio, page, RS_SUPER_BYTES, 0);
	rs_access_submit(bio);
}

static void send_bitmap(struct rs_volley *volley, struct rs_member *member)
{
	const struct rs_array *array = volley->array;

	send_block(volley, member, array->metadata.bitmap_flags, RS_BITMAP_SECTOR,
		   array->bitmap.page);
}

static void send_super(struct rs_volley *volley, struct rs_member *member)
{
	const struct rs_metadata *meta = &volley->array->metadata;

	/* A spare that took over since the snapshot must not pass for the old device. */
	if (member->id != meta->snapshot.roles[member->index].device_id)
		return;
	rs_label_encode(volley->array, member, member->index, &meta->snapshot);
	send_block(volley, member, 0, RS_SUPER_SECTOR(meta->copy), member->super_page);
}

static void send_to_all(struct rs_array *array,
			void (*send)(struct rs_volley *, struct rs_member *))
{
	struct rs_waited_volley *io = &array->metadata.io;

	io->volley.send = send;
	rs_volley_add(&io->volley, array->geo.everyone & ~rs_roster_absent(&array->roster), false);
	rs_waited_volley_finish(io);
}

static void write_bitmap(struct rs_array *array, blk_opf_t flags)
{
	rs_bitmap_encode(&array->bitmap);
	array->metadata.bitmap_flags = flags;
	send_to_all(array, send_bitmap);
	rs_bitmap_publish(&array->bitmap);
}

/* Whether the ledger has changed since the worker last took it. */
static bool overtaken(struct rs_array *array)
{
	bool changed;

	spin_lock_irq(&array->state_lock);
	changed = array->metadata.changed || array->roster.failed;
	spin_unlock_irq(&array->state_lock);
	return changed;
}

/*
 * The flush makes true what the snapshot says of rebuilt rows and filled holes,
 * unless a member fails it.  One copy is whole on disk while the other is written.
 */
static void write_snapshot(struct rs_array *array)
{
	struct rs_metadata *meta = &array->metadata;

	write_bitmap(array, REQ_PREFLUSH);
	if (overtaken(array))
		return;
	for (meta->copy = 0; meta->copy < RS_SUPER_COPIES; meta->copy++)
		send_to_all(array, send_super);
}

/* Takes state_lock and gives it back, with a round of I/O between. */
static void write_round(struct rs_array *array) __must_hold(&array->state_lock)
{
	struct rs_metadata *meta = &array->metadata;
	struct rs_ledger *ledger = &array->roster.ledger;
	const bool marks = rs_bitmap_collect(&array->bitmap);
	const bool changed = meta->changed;

	if (changed) {
		meta->changed = false;
		meta->advanced = false;
		rs_roster_vacate_absent(array);
		ledger->events++;
		meta->snapshot = *ledger;
	}

	spin_unlock_irq(&array->state_lock);
	if (changed)
		write_snapshot(array);
	else if (marks)
		write_bitmap(array, 0);
	spin_lock_irq(&array->state_lock);

	if (changed && !meta->changed)
		ledger->settled = meta->snapshot.events;
}

/*
 * A failed array writes nothing.  Its last loss is left out of the record, so
 * that it can be assembled again if the member was only unplugged.
 */
static bool may_write(const struct rs_array *array)
{
	return array->metadata.open && array->persistent && array->writable &&
	       !array->roster.failed;
}

static void commit(struct rs_array *array)
{
	struct rs_metadata *meta = &array->metadata;
	struct rs_task *task, *next;
	LIST_HEAD(served);
	bool event;

	spin_lock_irq(&array->state_lock);
	do {
		list_splice_tail_init(&meta->waiters, &served);
		if (!may_write(array))
			break;
		write_round(array);
	} while (meta->changed);

	if (meta->open)
		smp_store_release(&meta->owed, false); /* pairs with rs_metadata_is_current() */
	event = meta->event_due;
	meta->event_due = false;
	spin_unlock_irq(&array->state_lock);

	list_for_each_entry_safe(task, next, &served, waiting)
		rs_task_wake(task);
	if (event)
		dm_table_event(array->ti->table);
}

static void commit_work(struct work_struct *work)
{
	commit(container_of(work, struct rs_array, metadata.commit));
}

static void count_advance_as_change(struct rs_array *array)
{
	spin_lock_irq(&array->state_lock);
	array->metadata.changed |= array->metadata.advanced;
	spin_unlock_irq(&array->state_lock);
}

void rs_metadata_checkpoint(struct rs_array *array)
{
	count_advance_as_change(array);
	kick(array);
	flush_work(&array->metadata.commit);
}

static void sweep_work(struct work_struct *work)
{
	struct rs_array *array = container_of(work, struct rs_array, metadata.sweep.work);
	const bool last = !READ_ONCE(array->running);
	const bool idle =
		!READ_ONCE(array->roster.failed) && rs_bitmap_find_idle(&array->bitmap, last);

	if (idle)
		send_to_all(array, rs_access_send_flush);

	/* A region stays marked until a member or a row that was lost in it is on record. */
	count_advance_as_change(array);
	commit(array);

	if (idle && !READ_ONCE(array->roster.failed)) {
		rs_bitmap_clear_idle(&array->bitmap);
		write_bitmap(array, 0);
	}
	if (!last)
		queue_delayed_work(array->wq[RS_WQ_META], &array->metadata.sweep, SWEEP_INTERVAL);
}

/* So that nobody takes a spare for a free disk. */
static void label_spares(struct rs_array *array)
{
	for (u32 i = 0; i < array->roster.nr_devices; i++) {
		struct rs_member *spare = &array->roster.devices[i];

		if (!spare->unlabelled)
			continue;
		spare->unlabelled = false;
		rs_label_encode(array, spare, RS_ROLE_SPARE, &array->roster.ledger);
		if (rs_label_write(spare))
			rs_roster_fail(array, spare, "write error");
	}
}

void rs_metadata_resume(struct rs_array *array)
{
	const bool writes = array->persistent && array->writable;

	/* The array does not run yet, so no spare can be taking over. */
	if (writes && !array->roster.failed)
		label_spares(array);

	spin_lock_irq(&array->state_lock);
	array->metadata.open = true;
	WRITE_ONCE(array->running, true);
	rs_roster_refresh(array, "resumed");
	spin_unlock_irq(&array->state_lock);

	rs_metadata_checkpoint(array);
	if (writes)
		queue_delayed_work(array->wq[RS_WQ_META], &array->metadata.sweep, SWEEP_INTERVAL);
}

void rs_metadata_suspend(struct rs_array *array)
{
	struct rs_metadata *meta = &array->metadata;

	cancel_delayed_work_sync(&meta->sweep);
	if (meta->open && array->persistent && array->writable) {
		queue_delayed_work(array->wq[RS_WQ_META], &meta->sweep, 0);
		flush_delayed_work(&meta->sweep);
		rs_metadata_checkpoint(array);
	}

	spin_lock_irq(&array->state_lock);
	meta->open = false;
	spin_unlock_irq(&array->state_lock);
	flush_work(&meta->commit);
}

void rs_metadata_init(struct rs_array *array)
{
	struct rs_metadata *meta = &array->metadata;

	INIT_WORK(&meta->commit, commit_work);
	INIT_DELAYED_WORK(&meta->sweep, sweep_work);
	INIT_LIST_HEAD(&meta->waiters);
	rs_waited_volley_init(&meta->io, array, RS_FOR_METADATA);
	meta->untouched = true;
}
