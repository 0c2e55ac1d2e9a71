// SPDX-License-Identifier: GPL-2.0-or-later
#include "super.h"

/* Regions of 4 MiB a member, or as much larger as the bitmap needs. */
#define MIN_REGION_SHIFT 13

_Static_assert(sizeof(struct rs_raw_super) == RS_SUPER_BYTES, "the superblock is one 4 KiB block");

u32 rs_region_shift(u64 member_rows)
{
	u32 shift = MIN_REGION_SHIFT;

	while ((member_rows - 1) >> shift >= RS_BITMAP_BITS)
		shift++;
	return shift;
}

static u32 sum(const struct rs_raw_super *raw, rs_checksum_fn checksum)
{
	return checksum((const u8 *)raw + RS_SUPER_SUMMED_FROM,
			sizeof(*raw) - RS_SUPER_SUMMED_FROM);
}

void rs_super_encode(struct rs_raw_super *raw, const struct rs_identity *identity, u32 role,
		     const struct rs_states *states, rs_checksum_fn checksum)
{
	memset(raw, 0, sizeof(*raw));
	memcpy(raw->magic, RS_SUPER_MAGIC, sizeof(raw->magic));
	memcpy(raw->uuid, identity->uuid, sizeof(raw->uuid));
	memcpy(raw->name, identity->name, sizeof(raw->name));
	raw->version = cpu_to_le32(RS_SUPER_VERSION);
	raw->level = cpu_to_le32(identity->geo.level);
	raw->layout = cpu_to_le32(identity->geo.layout);
	raw->members = cpu_to_le32(identity->geo.members);
	raw->unit_sectors = cpu_to_le32(identity->geo.unit_sectors);
	raw->array_sectors = cpu_to_le64(identity->array_sectors);
	raw->block_bytes = cpu_to_le32(identity->block_bytes);
	raw->region_shift = cpu_to_le32(identity->region_shift);
	raw->role = cpu_to_le32(role);
	raw->nr_bad = cpu_to_le32(states->nr_bad);
	raw->events = cpu_to_le64(states->events);
	raw->settled = cpu_to_le64(states->settled);
	raw->synced_rows = cpu_to_le64(states->synced_rows);
	raw->missed_since = cpu_to_le64(states->missed_since);
	raw->time_s = cpu_to_le64(states->time_s);
	raw->log_id = cpu_to_le64(states->log_id);

	for (u32 i = 0; i < RS_MAX_EPOCHS; i++) {
		raw->epochs[i].first_events = cpu_to_le64(states->epochs[i].first_events);
		raw->epochs[i].id = cpu_to_le64(states->epochs[i].id);
	}
	for (u32 i = 0; i < identity->geo.members; i++) {
		raw->roles[i].device_id = cpu_to_le64(states->roles[i].device_id);
		raw->roles[i].generation = cpu_to_le64(states->roles[i].generation);
		raw->roles[i].valid_rows = cpu_to_le64(states->roles[i].valid_rows);
	}
	for (u32 i = 0; i < states->nr_bad; i++) {
		const struct rs_bad_range *bad = &states->bad[i];

		raw->bad[i].row = cpu_to_le64(bad->rows.start);
		raw->bad[i].sectors = cpu_to_le32(bad->rows.end - bad->rows.start);
		raw->bad[i].member = cpu_to_le32(bad->member);
	}
	raw->checksum = cpu_to_le32(sum(raw, checksum));
}

static enum rs_super_verdict inspect(const struct rs_raw_super *raw, rs_checksum_fn checksum)
{
	if (!raw || memcmp(raw->magic, RS_SUPER_MAGIC, sizeof(raw->magic)) != 0)
		return RS_SUPER_ABSENT;
	if (le32_to_cpu(raw->version) > RS_SUPER_VERSION)
		return RS_SUPER_TOO_NEW;
	if (!raw->version || le32_to_cpu(raw->checksum) != sum(raw, checksum))
		return RS_SUPER_DAMAGED;
	return raw->features ? RS_SUPER_TOO_NEW : RS_SUPER_VALID;
}

static bool decode_identity(struct rs_identity *identity, const struct rs_raw_super *raw)
{
	const u32 level = le32_to_cpu(raw->level), layout = le32_to_cpu(raw->layout);

	if (level >= RS_LEVELS || layout >= RS_LAYOUTS ||
	    rs_geometry_init(&identity->geo, level, layout, le32_to_cpu(raw->members),
			     le32_to_cpu(raw->unit_sectors)))
		return false;

	memcpy(identity->uuid, raw->uuid, sizeof(identity->uuid));
	memcpy(identity->name, raw->name, sizeof(identity->name));
	identity->name[RS_NAME_BYTES - 1] = 0;
	identity->array_sectors = le64_to_cpu(raw->array_sectors);
	identity->block_bytes = le32_to_cpu(raw->block_bytes);
	identity->region_shift = le32_to_cpu(raw->region_shift);

	return identity->array_sectors && identity->block_bytes >= 512 &&
	       RS_SUPER_BYTES % identity->block_bytes == 0 &&
	       identity->region_shift ==
		       rs_region_shift(rs_member_rows(&identity->geo, identity->array_sectors));
}

static bool decode_states(struct rs_states *states, const struct rs_raw_super *raw, u32 members)
{
	memset(states, 0, sizeof(*states));
	states->events = le64_to_cpu(raw->events);
	states->settled = le64_to_cpu(raw->settled);
	states->synced_rows = le64_to_cpu(raw->synced_rows);
	states->missed_since = le64_to_cpu(raw->missed_since);
	states->time_s = le64_to_cpu(raw->time_s);
	states->log_id = le64_to_cpu(raw->log_id);
	states->nr_bad = le32_to_cpu(raw->nr_bad);
	if (states->nr_bad > RS_MAX_BAD_RANGES)
		return false;

	for (u32 i = 0; i < RS_MAX_EPOCHS; i++) {
		states->epochs[i].first_events = le64_to_cpu(raw->epochs[i].first_events);
		states->epochs[i].id = le64_to_cpu(raw->epochs[i].id);
	}
	for (u32 i = 0; i < members; i++) {
		states->roles[i].device_id = le64_to_cpu(raw->roles[i].device_id);
		states->roles[i].generation = le64_to_cpu(raw->roles[i].generation);
		states->roles[i].valid_rows = le64_to_cpu(raw->roles[i].valid_rows);
	}
	for (u32 i = 0; i < states->nr_bad; i++) {
		struct rs_bad_range *bad = &states->bad[i];

		bad->rows.start = le64_to_cpu(raw->bad[i].row);
		bad->rows.end = bad->rows.start + le32_to_cpu(raw->bad[i].sectors);
		bad->member = le32_to_cpu(raw->bad[i].member);
		if (bad->member >= members)
			return false;
	}
	return true;
}

/* A device that gets a new role has its first copy written first. */
static bool second_is_newer(const struct rs_raw_super *first, const struct rs_raw_super *second)
{
	const u32 role = le32_to_cpu(first->role);

	return role < RS_MAX_MEMBERS && first->role == second->role &&
	       first->roles[role].device_id == second->roles[role].device_id &&
	       le64_to_cpu(second->events) > le64_to_cpu(first->events);
}

enum rs_super_verdict rs_super_decode(struct rs_super *super,
				      const struct rs_raw_super *const copies[RS_SUPER_COPIES],
				      rs_checksum_fn checksum)
{
	const enum rs_super_verdict first = inspect(copies[0], checksum);
	const enum rs_super_verdict second = inspect(copies[1], checksum);
	const bool both = first == RS_SUPER_VALID && second == RS_SUPER_VALID;
	const struct rs_raw_super *raw;

	if (first == RS_SUPER_TOO_NEW)
		return first;
	if (max(first, second) != RS_SUPER_VALID)
		return max(first, second);

	raw = copies[first != RS_SUPER_VALID || (both && second_is_newer(copies[0], copies[1]))];
	super->older_copy = raw == copies[0];
	super->version = le32_to_cpu(raw->version);
	super->role = le32_to_cpu(raw->role);
	if (!decode_identity(&super->identity, raw) ||
	    !decode_states(&super->states, raw, super->identity.geo.members) ||
	    (super->role != RS_ROLE_SPARE && super->role >= super->identity.geo.members))
		return RS_SUPER_DAMAGED;

	/* No member gets a commit twice before every member has had it once. */
	if (both && memcmp(copies[0], copies[1], sizeof(*raw)) == 0) {
		super->states.settled = super->states.events;
		super->older_copy = 0;
	}
	return RS_SUPER_VALID;
}

static bool votes(const struct rs_super *super)
{
	return super && super->role != RS_ROLE_SPARE;
}

bool rs_super_outlived(const struct rs_super *witness, const struct rs_super *member)
{
	return witness->states.roles[member->role].generation >
	       member->states.roles[member->role].generation;
}

bool rs_supers_diverged(const struct rs_super *a, const struct rs_super *b)
{
	if (!votes(a) || !votes(b))
		return false;
	return (rs_super_outlived(a, b) && rs_super_outlived(b, a)) ||
	       rs_states_differ_at(&a->states, &b->states,
				   min(a->states.settled, b->states.settled));
}

bool rs_super_is_current(const struct rs_super *super, const struct rs_states *states)
{
	/* The last two tests catch an old image, and a member of a clone. */
	return votes(super) && states->roles[super->role].device_id &&
	       states->roles[super->role].device_id == super->states.roles[super->role].device_id &&
	       super->states.events >= states->settled &&
	       !rs_states_differ_at(&super->states, states, states->settled);
}

bool rs_super_can_catch_up(const struct rs_super *super, const struct rs_states *states)
{
	const struct rs_states *own = &super->states;

	/* Version 1 cannot show that it has not run on its own.  A logged write sets no bit. */
	return votes(super) && own->epochs[0].id && !states->log_id && !own->log_id &&
	       own->roles[super->role].valid_rows == RS_ALL_ROWS &&
	       own->synced_rows == RS_ALL_ROWS &&
	       !rs_states_has_bad(own, super->role, (struct rs_span){ 0, RS_ALL_ROWS }) &&
	       own->events >= (states->missed_since ?: states->settled) &&
	       rs_states_descend(states, own);
}

/* A commit that was cut short may be known to one member only, even a stale one. */
static void heed_witness(struct rs_states *states, const struct rs_super *witness)
{
	for (u32 i = 0; i < witness->identity.geo.members; i++) {
		const u64 generation = witness->states.roles[i].generation;

		if (generation > states->roles[i].generation) {
			rs_states_assign(states, i, 0);
			states->roles[i].generation = generation;
		}
	}
	states->events = max(states->events, witness->states.events);
}

/* No write was acknowledged on the strength of a commit that did not settle. */
static bool is_newer(const struct rs_states *a, const struct rs_states *b)
{
	return a->settled != b->settled ? a->settled > b->settled : a->events > b->events;
}

int rs_super_elect(struct rs_states *states, const struct rs_super *const supers[], u32 count)
{
	int newest = -1;

	for (u32 i = 0; i < count; i++) {
		bool stale = !votes(supers[i]);

		for (u32 j = 0; j < count && votes(supers[i]); j++) {
			if (rs_supers_diverged(supers[i], supers[j]))
				return -1;
			stale |= votes(supers[j]) && rs_super_outlived(supers[j], supers[i]);
		}
		if (!stale && (newest < 0 || is_newer(&supers[i]->states, &supers[newest]->states)))
			newest = (int)i;
	}
	if (newest < 0)
		return -1;

	*states = supers[newest]->states;
	for (u32 i = 0; i < count; i++)
		if (votes(supers[i]))
			heed_witness(states, supers[i]);
	return newest;
}
