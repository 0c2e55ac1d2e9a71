/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The ledger: which device fills each role, and what on it can be believed.
 * A persistent array keeps it in every superblock; any array hands it to the
 * table that replaces it.
 */
#ifndef RS_CORE_LEDGER_H
#define RS_CORE_LEDGER_H

#include "layout.h"

#define RS_ALL_ROWS U64_MAX
#define RS_MAX_HOLES 128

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
	u64 device_id; /* 0 while the role is vacant; an id is never admitted twice */
	u64 generation; /* grows whenever device_id changes */
	u64 valid_rows; /* how far a rebuild has come, or RS_ALL_ROWS */
};

/* Rows that could not be rebuilt.  They fail to read until they are written. */
struct rs_hole {
	struct rs_span rows;
	u32 member;
};

struct rs_ledger {
	u64 events; /* counts commits */
	u64 settled; /* the last commit known to have reached every member */
	u64 synced_rows; /* how far the first sync has come, or RS_ALL_ROWS */
	struct rs_role roles[RS_MAX_MEMBERS];
	u32 nr_holes;
	struct rs_hole holes[RS_MAX_HOLES];
};

/* Gives a role to a device that holds nothing yet or, with id 0, vacates it. */
void rs_ledger_appoint(struct rs_ledger *ledger, u32 member, u64 device_id);

/* Returns false if there is no room to record the hole. */
bool rs_ledger_add_hole(struct rs_ledger *ledger, u32 member, struct rs_span rows);

/* Returns whether anything changed.  A hole that there is no room to split stays. */
bool rs_ledger_fill_holes(struct rs_ledger *ledger, u32 member, struct rs_span rows);

bool rs_ledger_has_hole(const struct rs_ledger *ledger, u32 member, struct rs_span rows);

#endif
