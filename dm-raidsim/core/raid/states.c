// SPDX-License-Identifier: GPL-2.0-or-later
#include "states.h"

const char *const rs_array_state_names[RS_ARRAY_STATES] = {
	[RS_HEALTHY] = "healthy",
	[RS_SYNCING] = "syncing",
	[RS_DEGRADED] = "degraded",
	[RS_FAILED] = "failed",
};

const char *const rs_member_state_names[RS_MEMBER_STATES] = {
	[RS_MEMBER_IN_SYNC] = "in-sync",
	[RS_MEMBER_REBUILDING] = "rebuilding",
	[RS_MEMBER_FAILED] = "failed",
	[RS_MEMBER_MISSING] = "missing",
};

void rs_states_next_commit(struct rs_states *states, u64 epoch_id)
{
	struct rs_epoch *epochs = states->epochs;

	states->events++;
	if (epochs[0].id == epoch_id)
		return;
	memmove(epochs + 1, epochs, (RS_MAX_EPOCHS - 1) * sizeof(*epochs));
	epochs[0] = (struct rs_epoch){ states->events, epoch_id };
}

/* NULL if it is forgotten.  The commits of format 1 fall to an unused entry, whose id is 0. */
static const struct rs_epoch *epoch_at(const struct rs_states *states, u64 events)
{
	for (u32 i = 0; i < RS_MAX_EPOCHS; i++)
		if (states->epochs[i].first_events <= events)
			return &states->epochs[i];
	return NULL;
}

bool rs_states_differ_at(const struct rs_states *a, const struct rs_states *b, u64 events)
{
	const struct rs_epoch *first = epoch_at(a, events), *second = epoch_at(b, events);

	return first && second && first->id != second->id;
}

bool rs_states_descend(const struct rs_states *later, const struct rs_states *earlier)
{
	const struct rs_epoch *epoch = epoch_at(later, earlier->events);

	return later->events >= earlier->events && epoch && epoch->id == earlier->epochs[0].id;
}

void rs_states_assign(struct rs_states *states, u32 member, u64 device_id)
{
	struct rs_role *role = &states->roles[member];

	role->device_id = device_id;
	role->generation++;
	role->valid_rows = 0;
	rs_states_clear_bad(states, member, (struct rs_span){ 0, RS_ALL_ROWS });
}

static bool append_bad(struct rs_states *states, u32 member, struct rs_span rows)
{
	if (states->nr_bad == RS_MAX_BAD_RANGES)
		return false;
	states->bad[states->nr_bad++] = (struct rs_bad_range){ rows, member };
	return true;
}

static void remove_bad(struct rs_states *states, u32 index)
{
	states->bad[index] = states->bad[--states->nr_bad];
}

bool rs_states_add_bad(struct rs_states *states, u32 member, struct rs_span rows)
{
	for (u32 i = states->nr_bad; i--;) {
		const struct rs_bad_range *bad = &states->bad[i];

		if (bad->member != member || bad->rows.start > rows.end ||
		    bad->rows.end < rows.start)
			continue;
		rows.start = min(rows.start, bad->rows.start);
		rows.end = max(rows.end, bad->rows.end);
		remove_bad(states, i);
	}
	return append_bad(states, member, rows);
}

bool rs_states_clear_bad(struct rs_states *states, u32 member, struct rs_span rows)
{
	bool changed = false;

	for (u32 i = states->nr_bad; i--;) {
		struct rs_span *bad = &states->bad[i].rows;

		if (states->bad[i].member != member || !rs_spans_overlap(*bad, rows))
			continue;

		if (bad->start < rows.start) {
			if (bad->end > rows.end &&
			    !append_bad(states, member, (struct rs_span){ rows.end, bad->end }))
				continue;
			bad->end = rows.start;
		} else if (bad->end > rows.end) {
			bad->start = rows.end;
		} else {
			remove_bad(states, i);
		}
		changed = true;
	}
	return changed;
}

bool rs_states_has_bad(const struct rs_states *states, u32 member, struct rs_span rows)
{
	for (u32 i = 0; i < states->nr_bad; i++)
		if (states->bad[i].member == member && rs_spans_overlap(states->bad[i].rows, rows))
			return true;
	return false;
}
