/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One line of a text trace, cut into fields. */
#ifndef RAIDSIM_TRACES_FORMATS_ROW_H
#define RAIDSIM_TRACES_FORMATS_ROW_H

#include "util/error.h"

#define ROW_FIELDS_MAX 64
/* The separator that stands for any run of spaces and tabs. */
#define ROW_BLANKS ' '

struct row {
	char *fields[ROW_FIELDS_MAX];
	unsigned int count; /* 0 for a blank line or a comment */
	char separator;
	char problem[160]; /* why the last call returned false */
};

/* Cuts @line in place.  Empty fields at the end do not count. */
void row_split(struct row *row, char *line, char separator);
/* Records a problem, and returns false. */
__printf(2, 3) bool row_refuse(struct row *row, const char *format, ...);
bool row_refuse_field(struct row *row, unsigned int index, const char *name, const char *phrase);

/*
 * Each reads the field at @index, which must exist and is called @name in messages.
 * No digit passes through floating point, which would round MSR's ticks.
 */
bool row_whole(struct row *row, unsigned int index, const char *name, u64 *value);
bool row_bytes(struct row *row, unsigned int index, const char *name, u64 unit_bytes, u64 *bytes);
bool row_time(struct row *row, unsigned int index, u64 unit_ns, u64 *time_ns);
/* "2024-05-01 12:00:00.25", with or without a T and a zone, as a time since 1970. */
bool row_date(struct row *row, unsigned int index, u64 *time_ns);

bool row_is_number(const struct row *row, unsigned int index);
/* Fields that start with a digit, as even a badly written number does. */
unsigned int row_count_figures(const struct row *row);
/* Whether a row that no format reads is a damaged request rather than a title or a header. */
bool row_resembles_data(const struct row *row);

#endif
