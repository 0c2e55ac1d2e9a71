// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/dm-ioctl.h>
#include <linux/random.h>
#include <linux/uuid.h>

#include "identify.h"

/* Holds the role of a volatile array's missing member, until that misses a write. */
#define UNKNOWN_DEVICE_ID U64_MAX

static_assert(RS_NAME_BYTES == DM_NAME_LEN);

static void describe_new_array(struct rs_draft *draft)
{
	struct rs_identity *identity = &draft->identity;

	identity->geo = draft->base->geo;
	identity->array_sectors = draft->base->ti->len;
	identity->region_shift = rs_region_shift(draft->base->rows);
	identity->block_bytes = SECTOR_SIZE;
	rs_for_each_device(i, draft)
		identity->block_bytes = max(identity->block_bytes,
					    bdev_logical_block_size(draft->devices[i].dev->bdev));
}

/* The members that the table vouches for are in sync. */
static void open_states(struct rs_draft *draft, u64 synced_rows)
{
	struct rs_states *states = &draft->record.states;

	memset(states, 0, sizeof(*states));
	states->synced_rows = synced_rows;
	rs_for_each_device(i, draft) {
		const struct rs_member *member = &draft->devices[i];

		if (rs_member_is_regular(member)) {
			states->roles[member->listed] =
				(struct rs_role){ draft->placements[i].id, 1, RS_ALL_ROWS };
			draft->roles[i] = member->listed;
		}
	}
}

static u32 role_of_id(const struct rs_draft *draft, u64 id)
{
	for (u32 role = 0; role < draft->base->geo.members; role++)
		if (draft->record.states.roles[role].device_id == id)
			return role;
	return RS_NO_ROLE;
}

static bool is_retired(const struct rs_record *record, u64 id)
{
	for (u32 i = 0; i < RS_MAX_RETIRED; i++)
		if (record->retired[i] == id)
			return true;
	return false;
}

static bool is_in_table(const struct rs_draft *draft, u64 id)
{
	rs_for_each_device(i, draft)
		if (draft->placements[i].id == id)
			return true;
	return false;
}

/* Another path to the same data is the author's word, as everything is without metadata. */
static void follow_new_paths(struct rs_draft *draft)
{
	rs_for_each_device(i, draft) {
		const struct rs_member *member = &draft->devices[i];
		struct rs_role *role;

		if (!rs_member_is_regular(member) ||
		    role_of_id(draft, draft->placements[i].id) != RS_NO_ROLE)
			continue;
		role = &draft->record.states.roles[member->listed];
		if (role->device_id && !is_in_table(draft, role->device_id) &&
		    !is_retired(&draft->handover.record, draft->placements[i].id))
			role->device_id = draft->placements[i].id;
	}
}

const char *rs_identify_volatile(struct rs_draft *draft)
{
	const struct rs_handover *handover = &draft->handover;
	struct rs_states *states = &draft->record.states;

	draft->inherits &= !handover->persistent &&
			   handover->identity.geo.level == draft->base->geo.level &&
			   handover->identity.geo.members == draft->base->geo.members;
	rs_for_each_device(i, draft)
		draft->placements[i].id = rs_member_instance(&draft->devices[i]);
	describe_new_array(draft);

	if (!draft->inherits) {
		open_states(draft, RS_ALL_ROWS);
		for (u32 role = 0; role < draft->base->geo.members; role++)
			if (!states->roles[role].device_id)
				states->roles[role] =
					(struct rs_role){ UNKNOWN_DEVICE_ID, 1, RS_ALL_ROWS };
		return NULL;
	}

	draft->identity.block_bytes = handover->identity.block_bytes;
	*states = handover->record.states;
	follow_new_paths(draft);
	rs_for_each_device(i, draft)
		draft->roles[i] = role_of_id(draft, draft->placements[i].id);
	return NULL;
}

/* The old table knows its devices better than their superblocks do, and they may be hung. */
static bool recall_label(const struct rs_draft *draft, const struct rs_member *member,
			 struct rs_label *label)
{
	const struct rs_handover *handover = &draft->handover;

	if (!draft->inherits || member->replaces)
		return false;

	for (u32 i = 0; i < handover->nr_devices; i++) {
		const struct rs_placement *known = &handover->placements[i];

		if (handover->instances[i] != rs_member_instance(member) || known->unlabelled ||
		    (known->failed && !rs_member_is_regular(member)))
			continue;

		label->verdict = RS_SUPER_VALID;
		label->unreadable = false;
		label->super.identity = handover->identity;
		label->super.states = handover->record.states;
		label->super.role = known->joining ? RS_ROLE_SPARE : known->index;
		label->super.older_copy = known->older_copy;
		if (label->super.role != RS_ROLE_SPARE)
			label->super.states.roles[known->index].device_id = known->id;
		return true;
	}
	return false;
}

static bool is_valid(const struct rs_draft *draft, u32 i)
{
	return draft->labels[i].verdict == RS_SUPER_VALID;
}

static bool same_uuid(const struct rs_identity *a, const struct rs_identity *b)
{
	return memcmp(a->uuid, b->uuid, sizeof(a->uuid)) == 0;
}

/* The identity that most regular members have, so that a refusal names the odd one out. */
static const struct rs_identity *commonest_identity(const struct rs_draft *draft)
{
	const struct rs_identity *commonest = NULL;
	u32 most = 0;

	rs_for_each_device(i, draft) {
		const struct rs_identity *identity = &draft->labels[i].super.identity;
		u32 count = 0;

		if (!is_valid(draft, i))
			continue;
		rs_for_each_device(j, draft)
			count += is_valid(draft, j) && rs_member_is_regular(&draft->devices[j]) &&
				 same_uuid(identity, &draft->labels[j].super.identity);
		if (draft->inherits && same_uuid(identity, &draft->handover.identity))
			count += !draft->format;
		if (count > most) {
			most = count;
			commonest = identity;
		}
	}
	return commonest;
}

static const char *check_label(const struct rs_draft *draft, u32 i)
{
	const struct rs_member *member = &draft->devices[i];
	const struct rs_label *label = &draft->labels[i];

	if (label->verdict == RS_SUPER_TOO_NEW)
		return "A superblock is of a later version than this module reads";
	if (is_valid(draft, i) && !same_uuid(&label->super.identity, &draft->identity))
		return "A device belongs to another array";
	if (!rs_member_is_regular(member))
		return NULL;

	if (label->verdict == RS_SUPER_DAMAGED)
		return "A member's superblock is damaged; leave it out, or rebuild it";
	if (label->unreadable)
		return draft->formats ? "A member cannot be read" : NULL;
	if (draft->formats)
		return NULL;
	if (label->verdict == RS_SUPER_ABSENT)
		return draft->format ? "Some members have a superblock, so format is refused" :
				       "A member has no superblock; use format, or rebuild it";
	if (label->super.role == RS_ROLE_SPARE)
		return "A spare is listed as a member; rebuild it";
	return label->super.role == member->listed ? NULL : "A member is listed out of its order";
}

static u64 own_id(const struct rs_super *super)
{
	return super->states.roles[super->role].device_id;
}

/*
 * A device that is to be overwritten has a say if a voter knows it as one of its
 * own, unless the two have run apart: to rebuild it is the way out of that.  So
 * has one that the table still calls a spare, if it knows a voter stale.
 */
static bool may_vote(const struct rs_draft *draft, u32 i, const struct rs_super *const voters[])
{
	const struct rs_super *super = &draft->labels[i].super;
	const struct rs_member *member = &draft->devices[i];

	if (!is_valid(draft, i) || super->role == RS_ROLE_SPARE)
		return false;
	rs_for_each_device(j, draft)
		if (member->replaces && rs_supers_diverged(super, voters[j]))
			return false;
	rs_for_each_device(j, draft)
		if (voters[j] && (voters[j]->states.roles[super->role].device_id == own_id(super) ||
				  (!member->replaces && rs_super_outlived(super, voters[j]))))
			return true;
	return rs_member_is_regular(member);
}

static const char *elect(struct rs_draft *draft)
{
	const struct rs_super *voters[RS_MAX_DEVICES] = {};
	bool grew;
	int newest;

	/* One spare may be known only to another. */
	do {
		grew = false;
		rs_for_each_device(i, draft) {
			if (!voters[i] && may_vote(draft, i, voters)) {
				voters[i] = &draft->labels[i].super;
				grew = true;
			}
		}
	} while (grew);

	newest = rs_super_elect(&draft->record.states, voters, draft->nr_devices);
	if (newest < 0)
		return "Members have run apart and diverged; leave one side out, or rebuild it";
	/* A power cut may have come when only some knew that the array had grown. */
	draft->identity = voters[newest]->identity;
	return NULL;
}

/* Whether a device knows of things that the old table does not. */
static bool brings_news(const struct rs_super *super, const struct rs_handover *old)
{
	if (super->role == RS_ROLE_SPARE)
		return false;
	/* The old table may have committed since it handed over. */
	if (super->states.epochs[0].id == old->epoch_id)
		return false;

	for (u32 role = 0; role < super->identity.geo.members; role++)
		if (super->states.roles[role].generation >
		    old->record.states.roles[role].generation)
			return true;
	return rs_super_is_current(super, &old->record.states) &&
	       super->states.events > old->record.states.events;
}

/* A device that comes back may show that the old table was started on stale ones. */
static const char *keep_states(struct rs_draft *draft)
{
	const struct rs_handover *old = &draft->handover;

	draft->identity = old->identity;
	draft->record.states = old->record.states;
	rs_for_each_device(i, draft)
		if (is_valid(draft, i) && !draft->devices[i].replaces &&
		    brings_news(&draft->labels[i].super, old))
			return rs_draft_blame(
				draft, i,
				"A device is newer than the running array; assemble it anew");
	return NULL;
}

static const char *choose_identity(struct rs_draft *draft)
{
	const struct rs_identity *identity = commonest_identity(draft);

	draft->formats = !identity && draft->format;
	if (draft->formats) {
		describe_new_array(draft);
		generate_random_uuid(draft->identity.uuid);
		return draft->base->writable ? NULL : "A read-only table cannot format";
	}
	if (!identity) {
		rs_for_each_device(i, draft)
			if (rs_member_is_regular(&draft->devices[i]) && check_label(draft, i))
				return rs_draft_blame(draft, i, check_label(draft, i));
		return "No member has a superblock that can be read";
	}

	draft->identity = *identity;
	if (rs_geometry_equal(&identity->geo, &draft->base->geo))
		return NULL;
	DMERR("%s: the array has level %s, layout %s, a unit of %u sectors and %u members",
	      rs_name(draft->base), rs_level_names[identity->geo.level],
	      rs_layout_names[identity->geo.layout], identity->geo.unit_sectors,
	      identity->geo.members);
	return "The level, layout, unit or number of members is not the array's";
}

const char *rs_identify_persistent(struct rs_draft *draft)
{
	struct rs_states *states = &draft->record.states;
	const char *refusal;

	draft->inherits &= draft->handover.persistent;
	rs_for_each_device(i, draft) {
		draft->placements[i].id = get_random_u64() | 1;
		if (!recall_label(draft, &draft->devices[i], &draft->labels[i]))
			rs_label_read(&draft->devices[i], draft->scratch, &draft->labels[i]);
	}

	refusal = choose_identity(draft);
	if (refusal)
		return refusal;
	draft->inherits &= same_uuid(&draft->identity, &draft->handover.identity);
	rs_for_each_device(i, draft)
		if (check_label(draft, i))
			return rs_draft_blame(draft, i, check_label(draft, i));

	if (draft->formats) {
		open_states(draft, draft->assume_clean || draft->base->geo.level == RS_LEVEL_0 ?
					   RS_ALL_ROWS :
					   0);
		return NULL;
	}
	refusal = draft->inherits ? keep_states(draft) : elect(draft);

	rs_for_each_device(i, draft)
		if (is_valid(draft, i) && rs_super_is_current(&draft->labels[i].super, states))
			draft->roles[i] = draft->labels[i].super.role;
	return refusal;
}
