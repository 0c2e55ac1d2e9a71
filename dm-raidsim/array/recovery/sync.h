/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The worker that resyncs, rebuilds and scrubs, a buffer of rows at a time. */
#ifndef RS_ARRAY_SYNC_H
#define RS_ARRAY_SYNC_H

#include "array/metadata/log.h"
#include "step.h"

enum rs_scrub_state {
	RS_SCRUB_NONE,
	RS_SCRUB_RUNNING,
	RS_SCRUB_DONE,
	RS_SCRUB_ABORTED,
	RS_SCRUB_STATES
};

struct rs_scrub {
	enum rs_scrub_state state;
	enum rs_action action;
	u64 row;
	struct rs_mismatches found;
};

struct rs_sync {
	struct rs_base *base;
	struct rs_members *members;
	struct rs_metadata *meta;
	struct rs_log *log;
	struct delayed_work work;

	/* Written under the members' lock. */
	enum rs_action last_action; /* RS_IDLE once its end is on disk */
	u64 began_ns, began_row; /* of that action, under this table */
	u64 suspect_row; /* how far the first suspect region has been resynced */
	struct rs_scrub scrub;

	/* Owned by the worker. */
	u64 paced_ns, paced_bytes; /* the last step's start and size, for sync_rate */
	u64 activity; /* of requests, when the last step ended */
	bool losing; /* the last rows of the rebuild could not be had */
	struct rs_mismatches found; /* by this step */
	struct rs_sync_buffer buffer;
	struct rs_lock lock;
	struct rs_waiter waiter;
	struct completion locked;
};

void rs_sync_init(struct rs_sync *sync, struct rs_metadata *meta, struct rs_log *log);
void rs_sync_suspend(struct rs_sync *sync);

/* The rest need the members' lock. */

/* Has the worker look again at what there is to do. */
void rs_sync_review(struct rs_sync *sync);

/* Whether an array with parity lacks a member in suspect rows, and has not been forced. */
bool rs_sync_is_blocked(const struct rs_sync *sync);

/* The mean rate of the action so far, in rows a second. */
u64 rs_sync_speed(const struct rs_sync *sync, u64 done_rows);

bool rs_sync_is_idle(const struct rs_sync *sync);
enum rs_action rs_sync_progress(const struct rs_sync *sync, u64 *done_rows);

#endif
