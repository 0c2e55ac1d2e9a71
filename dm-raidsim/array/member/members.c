// SPDX-License-Identifier: GPL-2.0-or-later
#include "members.h"
#include "array/base/trace.h"

/* A source that fails over more than this is not worth rebuilding from. */
#define MAX_LOST_SECTORS 32768

/* How long a failed device has to answer what it was sent. */
#define GRACE HZ

void rs_member_blame(const struct rs_base *base, const struct rs_member *member, const char *fmt,
		     ...)
{
	va_list args;
	struct va_format why = { fmt, &args };

	va_start(args, fmt);
	if (member->listed == RS_ROLE_SPARE)
		DMERR("%s: spare %pg (%s): %pV", rs_name(base), member->dev->bdev,
		      member->dev->name, &why);
	else
		DMERR("%s: member %u, %pg (%s): %pV", rs_name(base), member->listed,
		      member->dev->bdev, member->dev->name, &why);
	va_end(args);
}

static int open_device(struct rs_members *members, const char *path, u32 listed, bool replaces)
{
	struct rs_member *member = &members->devices[members->nr_devices];
	struct dm_target *ti = members->base->ti;
	int error;

	error = dm_get_device(ti, path, dm_table_get_mode(ti->table), &member->dev);
	if (error) {
		ti->error = "Cannot open a device";
		DMERR("%s: %s: %s: %pe", rs_name(members->base), path, ti->error, ERR_PTR(error));
		return error;
	}
	members->nr_devices++;
	member->listed = listed;
	member->replaces = replaces;
	spin_lock_init(&member->lock);
	INIT_LIST_HEAD(&member->accesses);

	if (members->base->persistent) {
		member->super_page = alloc_page(GFP_KERNEL);
		if (!member->super_page) {
			ti->error = "Cannot allocate a superblock";
			return -ENOMEM;
		}
	}

	if (bdev_nr_sectors(member->dev->bdev) < members->base->data_sector + members->base->rows)
		ti->error = "A device is too small";
	else if (bdev_is_zoned(member->dev->bdev))
		ti->error = "A zoned device cannot be a member";
	else
		return 0;
	rs_member_blame(members->base, member, "%s: %s has %llu sectors, and needs %llu", ti->error,
			path, (u64)bdev_nr_sectors(member->dev->bdev),
			members->base->data_sector + members->base->rows);
	return -EINVAL;
}

int rs_members_open(struct rs_members *members, const struct rs_table *table)
{
	int error = 0;

	for (u32 i = 0; i < members->base->geo.members && !error; i++)
		if (table->members[i])
			error = open_device(members, table->members[i], i,
					    table->rebuild & BIT_ULL(i));
	for (u32 i = 0; i < table->nr_spares && !error; i++)
		error = open_device(members, table->spares[i], RS_ROLE_SPARE, false);
	if (error)
		return error;

	if (!members->nr_devices) {
		members->base->ti->error = "Every member is missing";
		return -EINVAL;
	}
	for (u32 i = 0; i < members->nr_devices; i++) {
		for (u32 j = 0; j < i; j++) {
			if (members->devices[i].dev->bdev == members->devices[j].dev->bdev) {
				members->base->ti->error = "A device is named twice";
				rs_member_blame(members->base, &members->devices[i], "%s",
						members->base->ti->error);
				return -EINVAL;
			}
		}
	}
	return 0;
}

void rs_members_close(struct rs_members *members)
{
	for (u32 i = 0; i < members->nr_devices; i++) {
		struct rs_member *member = &members->devices[i];

		if (member->super_page)
			__free_page(member->super_page);
		dm_put_device(members->base->ti, member->dev);
	}
}

static u64 valid_rows(const struct rs_member *member)
{
	/* Pairs with rs_members_advance(): the bad ranges among these rows are visible too. */
	return member ? smp_load_acquire(&member->valid_rows) : 0;
}

bool rs_member_readable(struct rs_members *members, const struct rs_member *member,
			struct rs_span rows)
{
	unsigned long flags;
	bool readable;

	if (rows.end > valid_rows(member))
		return false;
	/* A member's bad ranges are forgotten when it fails, so look at that again. */
	if (likely(!(smp_load_acquire(&members->with_bad) & BIT_ULL(member->index))))
		return !rs_member_failed(member);

	spin_lock_irqsave(&members->lock, flags);
	readable =
		!member->failed && !rs_states_has_bad(&members->record.states, member->index, rows);
	spin_unlock_irqrestore(&members->lock, flags);
	return readable;
}

u64 rs_members_unreadable(struct rs_members *members, struct rs_span rows)
{
	u64 unreadable = 0;

	for (u64 rest = rs_members_impaired(members); rest;) {
		const u32 index = rs_pop_member(&rest);

		if (!rs_member_readable(members, rs_members_at(members, index), rows))
			unreadable |= BIT_ULL(index);
	}
	return unreadable;
}

u64 rs_members_lacking(const struct rs_members *members, u64 end_row)
{
	u64 lacking = 0;

	for (u64 rest = rs_members_impaired(members); rest;) {
		const u32 index = rs_pop_member(&rest);

		if (end_row > valid_rows(rs_members_at(members, index)))
			lacking |= BIT_ULL(index);
	}
	return lacking;
}

enum rs_member_state rs_members_state(const struct rs_members *members, u32 index)
{
	const u64 bit = BIT_ULL(index);

	if (members->record.broken & bit)
		return RS_MEMBER_FAILED;
	if (members->absent & bit)
		return members->by_role[index] || members->record.dropped & bit ? RS_MEMBER_FAILED :
										  RS_MEMBER_MISSING;
	return members->impaired & bit ? RS_MEMBER_REBUILDING : RS_MEMBER_IN_SYNC;
}

u64 rs_members_lost_sectors(const struct rs_members *members)
{
	u64 sectors = 0;

	for (u32 i = 0; i < members->record.states.nr_bad; i++)
		sectors += members->record.states.bad[i].rows.end -
			   members->record.states.bad[i].rows.start;
	return sectors;
}

void rs_members_need_commit(struct rs_members *members)
{
	lockdep_assert_held(&members->lock);
	if (!members->base->persistent)
		return;
	/* A read-only table leaves the commit to the next one. */
	members->dirty = true;
	WRITE_ONCE(members->commit_needed, members->base->writable);
	members->changed(members);
}

void rs_members_raise_event(struct rs_members *members)
{
	lockdep_assert_held(&members->lock);
	members->event_due = true;
	members->changed(members);
}

static void announce(struct rs_members *members, int index, const char *state, const char *reason)
{
	if (!members->started)
		return;

	trace_raidsim_state_change(members->base->devt, index, state, reason);
	if (index < 0)
		DMINFO("%s: the array is %s: %s", rs_name(members->base), state, reason);
	else
		DMINFO("%s: member %d is %s: %s", rs_name(members->base), index, state, reason);
	rs_members_raise_event(members);
}

static void announce_member(struct rs_members *members, u32 index, const char *reason)
{
	announce(members, index, rs_member_state_names[rs_members_state(members, index)], reason);
}

static void publish_sets(struct rs_members *members)
{
	u64 absent = 0, incomplete = 0, with_bad = 0;

	for (u32 i = 0; i < members->base->geo.members; i++) {
		const struct rs_member *member = members->by_role[i];

		if (!member || member->failed)
			absent |= BIT_ULL(i);
		if (valid_rows(member) != RS_ALL_ROWS)
			incomplete |= BIT_ULL(i);
	}
	for (u32 i = 0; i < members->record.states.nr_bad; i++)
		with_bad |= BIT_ULL(members->record.states.bad[i].member);

	WRITE_ONCE(members->failed,
		   members->record.broken || !rs_survives(&members->base->geo, incomplete));
	WRITE_ONCE(members->synced_rows, members->record.states.synced_rows);
	members->incomplete = incomplete;
	smp_store_release(&members->with_bad, with_bad); /* pairs with rs_member_readable() */
	smp_store_release(&members->impaired, incomplete | with_bad); /* see members.h */
	smp_store_release(&members->absent, absent); /* see members.h */
}

static void promote(struct rs_members *members, struct rs_member *spare, u32 index)
{
	rs_members_need_commit(members);
	rs_states_assign(&members->record.states, index, spare->id);
	members->record.dropped &= ~BIT_ULL(index);
	members->record.catching_up &= ~BIT_ULL(index);
	if (members->by_role[index])
		members->record.replaced[index] = rs_member_devt(members->by_role[index]);
	spare->index = index;
	smp_store_release(&members->by_role[index], spare); /* pairs with rs_members_at() */
	publish_sets(members);
	announce_member(members, index, "a spare took over");
}

static void promote_spares(struct rs_members *members)
{
	struct rs_member *joining = members->joining;

	if (!members->running || !members->base->writable || members->failed)
		return;
	/* The member that it was copying has gone, so it is rebuilt as any spare is. */
	if (joining && members->absent & BIT_ULL(joining->index)) {
		members->joining = NULL;
		WRITE_ONCE(joining->joining, false);
		promote(members, joining, joining->index);
	}
	for (u32 i = 0; i < members->nr_devices && members->absent; i++)
		if (rs_member_is_idle_spare(&members->devices[i]))
			promote(members, &members->devices[i], __ffs64(members->absent));
}

static enum rs_array_state array_state(const struct rs_members *members)
{
	if (members->failed)
		return RS_FAILED;
	if (members->impaired)
		return RS_DEGRADED;
	return members->synced_rows != RS_ALL_ROWS || members->suspect ? RS_SYNCING : RS_HEALTHY;
}

void rs_members_refresh(struct rs_members *members, const char *reason)
{
	const u64 was_impaired = members->impaired;
	enum rs_array_state state;

	lockdep_assert_held(&members->lock);
	publish_sets(members);
	for (u64 changed = was_impaired ^ members->impaired; changed;)
		announce_member(members, rs_pop_member(&changed), reason);

	state = array_state(members);
	if (state != members->state) {
		members->state = state;
		announce(members, -1, rs_array_state_names[state], reason);
	}
	promote_spares(members);
	members->changed(members);
}

void rs_members_replace(struct rs_members *members, u32 index, struct rs_member *spare)
{
	spare->index = index;
	spare->joining = true;
	members->joining = spare;
	smp_store_release(&members->by_role[index]->successor, spare); /* see members.h */
}

static void place(struct rs_members *members, struct rs_member *member,
		  const struct rs_placement *placement)
{
	const u32 index = placement->index;

	member->index = index;
	member->id = placement->id;
	member->failed = placement->failed;
	member->unlabelled = placement->unlabelled;
	member->older_copy = placement->older_copy;
	member->valid_rows = 0;
	member->joining = false;
	member->successor = NULL;
	if (index == RS_ROLE_SPARE || placement->joining)
		return;

	if (!member->failed) {
		const u64 rows = members->record.states.roles[index].valid_rows;

		/* A volatile array may have been reloaded shorter. */
		member->valid_rows = rows < members->base->rows ? rows : RS_ALL_ROWS;
	}
	/* A spare that took over comes after the device that it replaced. */
	members->by_role[index] = member;
}

void rs_members_install(struct rs_members *members, const struct rs_record *record,
			const struct rs_placement placements[])
{
	members->record = *record;
	members->joining = NULL;
	memset(members->by_role, 0, sizeof(members->by_role));
	for (u32 i = 0; i < members->nr_devices; i++)
		place(members, &members->devices[i], &placements[i]);
	/* The device that is being copied may be listed after its copy. */
	for (u32 i = 0; i < members->nr_devices; i++)
		if (placements[i].joining)
			rs_members_replace(members, placements[i].index, &members->devices[i]);
	rs_members_refresh(members, "table loaded");
}

void rs_members_introduce(struct rs_members *members)
{
	WRITE_ONCE(members->started, true);
	for (u64 rest = members->impaired; rest;)
		announce_member(members, rs_pop_member(&rest), "table loaded");
	if (members->state != RS_HEALTHY)
		announce(members, -1, rs_array_state_names[members->state], "table loaded");
}

static void retire(struct rs_members *members, struct rs_member *member)
{
	WRITE_ONCE(member->valid_rows, 0);
	smp_store_release(&member->failed, true); /* pairs with rs_member_failed() */
	if (member->index == RS_ROLE_SPARE)
		return;
	members->record.retired[members->record.nr_retired++ % RS_MAX_RETIRED] = member->id;
	members->stalled = false;
	queue_delayed_work(members->base->wq[RS_WQ_QUEUE], &members->abandon, GRACE);
}

static void drop_spare(struct rs_members *members, struct rs_member *spare, const char *reason)
{
	retire(members, spare);
	if (spare->joining)
		members->joining = NULL;
	DMWARN("%s: the spare %s is failed: %s", rs_name(members->base), spare->dev->name, reason);
	rs_members_raise_event(members);
}

static void drop(struct rs_members *members, struct rs_member *member, const char *reason)
{
	const u32 index = member->index;

	if (member->failed)
		return;
	if (index == RS_ROLE_SPARE || member->joining) {
		drop_spare(members, member, reason);
		return;
	}

	/* This comes first: a write that skips the member must wait for the commit. */
	rs_members_need_commit(members);
	retire(members, member);
	members->record.dropped |= BIT_ULL(index);
	rs_states_assign(&members->record.states, index, 0);
	if (members->impaired & BIT_ULL(index))
		announce(members, index, rs_member_state_names[RS_MEMBER_FAILED], reason);
	rs_members_refresh(members, reason);
}

void rs_members_copied(struct rs_members *members, struct rs_member *member, u64 rows)
{
	struct rs_role *role = &members->record.states.roles[member->index];
	struct rs_member *old = members->by_role[member->index];

	if (members->joining != member || old->failed || members->failed)
		return;
	members->record.copied_rows = rows;
	if (rows < members->base->rows)
		return;

	/* The role keeps its bad ranges, and is at no moment without a whole device. */
	rs_members_need_commit(members);
	role->device_id = member->id;
	role->generation++;
	members->record.replaced[member->index] = rs_member_devt(old);
	members->joining = NULL;
	members->newcomer = member;
	WRITE_ONCE(member->joining, false);
	WRITE_ONCE(member->valid_rows, RS_ALL_ROWS);
	smp_store_release(&members->by_role[member->index], member); /* see rs_members_at() */
	retire(members, old);
	announce_member(members, member->index, "replaced");
}

void rs_members_fail(struct rs_members *members, struct rs_member *member, const char *reason)
{
	unsigned long flags;

	spin_lock_irqsave(&members->lock, flags);
	drop(members, member, reason);
	spin_unlock_irqrestore(&members->lock, flags);
}

bool rs_members_stop_replacing(struct rs_members *members, u32 index)
{
	unsigned long flags;
	bool replacing;

	spin_lock_irqsave(&members->lock, flags);
	replacing = members->joining && members->joining->index == index;
	if (replacing)
		drop_spare(members, members->joining, "given up on request");
	spin_unlock_irqrestore(&members->lock, flags);
	return replacing;
}

static void keep_for_reading(struct rs_members *members, u32 index, struct rs_span rows,
			     const char *reason)
{
	struct rs_record *record = &members->record;
	struct rs_span *unsafe = &record->unsafe_rows;

	if (!unsafe->end)
		*unsafe = rows;
	else if (rows.end)
		*unsafe = (struct rs_span){ min(unsafe->start, rows.start),
					    max(unsafe->end, rows.end) };

	if (record->broken & BIT_ULL(index))
		return;
	record->broken |= BIT_ULL(index);
	announce_member(members, index, reason);
	rs_members_refresh(members, reason);
}

void rs_members_write_error(struct rs_members *members, struct rs_member *member,
			    struct rs_span rows, const char *reason)
{
	unsigned long flags;

	spin_lock_irqsave(&members->lock, flags);
	if (member->valid_rows == RS_ALL_ROWS &&
	    !rs_survives(&members->base->geo, members->incomplete | BIT_ULL(member->index)))
		keep_for_reading(members, member->index, rows, reason);
	else
		drop(members, member, reason);
	spin_unlock_irqrestore(&members->lock, flags);
}

u64 rs_members_unsafe(struct rs_members *members, struct rs_span rows)
{
	unsigned long flags;
	u64 unsafe;

	if (likely(!READ_ONCE(members->failed)))
		return 0;
	spin_lock_irqsave(&members->lock, flags);
	unsafe = rs_spans_overlap(members->record.unsafe_rows, rows) ? members->record.broken : 0;
	spin_unlock_irqrestore(&members->lock, flags);
	return unsafe;
}

void rs_members_evict(struct rs_members *members, struct rs_member *member, const char *reason)
{
	unsigned long flags;

	spin_lock_irqsave(&members->lock, flags);
	if (rs_survives(&members->base->geo, members->impaired | BIT_ULL(member->index)) &&
	    (!members->base->geo.parities || !members->suspect) &&
	    !(members->joining && members->joining->index == member->index))
		drop(members, member, reason);
	spin_unlock_irqrestore(&members->lock, flags);
}

void rs_members_vacate_absent(struct rs_members *members)
{
	struct rs_states *states = &members->record.states;

	for (u64 rest = members->absent; rest;) {
		const u32 index = rs_pop_member(&rest);

		if (states->roles[index].device_id)
			rs_states_assign(states, index, 0);
	}
}

void rs_members_advance(struct rs_members *members, struct rs_member *member, u64 rows)
{
	if (member->failed)
		return;

	if (rows >= members->base->rows)
		rows = RS_ALL_ROWS;
	members->record.states.roles[member->index].valid_rows = rows;
	smp_store_release(&member->valid_rows, rows); /* pairs with valid_rows() */
	if (rows == RS_ALL_ROWS)
		rs_members_refresh(members, "rebuilt");
}

void rs_members_clear_bad(struct rs_members *members, struct rs_member *member, struct rs_span rows)
{
	unsigned long flags;

	spin_lock_irqsave(&members->lock, flags);
	if (!member->failed && !member->joining &&
	    rs_states_clear_bad(&members->record.states, member->index, rows)) {
		rs_members_need_commit(members);
		rs_members_refresh(members, "lost sectors were written");
	}
	spin_unlock_irqrestore(&members->lock, flags);
}

bool rs_members_add_bad(struct rs_members *members, struct rs_member *member, struct rs_span rows)
{
	unsigned long flags;
	bool added = true;

	spin_lock_irqsave(&members->lock, flags);
	if (!member->failed) {
		added = rs_members_lost_sectors(members) < MAX_LOST_SECTORS &&
			rs_states_add_bad(&members->record.states, member->index, rows);
		members->advanced = true;
		rs_members_refresh(members, "sectors were lost");
	}
	spin_unlock_irqrestore(&members->lock, flags);
	return added;
}

bool rs_members_spoil(struct rs_members *members, struct rs_member *member, struct rs_span rows)
{
	unsigned long flags;

	if (!rs_members_add_bad(members, member, rows))
		return false;
	spin_lock_irqsave(&members->lock, flags);
	rs_members_need_commit(members);
	spin_unlock_irqrestore(&members->lock, flags);
	return true;
}
