/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The formats of block traces, and how to tell them apart. */
#ifndef RAIDSIM_TRACES_FORMATS_FORMAT_H
#define RAIDSIM_TRACES_FORMATS_FORMAT_H

#include "files/reader.h"
#include "traces/formats/request.h"
#include "traces/formats/row.h"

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
	FORMAT_COUNT
};

struct format_clock {
	u64 unit_ns;
	u64 waited_ns; /* for a format whose lines give waits in place of times */
};

struct format {
	u64 time_unit_ns;
	/* Not looked for in a file whose fields are separated otherwise. */
	bool needs_blanks;
	/* Fills in the zeroed @record, or leaves the reason why not in @row. */
	bool (*parse)(struct row *row, struct format_clock *clock, struct record *record);
	/* Optional.  Breaks a tie between formats that both parse a row. */
	bool (*is_typical)(const struct row *row, const struct record *record);
	/* Optional.  Text that the format's own tools write among the requests. */
	bool (*is_prose)(const struct row *row);
};

extern const struct format format_blkreplay, format_spc, format_msr, format_alibaba;
extern const struct format format_tencent, format_disksim, format_mqsim;
extern const struct format format_fio, format_blkparse;

/* By enum format_id.  The names end with NULL; only text formats have an entry in the table. */
extern const char *const format_names[];
extern const struct format *const format_table[FORMAT_COUNT];

struct format_choice {
	enum format_id id;
	char separator;
	u64 time_unit_ns;
};

/*
 * Completes @choice, in which the user may have set the format or the time unit, from the
 * start of the file, and consumes nothing.  An empty file leaves the format as it was.
 */
int format_detect(struct reader *reader, struct format_choice *choice);

#endif
