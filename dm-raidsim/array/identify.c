// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/random.h>
#include <linux/uuid.h>

#include "identify.h"

/* Holds the role of a volatile array's missing member, until that misses a write. */
#define UNKNOWN_DEVICE_ID U64_MAX

#define rs_for_each_device(i, admission) \
	for (u32 i = 0; i < (admission)->array->roster.nr_devices; i++)

static struct rs_member *device(const struct rs_admission *admission, u32 i)
{
	return &admission->array->roster.devices[i];
}

static const char *blame(struct rs_admission *admission, u32 i, const char *refusal)
{
	admission->culprit = device(admission, i);
	return refusal;
}

static void describe_new_array(struct rs_admission *admission)
{
	struct rs_array *array = admission->array;
	struct rs_identity *identity = &array->identity;

	identity->geo = array->geo;
	identity->array_sectors = array->ti->len;
	identity->region_shift = array->bitmap.shift;
	identity->block_bytes = SECTOR_SIZE;
	rs_for_each_device(i, admission)
		identity->block_bytes =
			max(identity->block_bytes,
			    bdev_logical_block_size(device(admission, i)->dev->bdev));
}

/* The members that the table vouches for are in sync. */
static void open_ledger(struct rs_admission *admission, u64 synced_rows)
{
	struct rs_ledger *ledger = &admission->array->roster.ledger;

	memset(ledger, 0, sizeof(*ledger));
	ledger->synced_rows = synced_rows;
	rs_for_each_device(i, admission) {
		const struct rs_member *member = device(admission, i);

		if (rs_member_is_regular(member)) {
			ledger->roles[member->listed] =
				(struct rs_role){ member->id, 1, RS_ALL_ROWS };
			admission->roles[i] = member->listed;
		}
	}
}

static u32 role_of_id(const struct rs_array *array, u64 id)
{
	for (u32 role = 0; role < array->geo.members; role++)
		if (array->roster.ledger.roles[role].device_id == id)
			return role;
	return RS_NO_ROLE;
}

static bool is_retired(const struct rs_roster *roster, u64 id)
{
	for (u32 i = 0; i < RS_MAX_RETIRED; i++)
		if (roster->retired[i] == id)
			return true;
	return false;
}

static bool is_in_table(const struct rs_admission *admission, u64 id)
{
	rs_for_each_device(i, admission)
		if (device(admission, i)->id == id)
			return true;
	return false;
}

/* Another path to the same data is the author's word, as everything is without metadata. */
static void follow_new_paths(struct rs_admission *admission)
{
	struct rs_array *array = admission->array;

	rs_for_each_device(i, admission) {
		const struct rs_member *member = device(admission, i);
		struct rs_role *role;

		if (!rs_member_is_regular(member) || role_of_id(array, member->id) != RS_NO_ROLE)
			continue;
		role = &array->roster.ledger.roles[member->listed];
		if (role->device_id && !is_in_table(admission, role->device_id) &&
		    !is_retired(&admission->heritage.roster, member->id))
			role->device_id = member->id;
	}
}

const char *rs_identify_volatile(struct rs_admission *admission)
{
	const struct rs_heritage *heritage = &admission->heritage;
	struct rs_array *array = admission->array;
	struct rs_ledger *ledger = &array->roster.ledger;

	admission->inherits &= !heritage->persistent &&
			       heritage->identity.geo.level == array->geo.level &&
			       heritage->identity.geo.members == array->geo.members;
	rs_for_each_device(i, admission)
		device(admission, i)->id = rs_member_instance(device(admission, i));
	describe_new_array(admission);

	if (!admission->inherits) {
		open_ledger(admission, RS_ALL_ROWS);
		for (u32 role = 0; role < array->geo.members; role++)
			if (!ledger->roles[role].device_id)
				ledger->roles[role] =
					(struct rs_role){ UNKNOWN_DEVICE_ID, 1, RS_ALL_ROWS };
		return NULL;
	}

	array->identity.block_bytes = heritage->identity.block_bytes;
	*ledger = heritage->roster.ledger;
	follow_new_paths(admission);
	rs_for_each_device(i, admission)
		admission->roles[i] = role_of_id(array, device(admission, i)->id);
	return NULL;
}

/* The old table knows its devices better than their superblocks do, and they may be hung. */
static bool recall_label(const struct rs_admission *admission, const struct rs_member *member,
			 struct rs_label *label)
{
	const struct rs_heritage *heritage = &admission->heritage;

	if (!admission->inherits || member->replaces)
		return false;

	for (u32 i = 0; i < heritage->roster.nr_devices; i++) {
		const struct rs_member *known = &heritage->roster.devices[i];

		if (heritage->instances[i] != rs_member_instance(member) ||
		    (known->failed && !rs_member_is_regular(member)))
			continue;

		label->verdict = RS_SUPER_VALID;
		label->unreadable = false;
		label->super.identity = heritage->identity;
		label->super.ledger = heritage->roster.ledger;
		label->super.role = known->index;
		if (known->index != RS_ROLE_SPARE)
			label->super.ledger.roles[known->index].device_id = known->id;
		return true;
	}
	return false;
}

static bool is_valid(const struct rs_admission *admission, u32 i)
{
	return admission->labels[i].verdict == RS_SUPER_VALID;
}

static bool same_uuid(const struct rs_identity *a, const struct rs_identity *b)
{
	return memcmp(a->uuid, b->uuid, sizeof(a->uuid)) == 0;
}

/* The identity that most regular members have, so that a refusal names the odd one out. */
static const struct rs_identity *commonest_identity(const struct rs_admission *admission)
{
	const struct rs_identity *commonest = NULL;
	u32 most = 0;

	rs_for_each_device(i, admission) {
		const struct rs_identity *identity = &admission->labels[i].super.identity;
		u32 count = 0;

		if (!is_valid(admission, i))
			continue;
		rs_for_each_device(j, admission)
			count += is_valid(admission, j) &&
				 rs_member_is_regular(device(admission, j)) &&
				 same_uuid(identity, &admission->labels[j].super.identity);
		if (admission->inherits && same_uuid(identity, &admission->heritage.identity))
			count += !admission->array->format;
		if (count > most) {
			most = count;
			commonest = identity;
		}
	}
	return commonest;
}

static const char *check_label(const struct rs_admission *admission, u32 i)
{
	const struct rs_member *member = device(admission, i);
	const struct rs_label *label = &admission->labels[i];
	const struct rs_array *array = admission->array;

	if (label->verdict == RS_SUPER_TOO_NEW)
		return "A superblock is of a later version than this module reads";
	if (is_valid(admission, i) && !same_uuid(&label->super.identity, &array->identity))
		return "A device belongs to another array";
	if (!rs_member_is_regular(member))
		return NULL;

	if (label->verdict == RS_SUPER_DAMAGED)
		return "A member's superblock is damaged; leave it out, or rebuild it";
	if (label->unreadable)
		return admission->formats ? "A member cannot be read" : NULL;
	if (admission->formats)
		return NULL;
	if (label->verdict == RS_SUPER_ABSENT)
		return array->format ? "Some members have a superblock, so format is refused" :
				       "A member has no superblock; use format, or rebuild it";
	if (label->super.role == RS_ROLE_SPARE)
		return "A spare is listed as a member; rebuild it";
	return label->super.role == member->listed ? NULL : "A member is listed out of its order";
}

static u64 own_id(const struct rs_super *super)
{
	return super->ledger.roles[super->role].device_id;
}

/*
 * A device that is to be overwritten has a say if a voter knows it as one of its
 * own.  So has one that the table still calls a spare, if it knows a voter stale.
 */
static bool may_vote(const struct rs_admission *admission, u32 i,
		     const struct rs_super *const voters[])
{
	const struct rs_super *super = &admission->labels[i].super;
	const struct rs_member *member = device(admission, i);

	if (!is_valid(admission, i) || super->role == RS_ROLE_SPARE)
		return false;
	rs_for_each_device(j, admission)
		if (voters[j] && (voters[j]->ledger.roles[super->role].device_id == own_id(super) ||
				  (!member->replaces && rs_super_outlived(super, voters[j]))))
			return true;
	return rs_member_is_regular(member);
}

static const char *elect(struct rs_admission *admission)
{
	const struct rs_super *voters[RS_MAX_DEVICES] = {};
	struct rs_roster *roster = &admission->array->roster;
	bool grew;

	/* One spare may be known only to another. */
	do {
		grew = false;
		rs_for_each_device(i, admission) {
			if (!voters[i] && may_vote(admission, i, voters)) {
				voters[i] = &admission->labels[i].super;
				grew = true;
			}
		}
	} while (grew);

	if (rs_super_elect(&roster->ledger, voters, roster->nr_devices) < 0)
		return "Members have run apart and diverged; leave one side out, or rebuild it";
	return NULL;
}

/* Whether a device that the old table does not have knows of things that it does not. */
static bool brings_news(const struct rs_super *super, const struct rs_roster *old)
{
	if (super->role == RS_ROLE_SPARE)
		return false;
	for (u32 i = 0; i < old->nr_devices; i++)
		if (old->devices[i].id == own_id(super))
			return false;

	for (u32 role = 0; role < super->identity.geo.members; role++)
		if (super->ledger.roles[role].generation > old->ledger.roles[role].generation)
			return true;
	return rs_super_is_current(super, &old->ledger) &&
	       super->ledger.events > old->ledger.events;
}

/* A device that comes back may show that the old table was started on stale ones. */
static const char *keep_ledger(struct rs_admission *admission)
{
	const struct rs_roster *old = &admission->heritage.roster;

	admission->array->roster.ledger = old->ledger;
	rs_for_each_device(i, admission)
		if (is_valid(admission, i) && !device(admission, i)->replaces &&
		    brings_news(&admission->labels[i].super, old))
			return blame(admission, i,
				     "A device is newer than the running array; assemble it anew");
	return NULL;
}

static const char *choose_identity(struct rs_admission *admission)
{
	const struct rs_identity *identity = commonest_identity(admission);
	struct rs_array *array = admission->array;

	admission->formats = !identity && array->format;
	if (admission->formats) {
		describe_new_array(admission);
		generate_random_uuid(array->identity.uuid);
		return array->writable ? NULL : "A read-only table cannot format";
	}
	if (!identity) {
		rs_for_each_device(i, admission)
			if (rs_member_is_regular(device(admission, i)) && check_label(admission, i))
				return blame(admission, i, check_label(admission, i));
		return "No member has a superblock that can be read";
	}

	array->identity = *identity;
	if (!rs_geometry_equal(&identity->geo, &array->geo))
		return "The level, layout, unit or number of members is not the array's";
	return identity->array_sectors == array->ti->len ? NULL : "The length is not the array's";
}

const char *rs_identify_persistent(struct rs_admission *admission)
{
	struct rs_array *array = admission->array;
	struct rs_ledger *ledger = &array->roster.ledger;
	const char *refusal;

	admission->inherits &= admission->heritage.persistent;
	rs_for_each_device(i, admission) {
		device(admission, i)->id = get_random_u64() | 1;
		if (!recall_label(admission, device(admission, i), &admission->labels[i]))
			rs_label_read(array, device(admission, i), &admission->labels[i]);
	}

	refusal = choose_identity(admission);
	if (refusal)
		return refusal;
	admission->inherits &= same_uuid(&array->identity, &admission->heritage.identity);
	rs_for_each_device(i, admission)
		if (check_label(admission, i))
			return blame(admission, i, check_label(admission, i));

	if (admission->formats) {
		open_ledger(admission, array->assume_clean || array->geo.level == RS_LEVEL_0 ?
					       RS_ALL_ROWS :
					       0);
		return NULL;
	}
	refusal = admission->inherits ? keep_ledger(admission) : elect(admission);

	rs_for_each_device(i, admission)
		if (is_valid(admission, i) &&
		    rs_super_is_current(&admission->labels[i].super, ledger))
			admission->roles[i] = admission->labels[i].super.role;
	return refusal;
}
