// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A drive measured one request at a time, as in DiskSim's validation traces:
 *
 *	R|W tag sector sectors service-time think-time
 *
 * The next request arrives when this one's two times have passed.
 */
#include <strings.h>

#include "traces/formats/format.h"
#include "util/units.h"

static bool parse_measured(struct row *row, struct format_clock *clock, struct record *record)
{
	struct trace_request *const request = &record->request;
	u64 think_ns, next_ns;

	if (row->count != 6)
		return row_refuse(row, "expected 6 columns, found %u", row->count);
	request->op = strcasecmp(row->fields[0], "W") ? TRACE_READ : TRACE_WRITE;
	if (request->op == TRACE_READ && strcasecmp(row->fields[0], "R") != 0)
		return row_refuse_field(row, 0, "direction", "is neither R nor W");
	if (!row_bytes(row, 2, "position", SECTOR_BYTES, &request->offset_bytes) ||
	    !row_bytes(row, 3, "length", SECTOR_BYTES, &request->bytes) ||
	    !row_time(row, 4, clock->unit_ns, &request->measured_ns) ||
	    !row_time(row, 5, clock->unit_ns, &think_ns))
		return false;
	if (__builtin_add_overflow(clock->waited_ns, request->measured_ns, &next_ns) ||
	    __builtin_add_overflow(next_ns, think_ns, &next_ns))
		return row_refuse(row, "the times add up to more than 584 years");
	request->time_ns = clock->waited_ns;
	clock->waited_ns = next_ns;
	record->is_request = true;
	return true;
}

const struct format format_measured = {
	.time_unit_ns = NSEC_PER_USEC,
	.parse = parse_measured,
};
