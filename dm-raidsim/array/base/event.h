/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the tracepoints and counters are told.  The tool includes this to read
 * traces, and so do users' scripts in effect: add new values at the end.
 */
#ifndef RS_ARRAY_EVENT_H
#define RS_ARRAY_EVENT_H

#include "core/raid/plan.h"

/* Bucket 0 counts latencies below 1024 ns, and bucket i those below 1024 << i. */
#define RS_BUCKETS 32
#define RS_BUCKET_SHIFT 10

enum rs_op {
	RS_OP_READ,
	RS_OP_WRITE,
	RS_OP_FLUSH,
	RS_OP_DISCARD,
	RS_OP_WRITE_ZEROES,
	RS_OPS
};

/* Why a member is accessed. */
enum rs_purpose {
	RS_FOR_REQUEST,
	RS_FOR_PRE_READ,
	RS_FOR_REPAIR,
	RS_FOR_SYNC,
	RS_FOR_METADATA,
	RS_FOR_LOG,
	RS_PURPOSES
};

enum rs_phase {
	RS_PHASE_LOCK,
	RS_PHASE_BITMAP,
	RS_PHASE_READ,
	RS_PHASE_XOR,
	RS_PHASE_WRITE,
	RS_PHASE_LOG, /* comes just before the write */
	RS_PHASES
};

/* What spares accesses, or adds them, beside the write methods. */
enum rs_mechanism {
	RS_COMBINE,
	RS_STRIPE_CACHE_HIT,
	RS_PREFETCH,
	RS_MARK,
	RS_SYNC_PAUSE,
	RS_LOG_RECORD,
	RS_LOG_CHECKPOINT,
	RS_MECHANISMS
};

/* How some stripes were served. */
struct rs_outcome {
	u64 lead_id;
	u64 phase_ns[RS_PHASES];
	u64 slowest_ns;
	int slowest_member; /* -1 if no member was accessed */
	enum rs_method method;
	int error;
	u32 combined; /* pieces that were taken over */
	u32 cached; /* members whose pre-reads came from the stripe cache */
	u32 prefetched; /* members that were read into it */
};

struct rs_access_record {
	u64 id;
	u64 sector; /* on the member's device */
	u64 queue_ns;
	u64 latency_ns;
	u32 sectors;
	u32 member;
	u32 member_dev;
	enum rs_op op;
	enum rs_purpose purpose;
	int error;
};

#endif
