// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * blkparse's default output:
 *
 *	MAJOR,MINOR CPU SEQUENCE SECONDS PID EVENT RWBS [SECTOR + SECTORS] [NAME]
 *
 * A request goes through many events.  The one that counts is Q: what the caller
 * asked for, before the block layer merged or split it.
 */
#include <ctype.h>

#include "traces/formats/format.h"
#include "util/units.h"

enum {
	DEVICE,
	CPU,
	SEQUENCE,
	SECONDS,
	PID,
	EVENT,
	RWBS,
	SECTOR,
	PLUS,
	SECTORS
};

static bool is_device(const char *text)
{
	static const char digits[] = "0123456789";
	const size_t major = strspn(text, digits);

	return major && text[major] == ',' && text[major + 1] &&
	       !text[major + 1 + strspn(text + major + 1, digits)];
}

/* A flush has only a name, and a pass-through command a byte count and its bytes in hex. */
static bool has_no_extent(const struct row *row)
{
	return (row->count > SECTOR && *row->fields[SECTOR] == '[') ||
	       (row->count > PLUS && strchr("[(", *row->fields[PLUS]));
}

static bool parse_queued(struct row *row, struct record *record)
{
	struct trace_request *const request = &record->request;
	const char *const rwbs = row->fields[RWBS];
	/* An F in front is a flush before the request; an F further on is FUA. */
	const bool flushes = *rwbs == 'F';

	record->volume = row->fields[DEVICE];
	if (has_no_extent(row)) {
		record->is_request = flushes;
		request->op = TRACE_FLUSH;
		return true;
	}
	if (row->count <= SECTORS || strcmp(row->fields[PLUS], "+"))
		return row_refuse(row, "a Q event lacks its 'SECTOR + SECTORS'");
	switch (rwbs[flushes]) {
	case 'R':
		request->op = TRACE_READ;
		break;
	case 'W':
		request->op = TRACE_WRITE;
		break;
	case 'D':
		request->op = TRACE_DISCARD;
		break;
	case 'N':
		return true;
	default:
		return row_refuse_field(row, RWBS, "direction", "has none of R, W, D and N");
	}
	record->is_request = true;
	return row_bytes(row, SECTOR, "position", SECTOR_BYTES, &request->offset_bytes) &&
	       row_bytes(row, SECTORS, "length", SECTOR_BYTES, &request->bytes);
}

static bool parse_blkparse(struct row *row, struct format_clock *clock, struct record *record)
{
	const char *event;

	if (row->count <= RWBS)
		return row_refuse(row, "expected at least %d fields, found %u", RWBS + 1,
				  row->count);
	if (!is_device(row->fields[DEVICE]))
		return row_refuse_field(row, DEVICE, "device", "is not MAJOR,MINOR");
	if (!row_time(row, SECONDS, clock->unit_ns, &record->request.time_ns))
		return false;
	event = row->fields[EVENT];
	if (!isalpha((unsigned char)*event) || strlen(event) > 2)
		return row_refuse_field(row, EVENT, "event", "is not one or two letters");
	return strcmp(event, "Q") || parse_queued(row, record);
}

/* The summary: "CPU0 (sda):", "Reads Queued: 5, ...", "fio (1234)", "Input file ... added". */
static bool is_summary(const struct row *row)
{
	if (isdigit((unsigned char)*row->fields[0]))
		return false;
	for (unsigned int i = 0; i < min(row->count, 3U); i++) {
		if (strpbrk(row->fields[i], ":("))
			return true;
	}
	return !strcmp(row->fields[0], "Input");
}

static bool resembles_blkparse(const struct row *row)
{
	return row->count > SECONDS && is_device(row->fields[DEVICE]);
}

const struct format format_blkparse = {
	.time_unit_ns = NSEC_PER_SEC,
	.needs_blanks = true,
	.parse = parse_blkparse,
	.resembles = resembles_blkparse,
	.is_prose = is_summary,
};
