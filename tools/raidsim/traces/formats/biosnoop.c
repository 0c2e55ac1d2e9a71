// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The output of bcc's biosnoop, in Python or on libbpf:
 *
 *	TIME(s) COMM PID DISK T SECTOR BYTES [P] [QUE(ms)] LAT(ms)
 *
 * COMM may hold blanks, and COMM and DISK may be empty, so a line is read from its end.
 */
#include <time.h>

#include "traces/formats/format.h"
#include "util/units.h"

#define DAY_NS (24 * 3600 * NSEC_PER_SEC)
#define DIGITS "0123456789"
/* Times are moved on by this much, since the first request was sent before the clock began. */
#define LATENCY_MAX_NS (3600 * NSEC_PER_SEC)

/* From T. */
enum {
	SECTOR = 1,
	BYTES,
	AFTER_BYTES
};

static bool is_whole(const char *text)
{
	return *text && !text[strspn(text, DIGITS)];
}

/* What the kernel has for the sector of a flush or of a command that is passed through. */
static bool is_no_sector(const char *text)
{
	return !strcmp(text, "-1") || !strcmp(text, "18446744073709551615");
}

/* The index of T, or 0.  P, which may be an R too, has no whole number after it. */
static unsigned int find_type(const struct row *row)
{
	for (int at = (int)row->count - AFTER_BYTES - 1; at >= 2; at--) {
		const char *const sector = row->fields[at + SECTOR];
		struct record record = {};

		if (direction_from_rwbs(row->fields[at], &record) &&
		    (is_whole(sector) || is_no_sector(sector)))
			return at + AFTER_BYTES + 3 >= (int)row->count ? at : 0;
	}
	return 0;
}

/* With -t the time is that of the day, "23:59:59.125", and the clock keeps the last one. */
static bool read_time(struct row *row, struct format_clock *clock, u64 *time_ns)
{
	struct tm time = {};
	char *const fraction =
		strchr(row->fields[0], ':') ? strptime(row->fields[0], "%T", &time) : NULL;

	if (!fraction || *fraction != '.')
		return row_time(row, 0, clock->unit_ns, time_ns);
	row->fields[0] = fraction;
	if (!row_time(row, 0, NSEC_PER_SEC, time_ns) || *time_ns >= NSEC_PER_SEC)
		return row_refuse(row, "the time is not like 23:59:59.125");
	*time_ns += ((time.tm_hour * 60ULL + time.tm_min) * 60 + time.tm_sec) * NSEC_PER_SEC;
	*time_ns +=
		(clock->waited_ns + DAY_NS / 2 - min(*time_ns, clock->waited_ns)) / DAY_NS * DAY_NS;
	clock->waited_ns = *time_ns;
	return true;
}

/* TIME is when the request was answered. */
static bool read_arrival(struct row *row, unsigned int after, struct format_clock *clock,
			 u64 *time_ns)
{
	u64 spent_ns = 0;

	if (!read_time(row, clock, time_ns))
		return false;
	after += after + 1 < row->count && strchr("RS?", *row->fields[after]);
	for (; after < row->count; after++) {
		u64 part_ns = 0;

		/* QUE is -1 where it is not known. */
		if (*row->fields[after] != '-' && !row_time(row, after, NSEC_PER_MSEC, &part_ns))
			return row_refuse_field(row, after, "latency", "is not a plain number");
		spent_ns += part_ns < LATENCY_MAX_NS / 4 ? part_ns : 0;
	}
	return !__builtin_add_overflow(*time_ns, LATENCY_MAX_NS - spent_ns, time_ns) ||
	       row_refuse_field(row, 0, "time", "is too large");
}

static bool parse_biosnoop(struct row *row, struct format_clock *clock, struct record *record)
{
	struct trace_request *const request = &record->request;
	const unsigned int type = find_type(row);
	char *end;

	if (!type)
		return row_refuse(row, "the line does not end in 'T SECTOR BYTES LAT(ms)'");
	if (!is_whole(row->fields[type - 1]) && !is_whole(row->fields[type - 2]))
		return row_refuse_field(row, type - 2, "PID", "is not a whole number");
	if (!strchr(row->fields[0], '.') || !strchr(row->fields[row->count - 1], '.'))
		return row_refuse(row, "the time or the latency lacks its decimal point");
	/* No blank is left between P and a size of seven digits. */
	end = row->fields[type + BYTES] + strspn(row->fields[type + BYTES], DIGITS);
	if (*end && strchr("RS?", *end) && !end[1])
		*end = '\0';
	if (!read_arrival(row, type + AFTER_BYTES, clock, &request->time_ns) ||
	    !row_bytes(row, type + BYTES, "length", 1, &request->bytes))
		return false;

	direction_from_rwbs(row->fields[type], record);
	record->volume = is_whole(row->fields[type - 1]) ? "<unknown>" : row->fields[type - 1];
	if (request->op != TRACE_FLUSH && !is_no_sector(row->fields[type + SECTOR]))
		return row_bytes(row, type + SECTOR, "position", SECTOR_BYTES,
				 &request->offset_bytes);
	request->bytes = 0;
	return true;
}

static bool resembles_biosnoop(const struct row *row)
{
	return row->count >= 7 && row_is_number(row, 0) && find_type(row);
}

/* The header, "^C", "Detaching...", and "Possibly lost 5 samples" or "lost 5 events on CPU #1". */
static bool is_remark(const struct row *row)
{
	static bool warned;

	if (row->count >= 3 &&
	    (!strcmp(row->fields[0], "lost") || !strcmp(row->fields[1], "lost"))) {
		if (!warned)
			error_warn("biosnoop lost events, so the trace lacks some requests");
		warned = true;
		return true;
	}
	return !row_count_figures(row) || !strncmp(row->fields[0], "^C", 2);
}

const struct format format_biosnoop = {
	.time_unit_ns = NSEC_PER_SEC,
	.needs_blanks = true,
	.parse = parse_biosnoop,
	.resembles = resembles_biosnoop,
	.is_prose = is_remark,
};
