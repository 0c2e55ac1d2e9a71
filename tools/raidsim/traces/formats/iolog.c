// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * fio's iolog.  A line of version 2 is "FILE add|open|close" or "FILE ACTION OFFSET LENGTH",
 * and time passes only in "FILE wait TIME 0".  Version 3 puts the time before each line.
 * The number of fields therefore gives the version, even of a log that has lost its heading.
 */
#include <strings.h>

#include "traces/formats/format.h"
#include "util/units.h"

static const struct {
	const char *name;
	enum trace_op op;
} actions[] = {
	{ "read", TRACE_READ },	 { "write", TRACE_WRITE },    { "trim", TRACE_DISCARD },
	{ "sync", TRACE_FLUSH }, { "datasync", TRACE_FLUSH }, { "sync_file_range", TRACE_FLUSH },
};

static bool field_is(const struct row *row, unsigned int index, const char *word)
{
	return !strcasecmp(row->fields[index], word);
}

static bool parse_heading(struct row *row)
{
	return field_is(row, 2, "2") || field_is(row, 2, "3") ||
	       row_refuse_field(row, 2, "iolog version", "is neither 2 nor 3");
}

static bool parse_file_action(struct row *row, unsigned int at)
{
	return field_is(row, at, "add") || field_is(row, at, "open") ||
	       field_is(row, at, "close") ||
	       row_refuse_field(row, at, "action", "is unknown, or lacks its offset and length");
}

static bool parse_wait(struct row *row, unsigned int at, struct format_clock *clock)
{
	u64 wait_ns;

	if (!row_time(row, at + 1, clock->unit_ns, &wait_ns))
		return false;
	if (wait_ns > U64_MAX - clock->waited_ns)
		return row_refuse_field(row, at + 1, "wait", "is too long");
	clock->waited_ns += wait_ns;
	return true;
}

static bool parse_request(struct row *row, unsigned int at, struct record *record)
{
	struct trace_request *const request = &record->request;

	for (size_t i = 0; i < ARRAY_SIZE(actions); i++) {
		if (!field_is(row, at, actions[i].name))
			continue;
		record->is_request = true;
		record->volume = row->fields[at - 1];
		request->op = actions[i].op;
		return request->op == TRACE_FLUSH ||
		       (row_bytes(row, at + 1, "offset", 1, &request->offset_bytes) &&
			row_bytes(row, at + 2, "length", 1, &request->bytes));
	}
	return row_refuse_field(row, at, "action", "is unknown");
}

static bool parse_iolog(struct row *row, struct format_clock *clock, struct record *record)
{
	const bool timed = row->count % 2;
	const unsigned int action = timed + 1;

	if (row->count < 2 || row->count > 5)
		return row_refuse(row, "expected 2 to 5 fields, found %u", row->count);
	if (row->count == 4 && field_is(row, 0, "fio") && field_is(row, 1, "version"))
		return parse_heading(row);
	record->request.time_ns = clock->waited_ns;
	if (timed && !row_time(row, 0, clock->unit_ns, &record->request.time_ns))
		return false;
	if (row->count < 4)
		return parse_file_action(row, action);
	if (!timed && field_is(row, action, "wait"))
		return parse_wait(row, action, clock);
	return parse_request(row, action, record);
}

static bool resembles_iolog(const struct row *row)
{
	return row->count >= 3 && (*row->fields[0] == '/' || *row->fields[1] == '/');
}

const struct format format_fio = {
	.time_unit_ns = NSEC_PER_USEC,
	.needs_blanks = true,
	.parse = parse_iolog,
	.resembles = resembles_iolog,
};
