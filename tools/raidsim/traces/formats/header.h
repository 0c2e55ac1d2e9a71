/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The header of a table, and what its names say of the columns. */
#ifndef RAIDSIM_TRACES_FORMATS_HEADER_H
#define RAIDSIM_TRACES_FORMATS_HEADER_H

#include "traces/formats/columns.h"
#include "traces/formats/sample.h"

#define HEADER_NAME_SIZE 40

struct header {
	unsigned int line; /* 0 if the file has no header */
	unsigned int first_row; /* the line of the sample where the data starts */
	char separator;
	unsigned int count;
	/* In lower case, with only their letters and digits. */
	char keys[ROW_FIELDS_MAX][HEADER_NAME_SIZE];

	unsigned int number[COLUMN_ROLES]; /* as in struct columns */
	char names[COLUMN_ROLES][HEADER_NAME_SIZE]; /* as they were written */
	unsigned int rival[COLUMN_ROLES]; /* another column with as good a claim */
	unsigned int nr_required; /* of the required roles, how many have a column */
	u64 unit[COLUMN_UNITS]; /* in nanoseconds or bytes; 0 if the name leaves it open */
	enum direction_code direction;
};

/* Finds the line above the data that names most of the required columns, and at least two. */
void header_find(struct sample *sample, struct header *header);
/* Whether it has all of @keys, "a b|c", where a bar separates alternatives. */
bool header_has_keys(const struct header *header, const char *keys);
/* Whether the required columns that it names are where @columns has them. */
bool header_is_in_order(const struct header *header, const struct columns *columns);

#endif
