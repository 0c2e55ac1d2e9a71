// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/slab.h>

#include "identify.h"

static void take_role(struct rs_array *array, struct rs_member *member, u32 index)
{
	const struct rs_role *role = &array->roster.ledger.roles[index];

	member->index = index;
	member->id = role->device_id;
	/* A volatile array may have been reloaded shorter. */
	member->valid_rows = role->valid_rows < array->rows ? role->valid_rows : RS_ALL_ROWS;
	array->roster.members[index] = member;
}

static const char *seat_member(struct rs_admission *admission, struct rs_member *member, u32 role)
{
	struct rs_array *array = admission->array;
	const u32 index = member->listed;

	if (role == index) {
		take_role(array, member, index);
	} else if (role != RS_NO_ROLE) {
		return "A device that is in use is listed for another member";
	} else if (member->replaces) {
		rs_ledger_appoint(&array->roster.ledger, index, member->id);
		take_role(array, member, index);
		admission->appointed = true;
	} else {
		member->index = index;
		member->id = 0;
		member->failed = true;
		array->roster.members[index] = member;
	}
	return NULL;
}

/* A table that was written before a spare took over still calls it a spare. */
static void seat_spare(struct rs_admission *admission, u32 i)
{
	struct rs_roster *roster = &admission->array->roster;
	const struct rs_label *label = &admission->labels[i];
	const u32 role = admission->roles[i];

	if (role != RS_NO_ROLE && (!roster->members[role] || roster->members[role]->failed))
		take_role(admission->array, &roster->devices[i], role);
	else
		roster->devices[i].unlabelled =
			label->verdict != RS_SUPER_VALID || label->super.role != RS_ROLE_SPARE;
}

/* Members come before spares among the devices. */
static const char *seat_devices(struct rs_admission *admission)
{
	struct rs_array *array = admission->array;
	const char *refusal = NULL;

	for (u32 i = 0; i < array->roster.nr_devices && !refusal; i++) {
		struct rs_member *member = &array->roster.devices[i];

		if (bdev_logical_block_size(member->dev->bdev) >
		    min_t(u32, array->identity.block_bytes, RS_CELL_BYTES))
			refusal = "A device has larger sectors than the array";
		else if (member->listed == RS_ROLE_SPARE)
			seat_spare(admission, i);
		else
			refusal = seat_member(admission, member, admission->roles[i]);
		admission->culprit = refusal ? member : NULL;
	}
	return refusal;
}

/* A bit is on all members before its region is written, so any one of them would do. */
static void load_bitmaps(struct rs_array *array)
{
	bool loaded = false;

	for (u32 i = 0; i < array->geo.members; i++) {
		struct rs_member *member = array->roster.members[i];
		const __le64 *raw =
			member && member->valid_rows ? rs_label_read_bitmap(member) : NULL;

		if (raw)
			rs_bitmap_load(&array->bitmap, raw);
		loaded |= !!raw;
	}
	if (!loaded)
		rs_bitmap_load(&array->bitmap, NULL);
}

static void inherit(struct rs_array *array, const struct rs_heritage *heritage)
{
	struct rs_roster *roster = &array->roster;

	for (u32 i = 0; i < array->geo.members; i++)
		if (!roster->members[i] &&
		    rs_roster_member_state(&heritage->roster, i) == RS_MEMBER_FAILED)
			roster->dropped |= BIT_ULL(i);
	memcpy(roster->retired, heritage->roster.retired, sizeof(roster->retired));
	roster->nr_retired = heritage->roster.nr_retired;

	bitmap_copy(array->bitmap.suspect, heritage->suspect, RS_BITMAP_BITS);
	atomic64_set(&array->repaired_sectors, heritage->repaired_sectors);
	array->sync.forced = heritage->forced;
	array->sync.scrub = heritage->scrub;
	if (heritage->scrub.state == RS_SCRUB_RUNNING &&
	    (heritage->scrub.row >= array->rows || !array->writable))
		array->sync.scrub.state = RS_SCRUB_ABORTED;
}

static void clear_seats(struct rs_admission *admission)
{
	struct rs_array *array = admission->array;
	struct rs_roster *roster = &array->roster;

	admission->appointed = false;
	admission->culprit = NULL;
	array->sync.forced = false;
	roster->dropped = 0;
	memset(roster->members, 0, sizeof(roster->members));
	bitmap_zero(array->bitmap.suspect, RS_BITMAP_BITS);
	for (u32 i = 0; i < roster->nr_devices; i++) {
		admission->roles[i] = RS_NO_ROLE;
		roster->devices[i].index = RS_ROLE_SPARE;
		roster->devices[i].valid_rows = 0;
		roster->devices[i].failed = false;
		roster->devices[i].unlabelled = false;
	}
}

static void settle(struct rs_array *array)
{
	rs_bitmap_adopt_suspects(&array->bitmap);
	spin_lock_irq(&array->state_lock);
	rs_roster_refresh(array, "table loaded");
	spin_unlock_irq(&array->state_lock);
}

/* What the old table had already lost is no reason to refuse the new one. */
static bool write_hole_forbids(const struct rs_admission *admission)
{
	return !admission->array->roster.failed && rs_sync_is_blocked(admission->array) &&
	       !(admission->inherits && admission->heritage.roster.incomplete);
}

static const char *admit(struct rs_admission *admission)
{
	struct rs_array *array = admission->array;
	const char *refusal;

	clear_seats(admission);
	admission->inherits = rs_registry_inherit(array, &admission->heritage);
	refusal = array->persistent ? rs_identify_persistent(admission) :
				      rs_identify_volatile(admission);
	refusal = refusal ?: seat_devices(admission);
	if (refusal)
		return refusal;

	if (admission->inherits)
		inherit(array, &admission->heritage);
	else if (array->bitmap.writers && !admission->formats)
		load_bitmaps(array);
	settle(array);

	/* A saved table may say force when there is no need to trust suspect parity. */
	if (array->force && write_hole_forbids(admission))
		array->sync.forced = true;
	return NULL;
}

static const char *check_losses(const struct rs_admission *admission)
{
	const struct rs_roster *old = admission->inherits ? &admission->heritage.roster : NULL;
	const struct rs_array *array = admission->array;

	if (admission->appointed && !array->writable)
		return "A read-only table cannot rebuild";
	if (array->roster.failed) {
		if (admission->appointed)
			return "Too few members are left to rebuild from";
		if (admission->formats || !(array->force || (old && old->failed)))
			return "Too many members are missing or stale; force reads what is left";
	} else if (write_hole_forbids(admission)) {
		return "The array was cut off in mid-write and lacks a member; force risks wrong data";
	}
	return NULL;
}

static void explain(const struct rs_array *array, const struct rs_member *culprit,
		    const char *refusal)
{
	if (culprit)
		DMERR("%s: %s: %s", rs_array_name(array), culprit->dev->name, refusal);
}

int rs_admit_check(struct rs_array *array)
{
	const struct rs_member *taken = rs_registry_add(array);
	struct rs_admission *admission;
	const char *refusal;

	if (taken) {
		array->ti->error = "A device is in use by another array";
		explain(array, taken, array->ti->error);
		return -EBUSY;
	}

	/* Kept for the second time, when the device is suspended and nothing may fail. */
	admission = kvzalloc(struct_size(admission, labels, array->roster.nr_devices), GFP_KERNEL);
	if (!admission) {
		array->ti->error = "Cannot allocate the superblocks";
		return -ENOMEM;
	}
	admission->array = array;
	array->admission = admission;

	refusal = admit(admission) ?: check_losses(admission);
	if (!refusal)
		return 0;
	array->ti->error = (char *)refusal;
	explain(array, admission->culprit, refusal);
	return -EINVAL;
}

void rs_admit_start(struct rs_array *array)
{
	struct rs_admission *admission = array->admission;
	const struct rs_identity checked = array->identity;
	const char *refusal = admit(admission);

	if (refusal) {
		DMERR("%s: the devices changed after the table was loaded: %s",
		      rs_array_name(array), refusal);
		array->identity = checked;
		clear_seats(admission);
		for (u32 i = 0; i < array->roster.nr_devices; i++)
			array->roster.devices[i].failed = true;
		settle(array);
	}

	rs_registry_start(array);
	spin_lock_irq(&array->state_lock);
	if (admission->formats || admission->appointed)
		rs_metadata_owe(array);
	rs_roster_introduce(array);
	spin_unlock_irq(&array->state_lock);

	array->admission = NULL;
	kvfree(admission);
}
