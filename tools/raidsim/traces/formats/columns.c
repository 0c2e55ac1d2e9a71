// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/formats/columns.h"

static bool has_width(const struct columns *columns, struct row *row)
{
	const bool too_many = columns->most && row->count > columns->most;

	return (row->count >= columns->least && !too_many) ||
	       row_refuse(row, "expected %u columns, found %u",
			  too_many ? columns->most : columns->least, row->count);
}

static bool has_version(struct row *row)
{
	return !strcmp(row->fields[0], "1") || !strcmp(row->fields[0], "2") ||
	       row_refuse_field(row, 0, "version", "is neither 1 nor 2");
}

static inline bool read_column(const struct columns *columns, enum column_role role,
			       struct row *row, u64 time_unit_ns, struct record *record)
{
	const unsigned int index = columns->number[role] - 1;
	struct trace_request *const request = &record->request;

	switch (role) {
	case COLUMN_TIME:
		return columns->has_dates ? row_date(row, index, &request->time_ns) :
					    row_time(row, index, time_unit_ns, &request->time_ns);
	case COLUMN_OFFSET:
		return row_bytes(row, index, "position", columns->offset_unit_bytes,
				 &request->offset_bytes);
	case COLUMN_SIZE:
		return row_bytes(row, index, "length", columns->size_unit_bytes, &request->bytes);
	default:
		return direction_read(row, index, columns->direction, record) ||
		       (columns->takes_words && direction_from_word(row->fields[index], record));
	}
}

static bool read_volume(const struct columns *columns, struct row *row, struct record *record)
{
	const unsigned int volume = columns->number[COLUMN_VOLUME];
	const unsigned int host = columns->number[COLUMN_HOST];
	u64 number;

	if (!volume || max(volume, host) > row->count)
		return true;
	record->volume = row->fields[(host ?: volume) - 1];
	record->volume_suffix = host ? row->fields[volume - 1] : NULL;
	return !columns->has_numbered_volumes || row_whole(row, volume - 1, "volume", &number);
}

bool columns_parse(const struct columns *columns, struct row *row, u64 time_unit_ns,
		   struct record *record)
{
	if (!has_width(columns, row) || (columns->starts_with_version && !has_version(row)) ||
	    !read_column(columns, COLUMN_TIME, row, time_unit_ns, record) ||
	    !read_volume(columns, row, record) ||
	    !read_column(columns, COLUMN_DIRECTION, row, time_unit_ns, record))
		return false;
	if (record->request.op == TRACE_FLUSH)
		return true;
	return read_column(columns, COLUMN_OFFSET, row, time_unit_ns, record) &&
	       read_column(columns, COLUMN_SIZE, row, time_unit_ns, record);
}

unsigned int columns_count_sound(const struct columns *columns, const struct row *row)
{
	struct row scratch = *row;
	struct record record = {};
	unsigned int sound = 0;

	for (enum column_role role = 0; role < COLUMN_REQUIRED; role++)
		sound += columns->number[role] <= row->count &&
			 read_column(columns, role, &scratch, 1, &record);
	return sound;
}
