/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The array's tracepoints.  Their fields are a stable interface, described in
 * Documentation/tracepoints.rst.  "dev" is the array's device, and "id" names a
 * request for as long as the module is loaded; 0 is the array's own work.
 */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM raidsim

#if !defined(RS_ARRAY_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define RS_ARRAY_TRACE_H

#include <linux/tracepoint.h>

#include "event.h"

/* clang-format off */
#define RS_TRACE_METHODS						\
	EM(RS_METHOD_READ,		"read")				\
	EM(RS_METHOD_DEGRADED_READ,	"degraded-read")		\
	EM(RS_METHOD_WRITE,		"write")			\
	EM(RS_METHOD_MIRROR,		"mirror")			\
	EM(RS_METHOD_FULL_STRIPE,	"full-stripe")			\
	EM(RS_METHOD_RMW,		"rmw")				\
	EM(RS_METHOD_RECONSTRUCT,	"reconstruct")			\
	EM(RS_METHOD_NO_PARITY,		"no-parity")			\
	EM(RS_METHOD_DISCARD,		"discard")			\
	EME(RS_METHOD_WRITE_ZEROES,	"write-zeroes")

#define RS_TRACE_OPS							\
	EM(RS_OP_READ,			"read")				\
	EM(RS_OP_WRITE,			"write")			\
	EM(RS_OP_FLUSH,			"flush")			\
	EM(RS_OP_DISCARD,		"discard")			\
	EME(RS_OP_WRITE_ZEROES,		"write-zeroes")

#define RS_TRACE_PURPOSES						\
	EM(RS_FOR_REQUEST,		"request")			\
	EM(RS_FOR_PRE_READ,		"pre-read")			\
	EM(RS_FOR_REPAIR,		"repair")			\
	EM(RS_FOR_SYNC,			"sync")				\
	EM(RS_FOR_METADATA,		"metadata")			\
	EME(RS_FOR_LOG,			"log")

#undef EM
#undef EME
#define EM(value, name) TRACE_DEFINE_ENUM(value);
#define EME(value, name) TRACE_DEFINE_ENUM(value);

RS_TRACE_METHODS
RS_TRACE_OPS
RS_TRACE_PURPOSES

#undef EM
#undef EME
#define EM(value, name) { value, name },
#define EME(value, name) { value, name }

TRACE_EVENT(raidsim_request_start,
	TP_PROTO(dev_t dev, u64 id, enum rs_op op, u64 sector, u32 sectors),
	TP_ARGS(dev, id, op, sector, sectors),

	TP_STRUCT__entry(
		__field(u64, id)
		__field(u64, sector)
		__field(u32, sectors)
		__field(dev_t, dev)
		__field(u32, op)
	),

	TP_fast_assign(
		__entry->id = id;
		__entry->sector = sector;
		__entry->sectors = sectors;
		__entry->dev = dev;
		__entry->op = op;
	),

	TP_printk("dev=%u:%u id=%llu op=%s sector=%llu sectors=%u",
		  MAJOR(__entry->dev), MINOR(__entry->dev), __entry->id,
		  __print_symbolic(__entry->op, RS_TRACE_OPS), __entry->sector, __entry->sectors)
);

TRACE_EVENT(raidsim_request_done,
	TP_PROTO(dev_t dev, u64 id, enum rs_op op, u64 sector, u32 sectors, u64 latency_ns,
		 int error),
	TP_ARGS(dev, id, op, sector, sectors, latency_ns, error),

	TP_STRUCT__entry(
		__field(u64, id)
		__field(u64, sector)
		__field(u64, latency_ns)
		__field(u32, sectors)
		__field(dev_t, dev)
		__field(u32, op)
		__field(int, error)
	),

	TP_fast_assign(
		__entry->id = id;
		__entry->sector = sector;
		__entry->latency_ns = latency_ns;
		__entry->sectors = sectors;
		__entry->dev = dev;
		__entry->op = op;
		__entry->error = error;
	),

	TP_printk("dev=%u:%u id=%llu op=%s sector=%llu sectors=%u latency_ns=%llu error=%d",
		  MAJOR(__entry->dev), MINOR(__entry->dev), __entry->id,
		  __print_symbolic(__entry->op, RS_TRACE_OPS), __entry->sector, __entry->sectors,
		  __entry->latency_ns, __entry->error)
);

/*
 * Once for each stripe of each request.  latency_ns runs from the request's
 * arrival.  Merged writes are served together: each fires this, and lead_id is
 * the one whose id their member accesses carry.
 */
TRACE_EVENT(raidsim_stripe_done,
	TP_PROTO(dev_t dev, u64 id, u64 stripe, u32 sectors, u64 latency_ns,
		 const struct rs_outcome *outcome),
	TP_ARGS(dev, id, stripe, sectors, latency_ns, outcome),

	TP_STRUCT__entry(
		__field(u64, id)
		__field(u64, lead_id)
		__field(u64, stripe)
		__field(u64, latency_ns)
		__field(u64, lock_ns)
		__field(u64, bitmap_ns)
		__field(u64, read_ns)
		__field(u64, xor_ns)
		__field(u64, write_ns)
		__field(u64, slowest_ns)
		__field(int, slowest_member)
		__field(u32, sectors)
		__field(dev_t, dev)
		__field(u32, method)
		__field(int, error)
		__field(u32, combined)
		__field(u32, cached)
		__field(u32, prefetched)
		__field(u64, log_ns)
	),

	TP_fast_assign(
		__entry->id = id;
		__entry->lead_id = outcome->lead_id;
		__entry->stripe = stripe;
		__entry->latency_ns = latency_ns;
		__entry->lock_ns = outcome->phase_ns[RS_PHASE_LOCK];
		__entry->bitmap_ns = outcome->phase_ns[RS_PHASE_BITMAP];
		__entry->read_ns = outcome->phase_ns[RS_PHASE_READ];
		__entry->xor_ns = outcome->phase_ns[RS_PHASE_XOR];
		__entry->write_ns = outcome->phase_ns[RS_PHASE_WRITE];
		__entry->slowest_ns = outcome->slowest_ns;
		__entry->slowest_member = outcome->slowest_member;
		__entry->sectors = sectors;
		__entry->dev = dev;
		__entry->method = outcome->method;
		__entry->error = outcome->error;
		__entry->combined = outcome->combined;
		__entry->cached = outcome->cached;
		__entry->prefetched = outcome->prefetched;
		__entry->log_ns = outcome->phase_ns[RS_PHASE_LOG];
	),

	TP_printk("dev=%u:%u id=%llu lead_id=%llu stripe=%llu sectors=%u method=%s latency_ns=%llu lock_ns=%llu bitmap_ns=%llu read_ns=%llu xor_ns=%llu write_ns=%llu slowest_member=%d slowest_ns=%llu error=%d combined=%u cached=%u prefetched=%u log_ns=%llu",
		  MAJOR(__entry->dev), MINOR(__entry->dev), __entry->id, __entry->lead_id,
		  __entry->stripe, __entry->sectors,
		  __print_symbolic(__entry->method, RS_TRACE_METHODS), __entry->latency_ns,
		  __entry->lock_ns, __entry->bitmap_ns, __entry->read_ns, __entry->xor_ns,
		  __entry->write_ns, __entry->slowest_member, __entry->slowest_ns, __entry->error,
		  __entry->combined, __entry->cached, __entry->prefetched, __entry->log_ns)
);

/* queue_ns is the wait in the host's queue, which latency_ns does not include. */
TRACE_EVENT(raidsim_member_done,
	TP_PROTO(dev_t dev, const struct rs_access_record *access),
	TP_ARGS(dev, access),

	TP_STRUCT__entry(
		__field(u64, id)
		__field(u64, sector)
		__field(u64, queue_ns)
		__field(u64, latency_ns)
		__field(u32, sectors)
		__field(dev_t, dev)
		__field(dev_t, member_dev)
		__field(u32, member)
		__field(u32, op)
		__field(u32, purpose)
		__field(int, error)
	),

	TP_fast_assign(
		__entry->id = access->id;
		__entry->sector = access->sector;
		__entry->queue_ns = access->queue_ns;
		__entry->latency_ns = access->latency_ns;
		__entry->sectors = access->sectors;
		__entry->dev = dev;
		__entry->member_dev = access->member_dev;
		__entry->member = access->member;
		__entry->op = access->op;
		__entry->purpose = access->purpose;
		__entry->error = access->error;
	),

	TP_printk("dev=%u:%u id=%llu member=%u member_dev=%u:%u op=%s purpose=%s sector=%llu sectors=%u queue_ns=%llu latency_ns=%llu error=%d",
		  MAJOR(__entry->dev), MINOR(__entry->dev), __entry->id, __entry->member,
		  MAJOR(__entry->member_dev), MINOR(__entry->member_dev),
		  __print_symbolic(__entry->op, RS_TRACE_OPS),
		  __print_symbolic(__entry->purpose, RS_TRACE_PURPOSES), __entry->sector,
		  __entry->sectors, __entry->queue_ns, __entry->latency_ns, __entry->error)
);

/* A member's new state or, where member is -1, the array's. */
TRACE_EVENT(raidsim_state_change,
	TP_PROTO(dev_t dev, int member, const char *state, const char *reason),
	TP_ARGS(dev, member, state, reason),

	TP_STRUCT__entry(
		__field(dev_t, dev)
		__field(int, member)
		__array(char, state, 16)
		__array(char, reason, 32)
	),

	TP_fast_assign(
		__entry->dev = dev;
		__entry->member = member;
		strscpy_pad(__entry->state, state, sizeof(__entry->state));
		strscpy_pad(__entry->reason, reason, sizeof(__entry->reason));
	),

	TP_printk("dev=%u:%u member=%d state=%s reason=%s", MAJOR(__entry->dev),
		  MINOR(__entry->dev), __entry->member, __entry->state, __entry->reason)
);

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH array/base
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
