/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The member states: which device fills each role, and what on it can be believed.
 * A persistent array keeps them in every superblock; any array hands them to the
 * table that replaces it.
 */
#ifndef RS_CORE_STATES_H
#define RS_CORE_STATES_H

#include "layout.h"

#define RS_ALL_ROWS U64_MAX
#define RS_MAX_BAD_RANGES 128
#define RS_MAX_EPOCHS 12

enum rs_array_state {
	RS_HEALTHY,
	RS_SYNCING,
	RS_DEGRADED,
	RS_FAILED,
	RS_ARRAY_STATES
};

enum rs_member_state {
	RS_MEMBER_IN_SYNC,
	RS_MEMBER_REBUILDING,
	RS_MEMBER_FAILED,
	RS_MEMBER_MISSING,
	RS_MEMBER_STATES
};

extern const char *const rs_array_state_names[RS_ARRAY_STATES];
extern const char *const rs_member_state_names[RS_MEMBER_STATES];

struct rs_role {
	u64 device_id; /* 0 while the role is vacant; an id is never given twice */
	u64 generation; /* grows whenever device_id changes */
	u64 valid_rows; /* how far a rebuild has come, or RS_ALL_ROWS */
};

/* Rows that could not be rebuilt.  They fail to read until they are written. */
struct rs_bad_range {
	struct rs_span rows;
	u32 member;
};

/*
 * The commits of one table.  Clones of an array count their events alike, but
 * each draws its own ids.
 */
struct rs_epoch {
	u64 first_events;
	u64 id; /* random, and never 0 */
};

struct rs_states {
	u64 events; /* counts commits */
	u64 settled; /* the last commit known to have reached every member */
	u64 synced_rows; /* how far the first sync has come, or RS_ALL_ROWS */
	u64 missed_since; /* the missed bitmap has all writes after this commit; or 0 */
	u64 time_s; /* of the last commit, since 1970; 0 if unknown */
	u64 log_id; /* drawn when the log is switched on; 0 while it is off */
	struct rs_epoch epochs[RS_MAX_EPOCHS]; /* the latest, newest first */
	struct rs_role roles[RS_MAX_MEMBERS];
	u32 nr_bad;
	struct rs_bad_range bad[RS_MAX_BAD_RANGES];
};

/* Numbers the next commit, which the table that drew @epoch_id makes. */
void rs_states_next_commit(struct rs_states *states, u64 epoch_id);

/* Whether two histories are known to have had different commits of the number @events. */
bool rs_states_differ_at(const struct rs_states *a, const struct rs_states *b, u64 events);

/* Whether @later is known to have had the last commit of @earlier. */
bool rs_states_descend(const struct rs_states *later, const struct rs_states *earlier);

/* Gives a role to a device that holds nothing yet or, with id 0, vacates it. */
void rs_states_assign(struct rs_states *states, u32 member, u64 device_id);

/* Returns false if there is no room to record the range. */
bool rs_states_add_bad(struct rs_states *states, u32 member, struct rs_span rows);

/* Returns whether anything changed.  A range that there is no room to split stays. */
bool rs_states_clear_bad(struct rs_states *states, u32 member, struct rs_span rows);

bool rs_states_has_bad(const struct rs_states *states, u32 member, struct rs_span rows);

#endif
