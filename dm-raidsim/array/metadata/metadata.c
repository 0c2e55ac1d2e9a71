// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/random.h>

#include "label.h"
#include "metadata.h"

#define SWEEP_INTERVAL (5 * HZ)
#define SHUTDOWN_TIMEOUT (10 * HZ)

static void kick(struct rs_metadata *meta)
{
	queue_work(meta->base->wq[RS_WQ_META], &meta->commit);
}

void rs_metadata_review(struct rs_metadata *meta)
{
	lockdep_assert_held(&meta->members->lock);
	if (meta->members->event_due || (meta->members->dirty && meta->open))
		kick(meta);
}

/*
 * A member that is missing may come back until something is written.  Even with
 * none missing there is a commit: the last one may have reached only some.
 */
void rs_metadata_before_write(struct rs_metadata *meta)
{
	unsigned long flags;

	if (likely(!smp_load_acquire(&meta->untouched))) /* pairs with the release below */
		return;

	spin_lock_irqsave(&meta->members->lock, flags);
	if (meta->untouched && !meta->members->failed) {
		rs_members_vacate_absent(meta->members);
		rs_members_need_commit(meta->members);
		smp_store_release(&meta->untouched, false); /* so that commit_needed is seen */
	}
	spin_unlock_irqrestore(&meta->members->lock, flags);
}

void rs_metadata_mark(struct rs_metadata *meta, struct rs_span rows, struct rs_waiter *waiter)
{
	unsigned long flags;

	spin_lock_irqsave(&meta->members->lock, flags);
	rs_bitmap_want(&meta->bitmap, rows, rs_setting(meta->base, RS_OPT_FAST_MARKS));
	if (waiter) {
		waiter->rows = rows;
		list_add_tail(&waiter->link, &meta->waiters);
	}
	kick(meta);
	spin_unlock_irqrestore(&meta->members->lock, flags);
}

bool rs_metadata_is_current(struct rs_metadata *meta, struct rs_waiter *waiter)
{
	unsigned long flags;
	bool needed;

	/* Pairs with commit(): if the commit was given up, the array is seen failed. */
	if (likely(!smp_load_acquire(&meta->members->commit_needed)))
		return true;

	spin_lock_irqsave(&meta->members->lock, flags);
	needed = meta->members->commit_needed;
	if (needed) {
		waiter->rows.end = 0;
		list_add_tail(&waiter->link, &meta->waiters);
		kick(meta);
	}
	spin_unlock_irqrestore(&meta->members->lock, flags);
	return !needed;
}

static void send_block(struct rs_io_group *group, struct rs_member *member, blk_opf_t flags,
		       u64 sector, struct page *page)
{
	struct bio *bio = rs_access_new(
		group, member, REQ_OP_WRITE | REQ_SYNC | REQ_META | REQ_FUA | flags, sector, 1);

	__bio_add_page(bio, page, RS_SUPER_BYTES, 0);
	rs_access_submit(bio);
}

static void send_bitmap(struct rs_io_group *group, struct rs_member *member)
{
	const struct rs_metadata *meta = container_of(group, struct rs_metadata, io.group);

	send_block(group, member, meta->bitmap_flags, meta->bitmap_sector, meta->bitmap.page);
}

static void send_super(struct rs_io_group *group, struct rs_member *member)
{
	const struct rs_metadata *meta = container_of(group, struct rs_metadata, io.group);

	/* A spare that took over since the snapshot must not pass for the old device. */
	if (member->id != meta->snapshot.roles[member->index].device_id)
		return;
	rs_label_encode(member, &meta->identity, member->index, &meta->snapshot);
	send_block(group, member, 0, RS_SUPER_SECTOR(member->older_copy ^ meta->step),
		   member->super_page);
}

static void send_to(struct rs_metadata *meta, u64 members,
		    void (*send)(struct rs_io_group *, struct rs_member *))
{
	meta->io.group.send = send;
	rs_group_add(&meta->io.group, members & ~rs_members_absent(meta->members), false);
	rs_waited_group_finish(&meta->io);
}

static void send_to_all(struct rs_metadata *meta,
			void (*send)(struct rs_io_group *, struct rs_member *))
{
	send_to(meta, meta->base->geo.everyone, send);
}

static void write_regions(struct rs_metadata *meta, u64 members, const unsigned long *regions,
			  u32 sector, blk_opf_t flags)
{
	rs_bitmap_encode(&meta->bitmap, regions);
	meta->bitmap_flags = flags;
	meta->bitmap_sector = sector;
	send_to(meta, members, send_bitmap);
}

static void write_missed(struct rs_metadata *meta)
{
	write_regions(meta, meta->base->geo.everyone, meta->bitmap.missed, RS_MISSED_SECTOR, 0);
}

static void write_bitmap(struct rs_metadata *meta, blk_opf_t flags)
{
	write_regions(meta, meta->base->geo.everyone, meta->bitmap.image, RS_BITMAP_SECTOR, flags);
	rs_bitmap_publish(&meta->bitmap);
}

/* The missed bitmap is kept from the last commit that all had, until all are in sync again. */
static void review_missed(struct rs_metadata *meta)
{
	struct rs_states *states = &meta->members->record.states;

	if (!meta->members->incomplete || !meta->bitmap.writers || states->log_id) {
		states->missed_since = 0;
	} else if (!states->missed_since) {
		states->missed_since = states->settled;
		bitmap_zero(meta->bitmap.missed, RS_BITMAP_BITS);
	}
}

/* Whether the record has changed since the worker last took it. */
static bool overtaken(struct rs_metadata *meta)
{
	bool changed;

	spin_lock_irq(&meta->members->lock);
	changed = meta->members->dirty || meta->members->failed;
	spin_unlock_irq(&meta->members->lock);
	return changed;
}

/* With parity, a mark has to outlast only as many more losses as the array would. */
static u64 pick_markers(const struct rs_metadata *meta)
{
	const struct rs_geometry *geo = &meta->base->geo;
	const u64 complete = geo->everyone & ~meta->members->incomplete;
	u32 loads[RS_MAX_MEMBERS] = {};

	if (!geo->parities || !rs_setting(meta->base, RS_OPT_FAST_MARKS))
		return geo->everyone;
	rs_accesses_add_loads(meta->members, complete, loads);
	/* The rows that are rebuilt already may outlast them, in a failed array. */
	return rs_pick_members(complete, geo->parities + 1 - hweight64(meta->members->incomplete),
			       loads, meta->markers) |
	       (meta->members->incomplete & ~meta->members->absent);
}

static void write_marks(struct rs_metadata *meta)
{
	const u64 start_ns = rs_clock_ns();

	write_regions(meta, meta->markers, meta->bitmap.image, RS_BITMAP_SECTOR, 0);
	/* One of them may have failed, which is not yet on record. */
	if (overtaken(meta))
		send_to_all(meta, send_bitmap);
	rs_bitmap_publish(&meta->bitmap);
	rs_counter_add(meta->base->stats.mechanisms + RS_MARK, 1,
		       hweight64(meta->markers) * (RS_BITMAP_BYTES >> SECTOR_SHIFT),
		       rs_clock_ns() - start_ns, false);
}

/*
 * One copy is whole on disk while the other is written.  The second is written
 * only if every member took the first, for that is what readers conclude from it.
 */
static bool write_snapshot(struct rs_metadata *meta, struct rs_member *newcomer)
{
	/* The others must not disown the old device while the new one is still a spare. */
	if (newcomer && !overtaken(meta)) {
		meta->step = 0;
		send_super(&meta->io.group, newcomer);
		rs_waited_group_finish(&meta->io);
	}
	for (meta->step = 0; meta->step < RS_SUPER_COPIES; meta->step++) {
		if (overtaken(meta))
			return false;
		send_to_all(meta, send_super);
	}
	return true;
}

/*
 * Takes the members' lock and gives it back, with a round of I/O between.  With
 * @due it commits if anything at all has happened since the last commit.
 */
static void write_round(struct rs_metadata *meta, bool due) __must_hold(&meta->members->lock)
{
	struct rs_members *members = meta->members;
	struct rs_states *states = &members->record.states;
	const bool marks = rs_bitmap_collect(&meta->bitmap);
	const bool commits =
		members->dirty || (due && (members->advanced || READ_ONCE(meta->written)));
	/* The flush makes true what the snapshot says of rebuilt rows and cleared bad ranges. */
	const bool flushes = commits && (members->dirty || members->advanced);
	struct rs_member *newcomer = members->newcomer;
	bool settled, restarts;

	if (commits) {
		members->dirty = false;
		members->advanced = false;
		WRITE_ONCE(meta->written, false);
		rs_members_vacate_absent(members);
		review_missed(meta);
		rs_states_next_commit(states, meta->epoch_id);
		states->time_s = ktime_get_real_seconds();
		meta->snapshot = *states;
	}

	restarts = states->missed_since && states->missed_since == states->settled;
	if (marks)
		meta->markers = pick_markers(meta);

	spin_unlock_irq(&members->lock);
	if (flushes)
		write_bitmap(meta, REQ_PREFLUSH);
	else if (marks)
		write_marks(meta);
	/* The superblocks on disk may yet rely on the missed bitmap that is being given up. */
	if (flushes && meta->snapshot.missed_since && !restarts)
		write_missed(meta);
	settled = commits && write_snapshot(meta, newcomer);
	if (settled && restarts)
		write_missed(meta);
	spin_lock_irq(&members->lock);

	if (settled)
		states->settled = meta->snapshot.events;
	if (settled && newcomer == members->newcomer)
		members->newcomer = NULL;
}

/*
 * A failed array writes nothing.  Its last loss is left out of the record, so
 * that it can be assembled again if the member was only unplugged.
 */
static bool may_write(const struct rs_metadata *meta)
{
	return READ_ONCE(meta->open) && meta->base->persistent && meta->base->writable &&
	       !READ_ONCE(meta->members->failed);
}

static void commit(struct rs_metadata *meta, bool due)
{
	struct rs_waiter *waiter, *next;
	LIST_HEAD(served);
	bool event;

	spin_lock_irq(&meta->members->lock);
	do {
		list_splice_tail_init(&meta->waiters, &served);
		if (!may_write(meta))
			break;
		write_round(meta, due);
	} while (meta->members->dirty);

	/* A write asks for its mark early, and may have come to wait for it during this round. */
	list_for_each_entry_safe(waiter, next, &meta->waiters, link)
		if (waiter->rows.end && rs_bitmap_is_marked(&meta->bitmap, waiter->rows))
			list_move_tail(&waiter->link, &served);

	if (meta->open) /* Pairs with rs_metadata_is_current(). */
		smp_store_release(&meta->members->commit_needed, false);
	event = meta->members->event_due;
	meta->members->event_due = false;
	spin_unlock_irq(&meta->members->lock);

	list_for_each_entry_safe(waiter, next, &served, link)
		queue_work(meta->base->wq[RS_WQ_PIECE], &waiter->work);
	if (event)
		dm_table_event(meta->base->ti->table);
}

static void commit_work(struct work_struct *work)
{
	commit(container_of(work, struct rs_metadata, commit), false);
}

void rs_metadata_checkpoint(struct rs_metadata *meta)
{
	spin_lock_irq(&meta->members->lock);
	meta->members->dirty |= meta->members->advanced;
	spin_unlock_irq(&meta->members->lock);
	kick(meta);
	flush_work(&meta->commit);
}

static void sweep(struct rs_metadata *meta, bool all)
{
	const bool idle =
		may_write(meta) &&
		rs_bitmap_find_idle(&meta->bitmap, all, rs_setting(meta->base, RS_OPT_FAST_MARKS));

	if (idle)
		send_to_all(meta, rs_access_send_flush);

	/* A region stays marked until a member or a row that was lost in it is on record. */
	commit(meta, true);

	if (idle && may_write(meta)) {
		if (meta->members->record.states.missed_since) {
			bitmap_or(meta->bitmap.missed, meta->bitmap.missed, meta->bitmap.idle,
				  RS_BITMAP_BITS);
			write_missed(meta);
		}
		rs_bitmap_clear_idle(&meta->bitmap);
		write_bitmap(meta, 0);
	}
}

static void sweep_work(struct work_struct *work)
{
	struct rs_metadata *meta = container_of(work, struct rs_metadata, sweep.work);

	sweep(meta, false);
	queue_delayed_work(meta->base->wq[RS_WQ_META], &meta->sweep, SWEEP_INTERVAL);
}

static void clean_work(struct work_struct *work)
{
	struct rs_metadata *meta = container_of(work, struct rs_metadata, clean);

	sweep(meta, true);
	complete(&meta->cleaned);
}

void rs_metadata_shut_down(struct rs_metadata *meta)
{
	reinit_completion(&meta->cleaned);
	queue_work(meta->base->wq[RS_WQ_META], &meta->clean);
	wait_for_completion_timeout(&meta->cleaned, SHUTDOWN_TIMEOUT);
}

/* So that nobody takes a spare for a free disk. */
static void label_spares(struct rs_metadata *meta)
{
	for (u32 i = 0; i < meta->members->nr_devices; i++) {
		struct rs_member *spare = &meta->members->devices[i];

		if (!spare->unlabelled)
			continue;
		spare->unlabelled = false;
		rs_label_encode(spare, &meta->identity, RS_ROLE_SPARE,
				&meta->members->record.states);
		if (rs_label_write(spare))
			rs_members_fail(meta->members, spare, "write error");
	}
}

void rs_metadata_open(struct rs_metadata *meta)
{
	spin_lock_irq(&meta->members->lock);
	WRITE_ONCE(meta->open, true);
	spin_unlock_irq(&meta->members->lock);
}

void rs_metadata_resume(struct rs_metadata *meta)
{
	const bool writes = meta->base->persistent && meta->base->writable;

	/* The array does not run yet, so no spare can be taking over. */
	if (writes && !meta->members->failed)
		label_spares(meta);

	spin_lock_irq(&meta->members->lock);
	WRITE_ONCE(meta->open, true);
	WRITE_ONCE(meta->members->running, true);
	rs_members_refresh(meta->members, "resumed");
	spin_unlock_irq(&meta->members->lock);

	rs_metadata_checkpoint(meta);
	if (writes)
		queue_delayed_work(meta->base->wq[RS_WQ_META], &meta->sweep, SWEEP_INTERVAL);
}

void rs_metadata_suspend(struct rs_metadata *meta)
{
	cancel_delayed_work_sync(&meta->sweep);
	queue_work(meta->base->wq[RS_WQ_META], &meta->clean);
	flush_work(&meta->clean);
	rs_metadata_checkpoint(meta);

	spin_lock_irq(&meta->members->lock);
	WRITE_ONCE(meta->open, false);
	spin_unlock_irq(&meta->members->lock);
	flush_workqueue(meta->base->wq[RS_WQ_META]);
}

int rs_metadata_init(struct rs_metadata *meta, struct rs_members *members)
{
	meta->base = members->base;
	meta->members = members;
	INIT_WORK(&meta->commit, commit_work);
	INIT_DELAYED_WORK(&meta->sweep, sweep_work);
	INIT_WORK(&meta->clean, clean_work);
	init_completion(&meta->cleaned);
	INIT_LIST_HEAD(&meta->waiters);
	rs_waited_group_init(&meta->io, members, RS_FOR_METADATA);
	meta->untouched = true;
	meta->epoch_id = get_random_u64() | 1;
	return rs_bitmap_init(&meta->bitmap, meta->base);
}
