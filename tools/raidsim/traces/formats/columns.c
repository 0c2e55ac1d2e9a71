// SPDX-License-Identifier: GPL-2.0-or-later
/* The formats that are tables: one request a line, in fixed columns. */
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "traces/formats/format.h"
#include "util/units.h"

#define MSR_TICK_NS 100
#define DISKSIM_READ_FLAG 1
#define YEAR_2001_S 1000000000ULL

static bool has_columns(struct row *row, unsigned int count)
{
	return row->count == count ||
	       row_refuse(row, "expected %u columns, found %u", count, row->count);
}

static bool read_op(struct row *row, unsigned int index, const char *read, const char *write,
		    struct record *record)
{
	const char *const word = row->fields[index];
	char phrase[32];

	record->request.op = strcasecmp(word, write) ? TRACE_READ : TRACE_WRITE;
	record->is_request = record->request.op == TRACE_WRITE || !strcasecmp(word, read);
	if (record->is_request)
		return true;
	snprintf(phrase, sizeof(phrase), "is neither %s nor %s", read, write);
	return row_refuse_field(row, index, "direction", phrase);
}

static bool read_extent(struct row *row, unsigned int index, u64 offset_unit_bytes,
			u64 length_unit_bytes, struct record *record)
{
	return row_bytes(row, index, "position", offset_unit_bytes,
			 &record->request.offset_bytes) &&
	       row_bytes(row, index + 1, "length", length_unit_bytes, &record->request.bytes);
}

static bool read_volume_number(struct row *row, unsigned int index, struct record *record)
{
	u64 number;

	record->volume = row->fields[index];
	return row_whole(row, index, "volume", &number);
}

static bool first_has_point(const struct row *row, const struct record *record)
{
	return strchr(row->fields[0], '.');
}

static bool first_has_no_point(const struct row *row, const struct record *record)
{
	return !first_has_point(row, record);
}

/* seconds ; sector ; sectors ; R|W [; delay ; duration] */
static bool parse_blkreplay(struct row *row, struct format_clock *clock, struct record *record)
{
	return (row->count == 4 || has_columns(row, 6)) &&
	       row_time(row, 0, clock->unit_ns, &record->request.time_ns) &&
	       read_extent(row, 1, SECTOR_BYTES, SECTOR_BYTES, record) &&
	       read_op(row, 3, "R", "W", record);
}

static bool is_blkreplay_header(const struct row *row)
{
	return row->count >= 4 && strcasestr(row->fields[0], "start") &&
	       strcasestr(row->fields[1], "sector");
}

const struct format format_blkreplay = {
	.time_unit_ns = NSEC_PER_SEC,
	.parse = parse_blkreplay,
	.is_typical = first_has_point,
	.is_prose = is_blkreplay_header,
};

/* asu,sector,bytes,r|w,seconds[,anything] */
static bool parse_spc(struct row *row, struct format_clock *clock, struct record *record)
{
	return (row->count > 5 || has_columns(row, 5)) && read_volume_number(row, 0, record) &&
	       read_extent(row, 1, SECTOR_BYTES, 1, record) && read_op(row, 3, "r", "w", record) &&
	       row_time(row, 4, clock->unit_ns, &record->request.time_ns);
}

const struct format format_spc = {
	.time_unit_ns = NSEC_PER_SEC,
	.parse = parse_spc,
	.is_typical = first_has_no_point,
};

/* ticks,host,disk,Read|Write,offset,bytes,response */
static bool parse_msr(struct row *row, struct format_clock *clock, struct record *record)
{
	if (!has_columns(row, 7))
		return false;
	record->volume = row->fields[1];
	record->volume_suffix = row->fields[2];
	return row_time(row, 0, clock->unit_ns, &record->request.time_ns) &&
	       read_op(row, 3, "Read", "Write", record) && read_extent(row, 4, 1, 1, record);
}

const struct format format_msr = {
	.time_unit_ns = MSR_TICK_NS,
	.parse = parse_msr,
};

/* volume,R|W,offset,bytes,microseconds */
static bool parse_alibaba(struct row *row, struct format_clock *clock, struct record *record)
{
	return has_columns(row, 5) && read_volume_number(row, 0, record) &&
	       read_op(row, 1, "R", "W", record) && read_extent(row, 2, 1, 1, record) &&
	       row_time(row, 4, clock->unit_ns, &record->request.time_ns);
}

const struct format format_alibaba = {
	.time_unit_ns = NSEC_PER_USEC,
	.parse = parse_alibaba,
};

/* seconds,sector,sectors,0|1,volume */
static bool parse_tencent(struct row *row, struct format_clock *clock, struct record *record)
{
	u64 type;

	if (!has_columns(row, 5) || !row_time(row, 0, clock->unit_ns, &record->request.time_ns) ||
	    !read_extent(row, 1, SECTOR_BYTES, SECTOR_BYTES, record) ||
	    !row_whole(row, 3, "direction", &type))
		return false;
	if (type > 1)
		return row_refuse_field(row, 3, "direction", "is neither 0 nor 1");
	record->request.op = type ? TRACE_WRITE : TRACE_READ;
	record->is_request = true;
	return read_volume_number(row, 4, record);
}

/* Detection parses with a unit of 1, so this is the number in the file. */
static bool has_unix_time(const struct row *row, const struct record *record)
{
	return record->request.time_ns >= YEAR_2001_S && record->request.time_ns <= U32_MAX;
}

const struct format format_tencent = {
	.time_unit_ns = NSEC_PER_SEC,
	.parse = parse_tencent,
	.is_typical = has_unix_time,
};

/* time device sector sectors hex-flags */
static bool parse_disksim(struct row *row, struct format_clock *clock, struct record *record)
{
	unsigned long flags;
	char *end;

	if (!has_columns(row, 5) || !row_time(row, 0, clock->unit_ns, &record->request.time_ns) ||
	    !read_volume_number(row, 1, record) ||
	    !read_extent(row, 2, SECTOR_BYTES, SECTOR_BYTES, record))
		return false;
	flags = strtoul(row->fields[4], &end, 16);
	if (*end || flags > U32_MAX)
		return row_refuse_field(row, 4, "flag word", "is not hexadecimal");
	record->request.op = flags & DISKSIM_READ_FLAG ? TRACE_READ : TRACE_WRITE;
	record->is_request = true;
	return true;
}

/* Read as DiskSim, Tencent's direction is a length of 0 or 1, and its volume a crowd of flags. */
static bool has_length_and_few_flags(const struct row *row, const struct record *record)
{
	return record->request.bytes && strlen(row->fields[4]) <= 2;
}

const struct format format_disksim = {
	.time_unit_ns = NSEC_PER_MSEC,
	.needs_blanks = true,
	.parse = parse_disksim,
	.is_typical = has_length_and_few_flags,
};

const struct format format_mqsim = {
	.time_unit_ns = 1,
	.needs_blanks = true,
	.parse = parse_disksim,
};
