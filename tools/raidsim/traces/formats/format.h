/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The formats of block traces. */
#ifndef RAIDSIM_TRACES_FORMATS_FORMAT_H
#define RAIDSIM_TRACES_FORMATS_FORMAT_H

#include "files/reader.h"
#include "traces/formats/columns.h"

enum format_id {
	FORMAT_AUTO,
	FORMAT_BLKREPLAY,
	FORMAT_SPC,
	FORMAT_MSR,
	FORMAT_ALIBABA,
	FORMAT_TENCENT,
	FORMAT_DISKSIM,
	FORMAT_MQSIM,
	FORMAT_FIO,
	FORMAT_BLKPARSE,
	FORMAT_BLKTRACE,
	FORMAT_SYSTOR,
	FORMAT_CLOUDPHYSICS,
	FORMAT_VSCSI,
	FORMAT_BIOSNOOP,
	FORMAT_CSV,
	FORMAT_MEASURED,
	FORMAT_COUNT
};

struct format_clock {
	u64 unit_ns;
	u64 waited_ns; /* the time so far, for a format whose lines do not give all of it */
};

struct format {
	u64 time_unit_ns;
	/* Not looked for in a file whose fields are separated otherwise. */
	bool needs_blanks;

	/* A table has these. */
	const struct columns *columns;
	const char *header; /* the published names, for header_has_keys() */
	u64 year_2001; /* on its clock, if that tells the date */

	/* Any other format has these.  The first works as columns_parse() does. */
	bool (*parse)(struct row *row, struct format_clock *clock, struct record *record);
	bool (*resembles)(const struct row *row); /* optional, for a row that does not parse */

	/* Optional.  Breaks a tie between formats that both parse a row. */
	bool (*is_typical)(const struct row *row, const struct record *record);
	/* Optional.  Text that the format's own tools write among the requests. */
	bool (*is_prose)(const struct row *row);
	/* Optional.  Whether a step back in time starts another recording, to follow the last. */
	bool (*restarts_clock)(const struct row *row, u64 before_ns, u64 now_ns, bool after_text);
};

extern const struct format format_blkreplay, format_spc, format_msr, format_alibaba;
extern const struct format format_tencent, format_disksim, format_mqsim;
extern const struct format format_fio, format_blkparse, format_measured;
extern const struct format format_systor, format_cloudphysics, format_biosnoop, format_csv;

/* By enum format_id.  The names end with NULL; only text formats have an entry in the table. */
extern const char *const format_names[];
extern const struct format *const format_table[FORMAT_COUNT];

struct format_choice {
	enum format_id id;
	char separator;
	u64 time_unit_ns;
	struct columns columns; /* of a table */
	unsigned int header_line; /* 0 unless a header gave the columns */
};

static inline bool format_is_binary(enum format_id id)
{
	return id != FORMAT_AUTO && !format_table[id];
}

static inline bool format_parse(const struct format_choice *choice, struct row *row,
				struct format_clock *clock, struct record *record)
{
	if (choice->columns.least)
		return columns_parse(&choice->columns, row, clock->unit_ns, record);
	return format_table[choice->id]->parse(row, clock, record);
}

#endif
