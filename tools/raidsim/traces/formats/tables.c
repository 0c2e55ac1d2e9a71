// SPDX-License-Identifier: GPL-2.0-or-later
/* The published formats that are tables.  Columns go in the order of enum column_role. */
#include <ctype.h>

#include "traces/formats/format.h"
#include "util/units.h"

#define MSR_TICK_NS 100
#define YEAR_2001_S 1000000000ULL
/* Windows counts from 1601. */
#define YEAR_2001_TICKS 126227808000000000ULL

static bool first_has_point(const struct row *row, const struct record *record)
{
	return strchr(row->fields[0], '.');
}

static bool first_has_no_point(const struct row *row, const struct record *record)
{
	return !first_has_point(row, record);
}

/* Each part of a joined load brings its own licence, remarks and header. */
static bool is_blkreplay_text(const struct row *row)
{
	if (row->count >= 4)
		return !row_count_figures(row);
	return row->separator != ROW_BLANKS && !row_resembles_data(row) &&
	       (row->count == 1 || !isdigit((u8)*row->fields[0]));
}

/*
 * blkreplay takes a step back in whole seconds for the start of another part.  Its own
 * output, which has delays, is in order of completion and steps back all the time.
 */
static bool starts_blkreplay_part(const struct row *row, u64 before_ns, u64 now_ns, bool after_text)
{
	const char *const delay = row->count > 4 ? row->fields[4] : "";

	return !delay[strspn(delay, "0.")] &&
	       (after_text || now_ns / NSEC_PER_SEC < before_ns / NSEC_PER_SEC);
}

const struct format format_blkreplay = {
	.time_unit_ns = NSEC_PER_SEC,
	.header = "start|origstart sector length op",
	.columns = &(const struct columns){ .number = { 1, 2, 3, 4 },
					    .least = 4,
					    .most = 6,
					    .offset_unit_bytes = SECTOR_BYTES,
					    .size_unit_bytes = SECTOR_BYTES,
					    .direction = DIRECTION_FIRST_LETTER },
	.is_typical = first_has_point,
	.is_prose = is_blkreplay_text,
	.restarts_clock = starts_blkreplay_part,
};

const struct format format_spc = {
	.time_unit_ns = NSEC_PER_SEC,
	.header = "asu lba size opcode|op timestamp|time",
	.columns = &(const struct columns){ .number = { 5, 2, 3, 4, 1 },
					    .least = 5,
					    .offset_unit_bytes = SECTOR_BYTES,
					    .size_unit_bytes = 1,
					    .direction = DIRECTION_LETTER,
					    .has_numbered_volumes = true },
	.is_typical = first_has_no_point,
};

const struct format format_msr = {
	.time_unit_ns = MSR_TICK_NS,
	.year_2001 = YEAR_2001_TICKS,
	.header = "timestamp hostname disknumber type offset size responsetime",
	.columns = &(const struct columns){ .number = { 1, 5, 6, 4, 3, 2 },
					    .least = 7,
					    .most = 7,
					    .offset_unit_bytes = 1,
					    .size_unit_bytes = 1,
					    .direction = DIRECTION_READ_OR_WRITE },
};

const struct format format_alibaba = {
	.time_unit_ns = NSEC_PER_USEC,
	.year_2001 = YEAR_2001_S * 1000000,
	.header = "deviceid opcode offset length timestamp",
	.columns = &(const struct columns){ .number = { 5, 3, 4, 2, 1 },
					    .least = 5,
					    .most = 5,
					    .offset_unit_bytes = 1,
					    .size_unit_bytes = 1,
					    .direction = DIRECTION_LETTER,
					    .has_numbered_volumes = true },
};

/* Detection parses with a unit of 1, so this is the number in the file. */
static bool has_unix_time(const struct row *row, const struct record *record)
{
	return record->request.time_ns >= YEAR_2001_S && record->request.time_ns <= U32_MAX;
}

const struct format format_tencent = {
	.time_unit_ns = NSEC_PER_SEC,
	.year_2001 = YEAR_2001_S,
	.header = "timestamp offset size iotype volumeid",
	.columns = &(const struct columns){ .number = { 1, 2, 3, 4, 5 },
					    .least = 5,
					    .most = 5,
					    .offset_unit_bytes = SECTOR_BYTES,
					    .size_unit_bytes = SECTOR_BYTES,
					    .direction = DIRECTION_ONE_WRITES,
					    .has_numbered_volumes = true },
	.is_typical = has_unix_time,
};

/* A request whose answer the capture missed has no direction. */
const struct format format_systor = {
	.time_unit_ns = NSEC_PER_SEC,
	.year_2001 = YEAR_2001_S,
	.header = "timestamp response iotype lun offset size",
	.columns = &(const struct columns){ .number = { 1, 5, 6, 3, 4 },
					    .least = 6,
					    .most = 6,
					    .offset_unit_bytes = 1,
					    .size_unit_bytes = 1,
					    .direction = DIRECTION_LETTER_OR_BLANK,
					    .has_numbered_volumes = true },
	.is_typical = has_unix_time,
};

const struct format format_cloudphysics = {
	.time_unit_ns = NSEC_PER_SEC,
	.header = "version time op size lbn",
	.columns = &(const struct columns){ .number = { 2, 5, 4, 3 },
					    .least = 5,
					    .most = 5,
					    .offset_unit_bytes = SECTOR_BYTES,
					    .size_unit_bytes = 1,
					    .direction = DIRECTION_SCSI_OPCODE,
					    .starts_with_version = true },
};

/* Read as DiskSim, Tencent's direction is a length of 0 or 1, and its volume a crowd of flags. */
static bool has_length_and_few_flags(const struct row *row, const struct record *record)
{
	return record->request.bytes && strlen(row->fields[4]) <= 2;
}

static const struct columns disksim_columns = {
	.number = { 1, 3, 4, 5, 2 },
	.least = 5,
	.most = 5,
	.offset_unit_bytes = SECTOR_BYTES,
	.size_unit_bytes = SECTOR_BYTES,
	.direction = DIRECTION_DISKSIM_FLAGS,
	.has_numbered_volumes = true,
};

const struct format format_disksim = {
	.time_unit_ns = NSEC_PER_MSEC,
	.needs_blanks = true,
	.columns = &disksim_columns,
	.is_typical = has_length_and_few_flags,
};

const struct format format_mqsim = {
	.time_unit_ns = 1,
	.needs_blanks = true,
	.columns = &disksim_columns,
};

/* Its header says everything. */
const struct format format_csv = {};
