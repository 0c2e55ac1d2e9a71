// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/formats/header.h"

#include <ctype.h>

#include "core/quantity.h"
#include "util/alloc.h"
#include "util/text.h"
#include "util/units.h"

/* Of two columns that could have one role, the one whose name comes first here has it. */
static const struct term {
	enum column_role role;
	const char *names;
	u64 unit;
	enum direction_code direction;
} terms[] = {
	{ COLUMN_TIME, .names = "arrival|arrivaltime|issuetime|submittime|starttime|origstart" },
	{ COLUMN_TIME, .names = "timestamp|ts|datetime" },
	{ COLUMN_TIME, .names = "time|reltime|abstime|unixtime" },
	/* Nothing, and then a unit: "seconds". */
	{ COLUMN_TIME, .names = "start|elapsed|date|ticks|" },
	{ COLUMN_OFFSET, "byteoffset", .unit = 1 },
	{ COLUMN_OFFSET, .names = "offset|iooffset|diskoffset|startoffset" },
	{ COLUMN_OFFSET, "sector|startsector|sectornumber|sectoroffset|lba|slba|startlba|lbn",
	  .unit = SECTOR_BYTES },
	{ COLUMN_OFFSET, .names = "position|pos|address|addr|off|block|blkno|blocknumber" },
	{ COLUMN_SIZE, "bytes|nbytes|numbytes|bytecount", .unit = 1 },
	{ COLUMN_SIZE, "sectors|nsectors|nrsector|nrsectors|numsectors|sectorcount",
	  .unit = SECTOR_BYTES },
	{ COLUMN_SIZE, .names = "size|length|len|iosize|requestsize|reqsize|transfersize" },
	{ COLUMN_SIZE, .names = "blocks|nblocks|numblocks|blockcount|bcount|blocksize|bs" },
	{ COLUMN_DIRECTION, "iswrite", .direction = DIRECTION_ONE_WRITES },
	{ COLUMN_DIRECTION, "isread", .direction = DIRECTION_ONE_READS },
	{ COLUMN_DIRECTION, .names = "rw|rwbs|readwrite|rwflag|direction|ddir" },
	{ COLUMN_DIRECTION, .names = "op|opcode|operation|optype|iotype|requesttype|reqtype" },
	{ COLUMN_DIRECTION, .names = "type|t|dir" },
	{ COLUMN_DIRECTION, .names = "action|mode|cmd" },
	{ COLUMN_VOLUME, .names = "volume|volumeid|vol|lun|asu" },
	{ COLUMN_VOLUME, .names = "device|deviceid|dev|devno|disk|diskid|disknumber|disknum" },
	{ COLUMN_HOST, .names = "host|hostname" },
};

/* The unit that ends a name, as in "time_ms" and "Size (in bytes)"; 0 if it is none. */
static u64 find_unit(enum column_role role, const char *key)
{
	static const struct {
		const char *names;
		u64 ns;
	} long_times[] = {
		{ "millis|msecs|millisecond|milliseconds", NSEC_PER_MSEC },
		{ "micros|usecs|microsecond|microseconds", NSEC_PER_USEC },
		{ "nanos|nsecs|nanosecond|nanoseconds", 1 },
		{ "100ns", 100 },
	};

	key = text_after(key, "in") ?: key;
	if (strlen(key) < 2)
		return role == COLUMN_TIME ? (*key == 's') * NSEC_PER_SEC : *key == 'b';
	if (role != COLUMN_TIME)
		return rs_quantity_scale(key, RS_UNIT_BYTES, false);
	for (size_t i = 0; i < ARRAY_SIZE(long_times); i++)
		if (rs_quantity_is_named(long_times[i].names, key, strlen(key)))
			return long_times[i].ns;
	/* "min" and "day" name other things. */
	return strchr(key, 's') ? rs_quantity_scale(key, RS_UNIT_NS, false) : 0;
}

static const struct term *find_term(const char *key, u64 *unit)
{
	const size_t length = strlen(key);

	for (const struct term *term = terms; length && term < terms + ARRAY_SIZE(terms); term++) {
		*unit = term->unit;
		if (rs_quantity_is_named(term->names, key, length))
			return term;
		for (size_t stem = 0; term->role < COLUMN_UNITS && stem < length; stem++) {
			*unit = rs_quantity_is_named(term->names, key, stem) ?
					find_unit(term->role, key + stem) :
					0;
			if (*unit)
				return term;
		}
	}
	return NULL;
}

static void make_key(char key[HEADER_NAME_SIZE], const char *name)
{
	size_t length = 0;

	for (; *name && length < HEADER_NAME_SIZE - 1; name++) {
		if (isalnum((u8)*name))
			key[length++] = (char)tolower((u8)*name);
		else if (text_after(name, "\xc2\xb5") || text_after(name, "\xce\xbc"))
			key[length++] = 'u';
	}
	key[length] = '\0';
}

static void read_names(struct header *header, const struct row *row)
{
	const struct term *chosen[COLUMN_ROLES] = {};

	header->count = row->count;
	for (unsigned int i = 0; i < row->count; i++) {
		const struct term *term;
		u64 unit = 0;

		make_key(header->keys[i], row->fields[i]);
		term = find_term(header->keys[i], &unit);
		if (term && term == chosen[term->role])
			header->rival[term->role] = i + 1;
		if (!term || (chosen[term->role] && chosen[term->role] <= term))
			continue;
		header->nr_required += !chosen[term->role] && term->role < COLUMN_REQUIRED;
		chosen[term->role] = term;
		header->number[term->role] = i + 1;
		header->rival[term->role] = 0;
		snprintf(header->names[term->role], HEADER_NAME_SIZE, "%s", row->fields[i]);
		if (term->role < COLUMN_UNITS)
			header->unit[term->role] = unit;
		else if (term->role == COLUMN_DIRECTION)
			header->direction = term->direction;
	}
}

/* A header may be a comment: "# time,offset,...". */
static void try_line(const struct sample *sample, unsigned int index, const struct header *blank,
		     unsigned int data_count, struct header *best)
{
	const char *const text = sample->lines[index].text;
	__autofree char *copy = alloc_string(text + strspn(text, "# "));
	struct header header = *blank;
	struct row row;

	row_split(&row, copy, header.separator);
	header.line = sample->lines[index].number;
	read_names(&header, &row);
	/* Any sentence can be cut at its blanks. */
	if (header.separator == ROW_BLANKS && row.count != data_count)
		return;
	if (header.nr_required >= max(best->nr_required, 2U))
		*best = header;
}

void header_find(struct sample *sample, struct header *header)
{
	memset(header, 0, sizeof(*header));
	for (const char *separator = SAMPLE_SEPARATORS; *separator; separator++) {
		struct header blank = { .separator = *separator };
		struct row row;

		while (blank.first_row < sample->count &&
		       !(sample_split(sample, blank.first_row, *separator, &row) &&
			 row_count_figures(&row) >= 2))
			blank.first_row++;
		for (unsigned int i = 0; blank.first_row < sample->count && i < blank.first_row;
		     i++)
			try_line(sample, i, &blank, row.count, header);
	}
}

bool header_has_keys(const struct header *header, const char *keys)
{
	__autofree char *copy = alloc_string(keys);

	for (char *rest = copy; rest;) {
		const char *const wanted = strsep(&rest, " ");
		bool found = false;

		for (unsigned int i = 0; i < header->count; i++)
			found |= rs_quantity_is_named(wanted, header->keys[i],
						      strlen(header->keys[i]));
		if (!found)
			return false;
	}
	return true;
}

bool header_is_in_order(const struct header *header, const struct columns *columns)
{
	for (enum column_role role = 0; role < COLUMN_REQUIRED; role++)
		if (header->number[role] && header->number[role] != columns->number[role])
			return false;
	return true;
}
