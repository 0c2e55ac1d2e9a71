/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The worker that resyncs, rebuilds and scrubs, a sheet of rows at a time. */
#ifndef RS_ARRAY_SYNC_H
#define RS_ARRAY_SYNC_H

#include "lock.h"
#include "sheet.h"

enum rs_action {
	RS_IDLE,
	RS_RESYNC,
	RS_REBUILD,
	RS_CHECK,
	RS_REPAIR,
	RS_ACTIONS
};

enum rs_scrub_state {
	RS_SCRUB_NONE,
	RS_SCRUB_RUNNING,
	RS_SCRUB_DONE,
	RS_SCRUB_ABORTED,
	RS_SCRUB_STATES
};

enum rs_step_result {
	RS_STEP_DONE,
	RS_STEP_OVERTAKEN, /* a member failed meanwhile, so think again */
	RS_STEP_STALLED,
};

struct rs_scrub {
	enum rs_scrub_state state;
	enum rs_action action;
	u64 row;
	u64 mismatches;
};

struct rs_sync {
	struct delayed_work work;

	/* Written under state_lock. */
	bool forced; /* the parity of suspect regions is to be trusted */
	bool stalled; /* the ledger can record no more losses */
	enum rs_action last_action; /* RS_IDLE once its end is on disk */
	u64 suspect_row; /* how far the first suspect region has been resynced */
	struct rs_scrub scrub;

	/* Owned by the worker. */
	u64 paced_ns, paced_bytes; /* the last step's start and size, for sync_rate */
	bool losing; /* the last rows of the rebuild could not be had */
	struct rs_sheet sheet;
	struct rs_lock lock;
	struct work_struct granted;
	struct completion locked;
};

void rs_sync_init(struct rs_sync *sync);
void rs_sync_suspend(struct rs_array *array);

/* Whether the copies or the parity of @rows are known to agree with the data. */
bool rs_sync_is_consistent(const struct rs_array *array, struct rs_span rows);

/*
 * Whether data may be worked out from parity.  That holds before the first sync
 * too: there a write makes its rows' parity afresh, and other rows hold nothing.
 */
bool rs_sync_trusts_parity(const struct rs_array *array, struct rs_span rows);

/* The rest need state_lock. */

/* Has the worker look again at what there is to do. */
void rs_sync_review(struct rs_array *array);

/* Whether level 5 lacks a member in suspect rows, and has not been forced. */
bool rs_sync_is_blocked(const struct rs_array *array);

bool rs_sync_is_idle(const struct rs_array *array);
enum rs_action rs_sync_progress(const struct rs_array *array, u64 *done_rows);

#endif
