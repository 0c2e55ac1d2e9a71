/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What each written sector should hold.  Its content follows from the run, its address and
 * the number of the write, so the number is all there is to remember.  Calls for one sector
 * must not overlap in time: from verifier_stamp() to verifier_settle() it is the write's alone.
 */
#ifndef RAIDSIM_REPLAY_VERIFIER_H
#define RAIDSIM_REPLAY_VERIFIER_H

#include "traces/sparse.h"
#include "workload/source.h"

struct verifier {
	/* Reads every sector that is known, once; only after the last write. */
	struct source sweep;
	u64 checked_sectors;
	u64 bad_sectors;

	/* Private. */
	u64 run;
	u32 writes;
	unsigned int complaints;
	struct sparse chunks;
	u64 *sweep_chunks;
	u64 sweep_position;
};

void verifier_init(struct verifier *verifier);
void verifier_free(struct verifier *verifier);

/* Fills @data for a write, and returns the write's number. */
u32 verifier_stamp(struct verifier *verifier, const struct source_request *request, void *data);
/* That write is done.  If it failed, @write is 0, and its sectors may hold anything. */
void verifier_settle(struct verifier *verifier, const struct source_request *request, u32 write);
/* Counts and reports the sectors of a read that are not as last written. */
void verifier_check(struct verifier *verifier, const struct source_request *request,
		    const void *data);

#endif
