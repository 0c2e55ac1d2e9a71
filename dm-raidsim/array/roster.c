// SPDX-License-Identifier: GPL-2.0-or-later
#include "array.h"
#include "trace.h"

/* A source that fails over more than this is not worth rebuilding from. */
#define MAX_LOST_SECTORS 32768

static int open_device(struct rs_array *array, const char *path, u32 listed, bool replaces)
{
	struct rs_roster *roster = &array->roster;
	struct rs_member *member = &roster->devices[roster->nr_devices];
	struct dm_target *ti = array->ti;
	int error;

	error = dm_get_device(ti, path, dm_table_get_mode(ti->table), &member->dev);
	if (error) {
		ti->error = "Cannot open a device";
		return error;
	}
	roster->nr_devices++;
	member->listed = listed;
	member->replaces = replaces;

	if (array->persistent) {
		member->super_page = alloc_page(GFP_KERNEL);
		if (!member->super_page) {
			ti->error = "Cannot allocate a superblock";
			return -ENOMEM;
		}
	}

	if (bdev_nr_sectors(member->dev->bdev) < array->data_sector + array->rows)
		ti->error = "A device is too small";
	else if (bdev_is_zoned(member->dev->bdev))
		ti->error = "A zoned device cannot be a member";
	else
		return 0;
	DMERR("%s: %s: %s", rs_array_name(array), member->dev->name, ti->error);
	return -EINVAL;
}

int rs_roster_open(struct rs_array *array, const struct rs_table *table)
{
	const struct rs_roster *roster = &array->roster;
	int error = 0;

	for (u32 i = 0; i < array->geo.members && !error; i++)
		if (table->members[i])
			error = open_device(array, table->members[i], i,
					    table->rebuild & BIT_ULL(i));
	for (u32 i = 0; i < table->nr_spares && !error; i++)
		error = open_device(array, table->spares[i], RS_ROLE_SPARE, false);
	if (error)
		return error;

	if (!roster->nr_devices) {
		array->ti->error = "Every member is missing";
		return -EINVAL;
	}
	for (u32 i = 0; i < roster->nr_devices; i++) {
		for (u32 j = 0; j < i; j++) {
			if (roster->devices[i].dev->bdev == roster->devices[j].dev->bdev) {
				array->ti->error = "A device is named twice";
				return -EINVAL;
			}
		}
	}
	return 0;
}

void rs_roster_close(struct rs_array *array)
{
	for (u32 i = 0; i < array->roster.nr_devices; i++) {
		struct rs_member *member = &array->roster.devices[i];

		if (member->super_page)
			__free_page(member->super_page);
		dm_put_device(array->ti, member->dev);
	}
}

static u64 valid_rows(const struct rs_member *member)
{
	/* Pairs with rs_roster_advance(): the holes among these rows are visible too. */
	return member ? smp_load_acquire(&member->valid_rows) : 0;
}

bool rs_member_readable(struct rs_array *array, const struct rs_member *member, struct rs_span rows)
{
	unsigned long flags;
	bool readable;

	if (rows.end > valid_rows(member))
		return false;
	/* A member's holes are forgotten when it fails, so look at that again. */
	if (likely(!(smp_load_acquire(&array->roster.holed) & BIT_ULL(member->index))))
		return !rs_member_failed(member);

	spin_lock_irqsave(&array->state_lock, flags);
	readable =
		!member->failed && !rs_ledger_has_hole(&array->roster.ledger, member->index, rows);
	spin_unlock_irqrestore(&array->state_lock, flags);
	return readable;
}

u64 rs_roster_unreadable(struct rs_array *array, struct rs_span rows)
{
	u64 unreadable = 0;

	for (u64 rest = rs_roster_impaired(&array->roster); rest;) {
		const u32 index = rs_pop_member(&rest);

		if (!rs_member_readable(array, rs_roster_member(&array->roster, index), rows))
			unreadable |= BIT_ULL(index);
	}
	return unreadable;
}

u64 rs_roster_lacking(const struct rs_roster *roster, u64 end_row)
{
	u64 lacking = 0;

	for (u64 rest = rs_roster_impaired(roster); rest;) {
		const u32 index = rs_pop_member(&rest);

		if (end_row > valid_rows(rs_roster_member(roster, index)))
			lacking |= BIT_ULL(index);
	}
	return lacking;
}

enum rs_member_state rs_roster_member_state(const struct rs_roster *roster, u32 index)
{
	const u64 bit = BIT_ULL(index);

	if (roster->absent & bit)
		return roster->members[index] || roster->dropped & bit ? RS_MEMBER_FAILED :
									 RS_MEMBER_MISSING;
	return roster->impaired & bit ? RS_MEMBER_REBUILDING : RS_MEMBER_IN_SYNC;
}

u64 rs_roster_lost_sectors(const struct rs_roster *roster)
{
	u64 sectors = 0;

	for (u32 i = 0; i < roster->ledger.nr_holes; i++)
		sectors += roster->ledger.holes[i].rows.end - roster->ledger.holes[i].rows.start;
	return sectors;
}

static void announce(struct rs_array *array, int index, const char *state, const char *reason)
{
	if (!array->started)
		return;

	trace_raidsim_state_change(array->devt, index, state, reason);
	if (index < 0)
		DMINFO("%s: the array is %s: %s", rs_array_name(array), state, reason);
	else
		DMINFO("%s: member %d is %s: %s", rs_array_name(array), index, state, reason);
	rs_metadata_raise_event(array);
}

static void announce_member(struct rs_array *array, u32 index, const char *reason)
{
	announce(array, index, rs_member_state_names[rs_roster_member_state(&array->roster, index)],
		 reason);
}

static void publish_sets(struct rs_array *array)
{
	struct rs_roster *roster = &array->roster;
	u64 absent = 0, incomplete = 0, holed = 0;

	for (u32 i = 0; i < array->geo.members; i++) {
		const struct rs_member *member = roster->members[i];

		if (!member || member->failed)
			absent |= BIT_ULL(i);
		if (valid_rows(member) != RS_ALL_ROWS)
			incomplete |= BIT_ULL(i);
	}
	for (u32 i = 0; i < roster->ledger.nr_holes; i++)
		holed |= BIT_ULL(roster->ledger.holes[i].member);

	WRITE_ONCE(roster->failed, !rs_survives(&array->geo, incomplete));
	WRITE_ONCE(roster->synced_rows, roster->ledger.synced_rows);
	roster->incomplete = incomplete;
	smp_store_release(&roster->holed, holed); /* pairs with rs_member_readable() */
	smp_store_release(&roster->impaired, incomplete | holed); /* see roster.h */
	smp_store_release(&roster->absent, absent); /* see roster.h */
}

static void promote(struct rs_array *array, struct rs_member *spare, u32 index)
{
	struct rs_roster *roster = &array->roster;

	rs_metadata_owe(array);
	rs_ledger_appoint(&roster->ledger, index, spare->id);
	roster->dropped &= ~BIT_ULL(index);
	spare->index = index;
	smp_store_release(&roster->members[index], spare); /* pairs with rs_roster_member() */
	publish_sets(array);
	announce_member(array, index, "a spare took over");
}

static void promote_spares(struct rs_array *array)
{
	struct rs_roster *roster = &array->roster;

	if (!array->running || !array->writable || roster->failed)
		return;
	for (u32 i = 0; i < roster->nr_devices && roster->absent; i++)
		if (rs_member_is_idle_spare(&roster->devices[i]))
			promote(array, &roster->devices[i], __ffs64(roster->absent));
}

static enum rs_array_state array_state(const struct rs_array *array)
{
	const struct rs_roster *roster = &array->roster;

	if (roster->failed)
		return RS_FAILED;
	if (roster->impaired)
		return RS_DEGRADED;
	return roster->synced_rows != RS_ALL_ROWS || array->bitmap.nr_suspect ? RS_SYNCING :
										RS_HEALTHY;
}

void rs_roster_refresh(struct rs_array *array, const char *reason)
{
	struct rs_roster *roster = &array->roster;
	const u64 was_impaired = roster->impaired;
	enum rs_array_state state;

	lockdep_assert_held(&array->state_lock);
	publish_sets(array);
	for (u64 changed = was_impaired ^ roster->impaired; changed;)
		announce_member(array, rs_pop_member(&changed), reason);

	state = array_state(array);
	if (state != roster->state) {
		roster->state = state;
		announce(array, -1, rs_array_state_names[state], reason);
	}
	promote_spares(array);
	rs_sync_review(array);
}

void rs_roster_introduce(struct rs_array *array)
{
	const struct rs_roster *roster = &array->roster;

	for (u64 rest = roster->impaired; rest;)
		announce_member(array, rs_pop_member(&rest), "table loaded");
	if (roster->state != RS_HEALTHY)
		announce(array, -1, rs_array_state_names[roster->state], "table loaded");
}

static void drop(struct rs_array *array, struct rs_member *member, const char *reason)
{
	struct rs_roster *roster = &array->roster;
	const u32 index = member->index;

	if (member->failed)
		return;

	/* The debt comes first: a write that skips the member must wait for the commit. */
	if (index != RS_ROLE_SPARE)
		rs_metadata_owe(array);
	WRITE_ONCE(member->valid_rows, 0);
	smp_store_release(&member->failed, true); /* pairs with rs_member_failed() */
	if (index == RS_ROLE_SPARE) {
		DMWARN("%s: the spare %s is failed: %s", rs_array_name(array), member->dev->name,
		       reason);
		rs_metadata_raise_event(array);
		return;
	}

	roster->retired[roster->nr_retired++ % RS_MAX_RETIRED] = member->id;
	roster->dropped |= BIT_ULL(index);
	array->sync.stalled = false;
	rs_ledger_appoint(&roster->ledger, index, 0);
	if (roster->impaired & BIT_ULL(index))
		announce(array, index, rs_member_state_names[RS_MEMBER_FAILED], reason);
	rs_roster_refresh(array, reason);
}

void rs_roster_fail(struct rs_array *array, struct rs_member *member, const char *reason)
{
	unsigned long flags;

	spin_lock_irqsave(&array->state_lock, flags);
	drop(array, member, reason);
	spin_unlock_irqrestore(&array->state_lock, flags);
}

void rs_roster_evict(struct rs_array *array, struct rs_member *member, const char *reason)
{
	unsigned long flags;

	spin_lock_irqsave(&array->state_lock, flags);
	if (rs_survives(&array->geo, array->roster.impaired | BIT_ULL(member->index)) &&
	    (array->geo.level != RS_LEVEL_5 || !array->bitmap.nr_suspect))
		drop(array, member, reason);
	spin_unlock_irqrestore(&array->state_lock, flags);
}

void rs_roster_vacate_absent(struct rs_array *array)
{
	struct rs_ledger *ledger = &array->roster.ledger;

	for (u64 rest = array->roster.absent; rest;) {
		const u32 index = rs_pop_member(&rest);

		if (ledger->roles[index].device_id)
			rs_ledger_appoint(ledger, index, 0);
	}
}

void rs_roster_advance(struct rs_array *array, struct rs_member *member, u64 rows)
{
	if (member->failed)
		return;

	if (rows >= array->rows)
		rows = RS_ALL_ROWS;
	array->roster.ledger.roles[member->index].valid_rows = rows;
	smp_store_release(&member->valid_rows, rows); /* pairs with valid_rows() */
	if (rows == RS_ALL_ROWS)
		rs_roster_refresh(array, "rebuilt");
}

void rs_roster_fill_holes(struct rs_array *array, struct rs_member *member, struct rs_span rows)
{
	unsigned long flags;

	spin_lock_irqsave(&array->state_lock, flags);
	if (!member->failed && rs_ledger_fill_holes(&array->roster.ledger, member->index, rows)) {
		rs_metadata_owe(array);
		rs_roster_refresh(array, "lost sectors were written");
	}
	spin_unlock_irqrestore(&array->state_lock, flags);
}

bool rs_roster_add_hole(struct rs_array *array, struct rs_member *member, struct rs_span rows)
{
	struct rs_roster *roster = &array->roster;
	unsigned long flags;
	bool added = true;

	spin_lock_irqsave(&array->state_lock, flags);
	if (!member->failed) {
		added = rs_roster_lost_sectors(roster) < MAX_LOST_SECTORS &&
			rs_ledger_add_hole(&roster->ledger, member->index, rows);
		array->metadata.advanced = true;
		rs_roster_refresh(array, "sectors were lost");
	}
	spin_unlock_irqrestore(&array->state_lock, flags);
	return added;
}
