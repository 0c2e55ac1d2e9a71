/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One request of a block trace, whatever format it came in. */
#ifndef RAIDSIM_TRACES_FORMATS_REQUEST_H
#define RAIDSIM_TRACES_FORMATS_REQUEST_H

#include "core/types.h"

/* Readers refuse what lies beyond these, so sums of an offset and a length cannot overflow. */
#define TRACE_END_MAX_BYTES BIT_ULL(62)
#define TRACE_DATA_MAX_BYTES BIT_ULL(34)
#define TRACE_VOLUMES_MAX 1000000

enum trace_op {
	TRACE_READ,
	TRACE_WRITE,
	TRACE_DISCARD,
	TRACE_FLUSH,
	TRACE_OPS
};

/* Neither the offset nor the length need be a multiple of a sector.  A flush has neither. */
struct trace_request {
	u64 time_ns;
	u64 offset_bytes;
	u64 bytes;
	enum trace_op op;
	unsigned int volume;
};

static inline bool trace_op_has_data(enum trace_op op)
{
	return op == TRACE_READ || op == TRACE_WRITE;
}

/* What a line or a binary record says.  Its time is on the file's own clock. */
struct record {
	bool is_request;
	struct trace_request request;
	/* The volume's name, which MSR gives in two parts.  Each may be NULL. */
	const char *volume;
	const char *volume_suffix;
};

#endif
