/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reading the log after a power cut, and writing it in place.  The array does not run yet. */
#ifndef RS_ARRAY_REPLAY_H
#define RS_ARRAY_REPLAY_H

#include "log.h"

enum rs_log_verdict {
	RS_LOG_EMPTY,
	RS_LOG_PENDING,
	RS_LOG_DAMAGED /* records may be lost, so none is replayed */
};

struct rs_replay {
	struct rs_log *log;
	__le64 nonce;
	u64 members; /* of the newest generation, and still there */
	u32 nr_records;
	u64 lacking; /* holders on which the last is torn or decayed */
	struct rs_found_record *records; /* by sequence */
	u32 nr_done;
	struct rs_bad_range *done; /* the extents of later records */
};

/* Destroy it even if this fails. */
int rs_replay_init(struct rs_replay *replay, struct rs_log *log);
void rs_replay_destroy(struct rs_replay *replay);

/* Reads the members' rings, and adds the regions of their records to @regions unless it is NULL. */
enum rs_log_verdict rs_replay_scan(struct rs_replay *replay, unsigned long *regions);

/* Writes what the scan found, with the metadata open.  Returns false if it could not. */
bool rs_replay_run(struct rs_replay *replay);

#endif
