// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The header decides the columns.  A unit comes from the first of these that has one: the
 * user's flag, the column's name, the published format that the table is, and the numbers
 * themselves, with a warning.  If none has, the user is asked.
 */
#include "traces/formats/headed.h"

#include "util/units.h"

/* The block layer has counted a request's sectors in 16 bits. */
#define REQUEST_SECTORS_MAX 65535

static const struct {
	const char *noun, *examples, *flag;
} roles[COLUMN_REQUIRED] = {
	[COLUMN_TIME] = { "time", "time_s or time_us", "--time-unit" },
	[COLUMN_OFFSET] = { "offset", "offset_bytes or sector", "--offset-unit" },
	[COLUMN_SIZE] = { "size", "size_bytes or sectors", "--size-unit" },
	[COLUMN_DIRECTION] = { "direction", "op or is_write", NULL },
};

/* What the rows of the sample show.  Arrays are by role. */
struct evidence {
	unsigned int rows, dates, fractions, bits;
	unsigned int whole_sectors[COLUMN_UNITS];
	u64 largest[COLUMN_UNITS];
};

static void weigh_row(const struct header *header, struct row *row, struct evidence *evidence)
{
	const unsigned int time = header->number[COLUMN_TIME] - 1;
	u64 value[COLUMN_UNITS];

	for (enum column_role role = 0; role < COLUMN_REQUIRED; role++)
		if (header->number[role] > row->count)
			return;
	for (enum column_role role = COLUMN_OFFSET; role < COLUMN_UNITS; role++)
		if (!row_whole(row, header->number[role] - 1, "", &value[role]))
			return;
	evidence->rows++;
	evidence->dates += row_date(row, time, &value[COLUMN_TIME]);
	if (row_time(row, time, 1, &value[COLUMN_TIME]))
		evidence->fractions +=
			strpbrk(row->fields[time], ".,") && !strchr(row->fields[time], '+');
	else
		value[COLUMN_TIME] = 0;
	evidence->bits += row_is_number(row, header->number[COLUMN_DIRECTION] - 1);
	for (enum column_role role = 0; role < COLUMN_UNITS; role++) {
		evidence->whole_sectors[role] += !(value[role] % SECTOR_BYTES);
		evidence->largest[role] = max(evidence->largest[role], value[role]);
	}
}

static bool is_published_as(struct sample *sample, const struct header *header,
			    const struct evidence *evidence, const struct format *format)
{
	const u64 time = evidence->largest[COLUMN_TIME];
	const unsigned int direction = header->number[COLUMN_DIRECTION] - 1;
	struct record record = {};
	struct row row;

	if (!format || !format->header ||
	    (evidence->fractions && format->time_unit_ns < NSEC_PER_SEC))
		return false;
	sample_split(sample, header->first_row, header->separator, &row);
	if (direction >= row.count ||
	    !direction_read(&row, direction, format->columns->direction, &record))
		return false;
	if (header_has_keys(header, format->header))
		return true;
	/* Its columns in its order, with its clock, under names of the user's own. */
	return headed_agrees(header, format) && header->count == format->columns->most &&
	       time >= format->year_2001 && time / 4 < format->year_2001;
}

static u64 infer_unit(const struct evidence *evidence, enum column_role role, const u64 *units)
{
	const unsigned int rows = evidence->rows, whole = evidence->whole_sectors[role];

	if (role == COLUMN_TIME)
		return evidence->fractions ? NSEC_PER_SEC : 0;
	/* One offset in 512 is such a multiple by chance, so the sizes must be as well. */
	if (rows && whole == rows && evidence->whole_sectors[COLUMN_SIZE] == rows)
		return 1;
	if (role == COLUMN_SIZE && units[COLUMN_OFFSET] == SECTOR_BYTES && 4 * whole < rows &&
	    evidence->largest[role] <= REQUEST_SECTORS_MAX)
		return SECTOR_BYTES;
	return 0;
}

static int settle_units(const char *file, const struct header *header,
			const struct evidence *evidence, u64 units[COLUMN_UNITS])
{
	const char *guessed[COLUMN_UNITS] = {};

	for (enum column_role role = 0; role < COLUMN_UNITS; role++) {
		if (units[role])
			continue;
		units[role] = infer_unit(evidence, role, units);
		if (!units[role])
			return error_at(file, header->line,
					"the header leaves the unit of '%s' open; give %s, or call "
					"the column %s",
					header->names[role], roles[role].flag,
					roles[role].examples);
		guessed[role] = role == COLUMN_TIME ? "seconds" :
				units[role] == 1    ? "bytes" :
						      "sectors";
	}
	for (enum column_role role = 0; role < COLUMN_UNITS; role++)
		if (guessed[role])
			error_warn("%s: '%s' looks like %s, and is read so; %s says what it counts",
				   file, header->names[role], guessed[role], roles[role].flag);
	return 0;
}

static int check_names(const char *file, const struct header *header)
{
	if (!header->line)
		return error_at(file, 0,
				"has no header with requests below it; a header is like "
				"'time_s,offset_bytes,size_bytes,op'");
	for (enum column_role role = 0; role < COLUMN_REQUIRED; role++) {
		if (!header->number[role])
			return error_at(file, header->line,
					"the header has no column for the %s; call one %s, or "
					"give --format",
					roles[role].noun, roles[role].examples);
		if (header->rival[role])
			return error_at(file, header->line,
					"columns %u and %u could both be the %s; rename one",
					header->number[role], header->rival[role],
					roles[role].noun);
	}
	return 0;
}

static void lay_out(const struct header *header, const struct columns *published,
		    struct columns *columns)
{
	columns->most = published && !published->most ? 0 : header->count;
	if (published && header_is_in_order(header, published) && columns->most)
		columns->most = max(columns->most, published->most);
	for (enum column_role role = 0; role < COLUMN_ROLES; role++) {
		columns->number[role] = header->number[role];
		if (role < COLUMN_REQUIRED)
			columns->least = max(columns->least, header->number[role]);
	}
	/* Or a line that was cut short could pass. */
	if (published && header->count == published->least)
		columns->least = header->count;
	columns->direction = header->direction ?: published ? published->direction : DIRECTION_WORD;
	columns->takes_words = true;
}

int headed_choose(struct sample *sample, const struct header *header, struct format_choice *choice)
{
	struct columns *const columns = &choice->columns;
	struct evidence evidence = {};
	const struct format *format;
	u64 units[COLUMN_UNITS];
	struct row row;

	if (check_names(sample->name, header))
		return ERROR_FAILURE;
	for (unsigned int i = header->first_row; i < sample->count; i++)
		if (sample_split(sample, i, header->separator, &row))
			weigh_row(header, &row, &evidence);
	for (enum format_id id = 0; id < FORMAT_COUNT && !choice->id; id++)
		if (is_published_as(sample, header, &evidence, format_table[id]))
			choice->id = id;
	choice->id = choice->id ?: FORMAT_CSV;
	choice->separator = header->separator;
	choice->header_line = header->line;
	format = format_table[choice->id];

	units[COLUMN_TIME] = choice->time_unit_ns ?: header->unit[COLUMN_TIME];
	units[COLUMN_OFFSET] = columns->offset_unit_bytes ?: header->unit[COLUMN_OFFSET];
	units[COLUMN_SIZE] = columns->size_unit_bytes ?: header->unit[COLUMN_SIZE];
	lay_out(header, format->columns, columns);
	columns->has_dates = evidence.dates;
	if (columns->direction == DIRECTION_WORD && evidence.bits > evidence.rows / 2)
		return error_at(
			sample->name, header->line,
			"'%s' holds numbers, and traces differ on which is a write; call the "
			"column is_write or is_read, or give --format",
			header->names[COLUMN_DIRECTION]);
	if (columns->has_dates)
		units[COLUMN_TIME] = 1;
	if (!format->columns && settle_units(sample->name, header, &evidence, units))
		return ERROR_FAILURE;
	choice->time_unit_ns = units[COLUMN_TIME];
	columns->offset_unit_bytes = units[COLUMN_OFFSET];
	columns->size_unit_bytes = units[COLUMN_SIZE];
	return 0;
}

bool headed_agrees(const struct header *header, const struct format *format)
{
	const u64 units[COLUMN_UNITS] = { format->time_unit_ns, format->columns->offset_unit_bytes,
					  format->columns->size_unit_bytes };

	for (enum column_role role = 0; role < COLUMN_UNITS; role++)
		if (header->unit[role] && header->unit[role] != units[role])
			return false;
	return !header->direction && header_is_in_order(header, format->columns);
}
