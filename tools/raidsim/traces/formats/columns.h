/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A trace that is a table: one request a line, in fixed columns. */
#ifndef RAIDSIM_TRACES_FORMATS_COLUMNS_H
#define RAIDSIM_TRACES_FORMATS_COLUMNS_H

#include "traces/formats/direction.h"

enum column_role {
	COLUMN_TIME,
	COLUMN_OFFSET,
	COLUMN_SIZE,
	COLUMN_DIRECTION,
	COLUMN_VOLUME,
	COLUMN_HOST,
	COLUMN_ROLES
};

/* The roles before the direction have a unit, and every table has those before the volume. */
#define COLUMN_UNITS COLUMN_DIRECTION
#define COLUMN_REQUIRED COLUMN_VOLUME

struct columns {
	unsigned int number[COLUMN_ROLES]; /* from 1; 0 if no column has the role */
	unsigned int least, most; /* in a row; 0 is no limit */
	u64 offset_unit_bytes, size_unit_bytes;
	enum direction_code direction;

	/* What tells one table from another where there is no header. */
	bool has_numbered_volumes;
	bool starts_with_version;

	/* What a header makes possible. */
	bool takes_words; /* for directions, whatever the code */
	bool has_dates; /* for times */
};

/* Fills in the zeroed @record, or leaves the reason why not in @row. */
bool columns_parse(const struct columns *columns, struct row *row, u64 time_unit_ns,
		   struct record *record);
/* How many of the required columns @row has in order, whatever else is wrong with it. */
unsigned int columns_count_sound(const struct columns *columns, const struct row *row);

#endif
