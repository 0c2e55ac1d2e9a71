// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/dm-ioctl.h>
#include <linux/slab.h>

#include "assemble.h"
#include "consistency.h"
#include "identify.h"

static void take_role(struct rs_draft *draft, u32 i, u32 role)
{
	draft->placements[i] =
		(struct rs_placement){ role, draft->record.states.roles[role].device_id };
	if (draft->roles[i] == role)
		draft->placements[i].older_copy = draft->labels[i].super.older_copy;
}

static bool is_filled(const struct rs_draft *draft, u32 role)
{
	rs_for_each_device(i, draft)
		if (draft->placements[i].index == role && !draft->placements[i].failed)
			return true;
	return false;
}

static const char *place_member(struct rs_draft *draft, u32 i)
{
	const u32 index = draft->devices[i].listed;

	if (draft->roles[i] == index) {
		take_role(draft, i, index);
	} else if (draft->roles[i] != RS_NO_ROLE) {
		return "A device that is in use is listed for another member";
	} else if (draft->devices[i].replaces && !rs_registry_is_held_up(&draft->devices[i])) {
		rs_states_assign(&draft->record.states, index, draft->placements[i].id);
		take_role(draft, i, index);
		draft->assigned |= BIT_ULL(index);
	} else {
		draft->placements[i] = (struct rs_placement){ index, .failed = true };
	}
	return NULL;
}

/* A table that was written before a spare took over still calls it a spare. */
static void place_spare(struct rs_draft *draft, u32 i)
{
	const struct rs_label *label = &draft->labels[i];

	if (draft->roles[i] != RS_NO_ROLE && !is_filled(draft, draft->roles[i]))
		take_role(draft, i, draft->roles[i]);
	else if (rs_registry_is_held_up(&draft->devices[i]))
		draft->placements[i].failed = true;
	else
		draft->placements[i].unlabelled =
			label->verdict != RS_SUPER_VALID || label->super.role != RS_ROLE_SPARE;
}

/* Members come before spares among the devices. */
static const char *place_devices(struct rs_draft *draft)
{
	const u32 most_bytes = min_t(u32, draft->identity.block_bytes, RS_BLOCK_BYTES);

	rs_for_each_device(i, draft) {
		const struct rs_member *member = &draft->devices[i];
		const u32 block_bytes = bdev_logical_block_size(member->dev->bdev);
		const char *refusal = NULL;

		if (block_bytes > most_bytes) {
			rs_member_blame(draft->base, member,
					"It has %u-byte sectors, and the array takes at most %u",
					block_bytes, most_bytes);
			return "A device has larger sectors than the array";
		}
		if (member->listed == RS_ROLE_SPARE)
			place_spare(draft, i);
		else
			refusal = place_member(draft, i);
		if (refusal)
			return rs_draft_blame(draft, i, refusal);
	}
	return NULL;
}

static bool holds_data(const struct rs_draft *draft, u32 i)
{
	const struct rs_placement *placement = &draft->placements[i];

	return placement->index != RS_ROLE_SPARE && !placement->failed &&
	       draft->record.states.roles[placement->index].valid_rows;
}

/* A bit is on all members before its region is written or, with parity, on one more than may be lost. */
static void load_bitmaps(struct rs_draft *draft, const struct rs_bitmap *bitmap, u32 sector,
			 unsigned long *regions)
{
	const struct rs_geometry *geo = &draft->base->geo;
	bool unreadable = false;
	u32 loaded = 0;

	rs_for_each_device(i, draft) {
		const __le64 *raw;

		if (!holds_data(draft, i))
			continue;
		raw = rs_label_read_bitmap(&draft->devices[i], sector);
		if (raw)
			rs_bitmap_decode(bitmap, raw, regions);
		unreadable |= !raw;
		loaded +=
			raw && (!geo->parities ||
				draft->record.states.roles[draft->placements[i].index].valid_rows ==
					RS_ALL_ROWS);
	}
	if (!loaded || (unreadable && geo->parities && loaded < geo->columns))
		rs_bitmap_decode(bitmap, NULL, regions);
}

/* A spare that was being filled goes on, if it is still a spare and the member still there. */
static void resume_replacement(struct rs_draft *draft, const struct rs_placement *was, u64 instance)
{
	const u64 id = draft->handover.record.states.roles[was->index].device_id;

	if (!draft->base->writable ||
	    draft->base->ti->len != draft->handover.identity.array_sectors ||
	    !is_filled(draft, was->index) || draft->assigned & BIT_ULL(was->index) || !id)
		return;
	rs_for_each_device(i, draft) {
		if (draft->placements[i].index == RS_ROLE_SPARE && !draft->placements[i].failed &&
		    rs_member_instance(&draft->devices[i]) == instance) {
			draft->placements[i] = *was;
			draft->record.copied_rows = draft->handover.record.copied_rows;
		}
	}
}

/* Once a mapped device has been let go, its number may soon be another's. */
static bool keeps_its_number(const struct rs_draft *draft, dev_t dev)
{
	rs_for_each_device(i, draft)
		if (rs_member_devt(&draft->devices[i]) == dev)
			return true;
	return MAJOR(dev) != MAJOR(draft->base->devt);
}

static void inherit(struct rs_draft *draft)
{
	const struct rs_handover *old = &draft->handover;
	struct rs_record *record = &draft->record;

	record->dropped = old->failed_roles;
	rs_for_each_device(i, draft)
		if (draft->placements[i].index != RS_ROLE_SPARE)
			record->dropped &= ~BIT_ULL(draft->placements[i].index);
	memcpy(record->retired, old->record.retired, sizeof(record->retired));
	record->nr_retired = old->record.nr_retired;
	for (u32 role = 0; role < draft->base->geo.members; role++)
		if (keeps_its_number(draft, old->record.replaced[role]))
			record->replaced[role] = old->record.replaced[role];
	for (u32 i = 0; i < old->nr_devices; i++)
		if (old->placements[i].joining && !old->placements[i].failed)
			resume_replacement(draft, &old->placements[i], old->instances[i]);
	record->broken = old->record.broken;
	record->unsafe_rows = old->record.unsafe_rows;
	bitmap_copy(draft->suspect, old->suspect, RS_BITMAP_BITS);
	if (draft->grows)
		return;
	record->catching_up = old->record.catching_up & ~draft->assigned;
	bitmap_copy(draft->missed, old->missed, RS_BITMAP_BITS);
	if (record->catching_up)
		bitmap_copy(draft->behind, old->behind, RS_BITMAP_BITS);
}

/* A device that is to be rebuilt in its old role may lack only a few regions. */
static void plan_catch_up(struct rs_draft *draft, const struct rs_bitmap *bitmap, u32 i)
{
	const struct rs_super *super = &draft->labels[i].super;
	const u32 role = draft->devices[i].listed;

	if (!draft->devices[i].replaces || !(draft->assigned & BIT_ULL(role)) ||
	    draft->labels[i].verdict != RS_SUPER_VALID || super->role != role ||
	    super->identity.array_sectors != draft->identity.array_sectors ||
	    !rs_super_can_catch_up(super, &draft->record.states))
		return;

	draft->record.catching_up |= BIT_ULL(role);
	rs_bitmap_decode(bitmap, rs_label_read_bitmap(&draft->devices[i], RS_BITMAP_SECTOR),
			 draft->behind);
	bitmap_or(draft->behind, draft->behind, draft->suspect, RS_BITMAP_BITS);
	if (draft->record.states.missed_since)
		bitmap_or(draft->behind, draft->behind, draft->missed, RS_BITMAP_BITS);
}

static void clear(struct rs_draft *draft)
{
	draft->inherits = false;
	draft->formats = false;
	draft->grows = false;
	draft->renames = false;
	draft->switches = false;
	draft->replays = false;
	draft->loses_log = false;
	draft->harmless = false;
	draft->assigned = 0;
	draft->culprit = NULL;
	memset(&draft->record, 0, sizeof(draft->record));
	bitmap_zero(draft->suspect, RS_BITMAP_BITS);
	bitmap_zero(draft->missed, RS_BITMAP_BITS);
	bitmap_zero(draft->behind, RS_BITMAP_BITS);
	rs_for_each_device(i, draft) {
		draft->roles[i] = RS_NO_ROLE;
		draft->placements[i] = (struct rs_placement){ RS_ROLE_SPARE };
	}
}

/* The old table left the bitmap clean, so its regions may change their size. */
static const char *lengthen(struct rs_draft *draft)
{
	const struct rs_handover *old = &draft->handover;
	struct rs_states *states = &draft->record.states;
	const struct rs_base *base = draft->base;

	if (!draft->inherits || !base->writable ||
	    !rs_geometry_equal(&base->geo, &old->identity.geo))
		return "Only a running, writable array can grow";
	if (old->failed || !bitmap_empty(old->suspect, RS_BITMAP_BITS))
		return "An array that has failed, or is not yet resynced, cannot grow";

	if (base->geo.level != RS_LEVEL_0 &&
	    rs_member_rows(&base->geo, old->identity.array_sectors) < base->rows)
		states->synced_rows = min(states->synced_rows,
					  rs_member_rows(&base->geo, old->identity.array_sectors));
	draft->identity.array_sectors = base->ti->len;
	draft->identity.region_shift = rs_region_shift(base->rows);
	states->missed_since = 0;
	draft->grows = true;
	return NULL;
}

static const char *check_length(struct rs_draft *draft)
{
	const struct rs_identity *identity =
		draft->inherits ? &draft->handover.identity : &draft->identity;

	if (draft->grow && draft->base->ti->len > identity->array_sectors)
		return lengthen(draft);
	if (draft->identity.array_sectors == draft->base->ti->len)
		return NULL;
	DMERR("%s: the table has %llu sectors, and the array %llu", rs_name(draft->base),
	      (u64)draft->base->ti->len, draft->identity.array_sectors);
	return "The length is not the array's";
}

static void take_name(struct rs_draft *draft)
{
	char name[RS_NAME_BYTES] = "";

	/* It fails if the device is being removed. */
	if (dm_copy_name_and_uuid(dm_table_get_md(draft->base->ti->table), name, NULL))
		return;
	draft->renames = draft->rename && strcmp(name, draft->identity.name) != 0;
	memcpy(draft->identity.name, name, sizeof(name));
}

static const char *decide(struct rs_draft *draft, const struct rs_bitmap *bitmap)
{
	const char *refusal;

	clear(draft);
	draft->inherits = rs_registry_inherit(draft->base, &draft->handover);
	refusal = draft->base->persistent ? rs_identify_persistent(draft) :
					    rs_identify_volatile(draft);
	refusal = refusal ?: check_length(draft) ?: place_devices(draft);
	if (refusal)
		return refusal;

	if (!draft->identity.name[0] || draft->rename)
		take_name(draft);

	if (draft->inherits)
		inherit(draft);
	if (!bitmap->writers || draft->formats)
		return NULL;

	/* An array that started without enough members may not have seen every mark. */
	if (!draft->inherits || draft->handover.blind)
		load_bitmaps(draft, bitmap, RS_BITMAP_SECTOR, draft->suspect);
	if (!draft->inherits && draft->record.states.missed_since)
		load_bitmaps(draft, bitmap, RS_MISSED_SECTOR, draft->missed);
	for (u32 i = 0; i < draft->nr_devices && draft->catch_up; i++)
		plan_catch_up(draft, bitmap, i);
	return NULL;
}

/* What the old table had already lost is no reason to refuse the new one. */
static bool write_hole_forbids(const struct rs_draft *draft, const struct rs_sync *sync)
{
	return !sync->members->failed && rs_sync_is_blocked(sync) &&
	       !(draft->inherits && draft->handover.incomplete);
}

static void inherit_errors(struct rs_member *member, const struct rs_handover *old)
{
	for (u32 i = 0; i < old->nr_devices; i++) {
		if (old->instances[i] == rs_member_instance(member)) {
			atomic_set(&member->errors[READ], old->errors[i][READ]);
			atomic_set(&member->errors[WRITE], old->errors[i][WRITE]);
		}
	}
}

/* The status may be asked for at any time, so all of it changes under the one lock. */
static void install(const struct rs_draft *draft, struct rs_sync *sync)
{
	const struct rs_handover *old = draft->inherits ? &draft->handover : NULL;
	struct rs_members *members = sync->members;
	struct rs_bitmap *bitmap = &sync->meta->bitmap;

	spin_lock_irq(&members->lock);
	sync->meta->identity = draft->identity;
	sync->base->block_bytes = draft->identity.block_bytes;
	if (old)
		sync->scrub = old->scrub;
	else
		memset(&sync->scrub, 0, sizeof(sync->scrub));
	if (sync->scrub.state == RS_SCRUB_RUNNING &&
	    (sync->scrub.row >= sync->base->rows || !sync->base->writable))
		sync->scrub.state = RS_SCRUB_ABORTED;
	atomic64_set(&members->repaired_sectors, old ? old->repaired_sectors : 0);
	for (u32 i = 0; old && i < members->nr_devices; i++)
		inherit_errors(&members->devices[i], old);

	rs_bitmap_set_suspects(bitmap, draft->suspect);
	bitmap_copy(bitmap->missed, draft->missed, RS_BITMAP_BITS);
	bitmap_copy(bitmap->behind, draft->behind, RS_BITMAP_BITS);
	members->suspect = bitmap->nr_suspect;
	bitmap->harmless = draft->harmless;
	sync->base->settings[RS_OPT_CONSISTENCY] = !!draft->record.states.log_id;
	if (draft->record.states.log_id)
		sync->base->settings_given |= BIT(RS_OPT_CONSISTENCY);
	/* A checkpoint waits for logged writes, so a hung member must not hold them. */
	sync->base->settings[RS_OPT_WRITE_COPY] = draft->write_copy || draft->record.states.log_id;
	rs_members_install(members, &draft->record, draft->placements);

	/* A saved table may say force when there is no need to trust suspect parity. */
	bitmap->forced = old && old->forced;
	if (draft->force && write_hole_forbids(draft, sync))
		bitmap->forced = true;
	spin_unlock_irq(&members->lock);
}

/* The log is read from the members, so those are installed first. */
static const char *install_with_log(struct rs_assembly *assembly)
{
	struct rs_draft *draft = assembly->draft;
	const char *refusal;

	install(draft, assembly->entry.sync);
	refusal = rs_consistency_read_log(draft, assembly->log);
	if (refusal)
		return refusal;

	draft->kept_consistency = rs_consistency_switch(draft, assembly->log);
	assembly->log->id = draft->record.states.log_id;
	if (assembly->log->id &&
	    rs_setting(draft->base, RS_OPT_PARITY_SCHEDULE) == RS_SCHEDULE_HOLD)
		return "parity_schedule hold writes before it can log; use consistency bitmap";
	if (assembly->log->id && rs_log_allocate(assembly->log))
		return "Cannot allocate the log";
	install(draft, assembly->entry.sync);
	return NULL;
}

/* If that fails, a start with other members may yet get it right. */
static void replay(struct rs_assembly *assembly)
{
	struct rs_members *members = assembly->entry.sync->members;

	rs_metadata_open(assembly->log->meta);
	if (rs_replay_run(&assembly->draft->replay)) {
		spin_lock_irq(&members->lock);
		members->record.unreplayed = false;
		spin_unlock_irq(&members->lock);
		return;
	}
	DMERR("%s: the log cannot be replayed", rs_name(members->base));
	spin_lock_irq(&members->lock);
	members->record.broken = members->base->geo.everyone & ~members->absent;
	members->record.unsafe_rows = (struct rs_span){ 0, RS_ALL_ROWS };
	rs_members_refresh(members, "the log cannot be replayed");
	spin_unlock_irq(&members->lock);
}

static const char *check_losses(const struct rs_draft *draft, const struct rs_sync *sync)
{
	if (draft->assigned && !draft->base->writable)
		return "A read-only table cannot rebuild";
	if (sync->members->failed) {
		if (draft->assigned)
			return "Too few members are left to rebuild from";
		if (draft->formats ||
		    !(draft->force || (draft->inherits && draft->handover.failed)))
			return "Too many members are missing or stale; force reads what is left";
	} else if (write_hole_forbids(draft, sync)) {
		return "The array was cut off in mid-write and lacks a member; force risks wrong data";
	}
	return NULL;
}

static int refuse(const struct rs_base *base, const struct rs_member *culprit, int error,
		  const char *refusal)
{
	if (culprit)
		rs_member_blame(base, culprit, "%s", refusal);
	base->ti->error = (char *)refusal;
	return error;
}

static void free_draft(struct rs_assembly *assembly)
{
	if (!assembly->draft)
		return;
	if (assembly->draft->scratch)
		__free_page(assembly->draft->scratch);
	rs_replay_destroy(&assembly->draft->replay);
	kvfree(assembly->draft);
	assembly->draft = NULL;
}

int rs_assembly_check(struct rs_assembly *assembly, struct rs_sync *sync, struct rs_log *log,
		      const struct rs_table *table)
{
	const struct rs_member *taken = rs_registry_add(&assembly->entry, sync);
	struct rs_draft *draft;
	const char *refusal;

	if (taken)
		return refuse(sync->base, taken, -EBUSY, "A device is in use by another array");

	for (u32 i = 0; i < sync->members->nr_devices; i++) {
		const struct rs_member *device = &sync->members->devices[i];

		if (!rs_member_is_regular(device) && rs_registry_is_held_up(device))
			return refuse(sync->base, device, -EBUSY,
				      "A failed device has not yet answered its I/O");
	}

	/* Kept for the second time, when the device is suspended and nothing may fail. */
	draft = kvzalloc(struct_size(draft, labels, sync->members->nr_devices), GFP_KERNEL);
	assembly->draft = draft;
	if (draft)
		draft->scratch = alloc_page(GFP_KERNEL);
	if (!draft || !draft->scratch)
		return refuse(sync->base, NULL, -ENOMEM, "Cannot allocate the superblocks");

	draft->base = sync->base;
	draft->devices = sync->members->devices;
	draft->nr_devices = sync->members->nr_devices;
	draft->format = table->value[RS_OPT_FORMAT];
	draft->assume_clean = table->value[RS_OPT_ASSUME_CLEAN];
	draft->force = table->value[RS_OPT_FORCE];
	draft->grow = table->value[RS_OPT_GROW];
	draft->catch_up = table->value[RS_OPT_CATCH_UP];
	draft->rename = table->value[RS_OPT_RENAME];
	draft->write_copy = table->value[RS_OPT_WRITE_COPY];
	draft->consistency = table->given & BIT(RS_OPT_CONSISTENCY) ?
				     table->value[RS_OPT_CONSISTENCY] :
				     RS_CONSISTENCIES;
	assembly->log = log;

	refusal = decide(draft, &sync->meta->bitmap) ?: install_with_log(assembly);
	refusal = refusal ?: check_losses(draft, sync) ?: draft->kept_consistency;
	return refusal ? refuse(sync->base, draft->culprit, -EINVAL, refusal) : 0;
}

void rs_assembly_start(struct rs_assembly *assembly)
{
	struct rs_sync *sync = assembly->entry.sync;
	struct rs_draft *draft = assembly->draft;
	const char *refusal;

	if (!draft)
		return;

	refusal = decide(draft, &sync->meta->bitmap) ?: install_with_log(assembly);
	if (refusal) {
		DMERR("%s: the devices changed after the table was loaded: %s", rs_name(sync->base),
		      refusal);
		clear(draft);
		draft->identity = sync->meta->identity;
		rs_for_each_device(i, draft)
			draft->placements[i].failed = true;
		install(draft, sync);
	} else if (draft->kept_consistency) {
		DMERR("%s: %s", rs_name(sync->base), draft->kept_consistency);
	} else if (draft->loses_log) {
		DMERR("%s: the log is damaged; resyncing everything, with consistency bitmap",
		      rs_name(sync->base));
	}

	rs_registry_start(&assembly->entry);
	spin_lock_irq(&sync->members->lock);
	if (draft->formats || draft->grows || draft->assigned || draft->switches ||
	    draft->loses_log || draft->renames || (draft->inherits && draft->handover.dirty))
		rs_members_need_commit(sync->members);
	rs_members_introduce(sync->members);
	spin_unlock_irq(&sync->members->lock);
	if (draft->replays)
		replay(assembly);
	free_draft(assembly);
}

void rs_assembly_destroy(struct rs_assembly *assembly)
{
	rs_registry_remove(&assembly->entry);
	free_draft(assembly);
}
