/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An array's table line, with its devices by number. */
#ifndef RAIDSIM_DM_ARRAY_LINE_H
#define RAIDSIM_DM_ARRAY_LINE_H

#include <sys/types.h>

#include "core/raid/table.h"

struct line {
	struct rs_table table; /* all but the devices' names */
	dev_t members[RS_MAX_MEMBERS]; /* 0 for one that is missing */
	dev_t spares[RS_MAX_SPARES];
};

/* Reads the table of the running array @name. */
int line_read(const char *name, struct line *line);
/* To be freed. */
char *line_format(const struct line *line);

void line_set(struct line *line, enum rs_option option, u64 value);
/* A setting's value as the table and the messages have it, to be freed. */
char *line_format_value(const struct rs_table *table, enum rs_option option);
/* Returns NULL, or why the table's level has no use for this setting. */
const char *line_check_value(const struct rs_table *table, enum rs_option option);

/* What each member needs for an array of @array_sectors, metadata included. */
u64 line_member_sectors(const struct line *line, u64 array_sectors);
/* The reverse: the longest array that such members can hold, or 0. */
u64 line_array_sectors(const struct line *line, u64 member_sectors);
/* What to use of a device, so that one a little smaller can replace it. */
u64 line_less_slack(u64 device_sectors);

#endif
