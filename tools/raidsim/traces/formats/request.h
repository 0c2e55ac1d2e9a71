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
	u64 measured_ns; /* its response time, or 0 if the format has none */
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
	bool lacks_direction; /* a request, but nobody knows of which kind */
	struct trace_request request;
	/* The volume's name, which MSR gives in two parts.  Each may be NULL. */
	const char *volume;
	const char *volume_suffix;
};

/* Where the reading of a binary trace has got to. */
struct binary_state {
	u64 records; /* the number of the last one read, from 1 */
	u64 record_offset; /* and where it began */
	const char *problem; /* set if that record is damaged */

	unsigned int version; /* vscsi's */

	u64 next_offset; /* blktrace's, as are the rest */
	bool lost; /* the next record has to be searched for */
	u32 device;
	char device_name[24];
};

#endif
