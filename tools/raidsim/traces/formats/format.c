// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Detection lets every format parse the first lines with every separator, and takes the
 * one that understands most.  So a few damaged lines do not mislead it, and there is no
 * second description of a format to keep in step with its parser.
 */
#include "traces/formats/format.h"

#include <stdlib.h>

#include "files/csv.h"
#include "traces/formats/blktrace.h"
#include "util/alloc.h"

#define SAMPLE_LINES_MAX 256
/* A mean gap that is 10 µs on MQSim's clock, and would be 10 s on DiskSim's. */
#define MQSIM_GAP_MIN 10000

const char *const format_names[] = {
	[FORMAT_AUTO] = "auto",		[FORMAT_BLKREPLAY] = "blkreplay",
	[FORMAT_SPC] = "spc",		[FORMAT_MSR] = "msr",
	[FORMAT_ALIBABA] = "alibaba",	[FORMAT_TENCENT] = "tencent",
	[FORMAT_DISKSIM] = "disksim",	[FORMAT_MQSIM] = "mqsim",
	[FORMAT_FIO] = "fio",		[FORMAT_BLKPARSE] = "blkparse",
	[FORMAT_BLKTRACE] = "blktrace", [FORMAT_COUNT] = NULL,
};

const struct format *const format_table[FORMAT_COUNT] = {
	[FORMAT_BLKREPLAY] = &format_blkreplay,
	[FORMAT_SPC] = &format_spc,
	[FORMAT_MSR] = &format_msr,
	[FORMAT_ALIBABA] = &format_alibaba,
	[FORMAT_TENCENT] = &format_tencent,
	[FORMAT_DISKSIM] = &format_disksim,
	[FORMAT_MQSIM] = &format_mqsim,
	[FORMAT_FIO] = &format_fio,
	[FORMAT_BLKPARSE] = &format_blkparse,
};

static const char separators[] = { ROW_BLANKS, ',', ';', '\t', '|' };

struct sample {
	char *lines[SAMPLE_LINES_MAX];
	unsigned int count;
};

/* How one format fared with one separator.  Times are in the file's own unit. */
struct trial {
	enum format_id id;
	char separator;
	unsigned int score;
	unsigned int requests;
	u64 earliest, latest;
	bool has_fractions;
};

/* Cuts @text in place. */
static void take_sample(struct sample *sample, char *text, size_t size)
{
	char *line, *rest;

	for (size_t i = 0; i < size; i++) {
		if (!text[i])
			text[i] = ' ';
	}
	sample->count = 0;
	for (line = strtok_r(text, "\r\n", &rest); line && sample->count < SAMPLE_LINES_MAX;
	     line = strtok_r(NULL, "\r\n", &rest)) {
		if (line[strspn(line, " \t")] != '#')
			sample->lines[sample->count++] = line;
	}
}

static void try_line(struct trial *trial, const char *line)
{
	__autofree char *copy = alloc_string(line);
	const struct format *const format = format_table[trial->id];
	struct format_clock clock = { .unit_ns = 1 };
	struct record record = {};
	struct row row;

	row_split(&row, copy, trial->separator);
	if (!row.count || !format->parse(&row, &clock, &record))
		return;
	trial->score += 2 + (!format->is_typical || format->is_typical(&row, &record));
	trial->requests++;
	trial->earliest = min(trial->earliest, record.request.time_ns);
	trial->latest = max(trial->latest, record.request.time_ns);
	trial->has_fractions |= !!strchr(row.fields[0], '.');
}

/* The best of the separators. */
static struct trial try_format(const struct sample *sample, enum format_id id, bool forced)
{
	const size_t count = format_table[id]->needs_blanks && !forced ? 1 : sizeof(separators);
	struct trial best = {};

	for (size_t i = 0; i < count; i++) {
		struct trial trial = { .id = id, .separator = separators[i], .earliest = U64_MAX };

		for (unsigned int line = 0; line < sample->count; line++)
			try_line(&trial, sample->lines[line]);
		if (trial.score > best.score)
			best = trial;
	}
	return best;
}

/* Where nothing parses: the separator under which the parser's complaint will make sense. */
static char likeliest_separator(const struct sample *sample)
{
	const char *const line = sample->count ? sample->lines[sample->count / 2] : "";

	return csv_guess_separator(line) ?: ROW_BLANKS;
}

static int refuse_unknown(const struct reader *reader, const struct sample *sample)
{
	char *const line = sample->lines[sample->count / 2];
	const char *const name = reader_name(reader);
	struct row row;

	row_split(&row, line, likeliest_separator(sample));
	for (unsigned int i = 0; i < row.count; i++) {
		const char *const field = row.fields[i];

		if (*field >= '1' && *field <= '9' && !row_is_number(&row, i))
			return error_at(name, 0,
					"no trace format fits: '%.40s' is not a plain number; "
					"save numbers with no separators, or give --format",
					field);
	}
	return error_at(
		name, 0,
		"no trace format fits; with --format, the error will say which line is wrong");
}

/* The two simulators' files have the same columns, and differ in the unit of time alone. */
static int tell_simulators_apart(const struct reader *reader, struct trial *trial)
{
	if (trial->has_fractions)
		return 0;
	if ((trial->latest - trial->earliest) / trial->requests < MQSIM_GAP_MIN)
		return error_at(reader_name(reader), 0,
				"the times could be DiskSim's milliseconds or MQSim's nanoseconds; "
				"give --format or --time-unit");
	trial->id = FORMAT_MQSIM;
	return 0;
}

static int guess(const struct reader *reader, const struct sample *sample,
		 struct format_choice *choice)
{
	struct trial best = {}, rival = {};

	for (enum format_id id = 0; id < FORMAT_COUNT; id++) {
		struct trial trial;

		if (!format_table[id] || id == FORMAT_MQSIM)
			continue;
		trial = try_format(sample, id, false);
		if (trial.score > best.score)
			best = trial;
		else if (trial.score == best.score)
			rival = trial;
	}
	if (!best.score)
		return refuse_unknown(reader, sample);
	if (rival.score == best.score)
		return error_at(reader_name(reader), 0,
				"the trace could be %s or %s; say which with --format",
				format_names[best.id], format_names[rival.id]);
	if (best.id == FORMAT_DISKSIM && !choice->time_unit_ns &&
	    tell_simulators_apart(reader, &best))
		return ERROR_FAILURE;
	choice->id = best.id;
	choice->separator = best.separator;
	return 0;
}

static int detect_text(struct reader *reader, struct format_choice *choice)
{
	__autofree char *text = NULL;
	struct sample sample;
	const void *bytes;
	ssize_t size;

	if (reader_decode(reader))
		return ERROR_FAILURE;
	size = reader_peek(reader, READER_PEEK_MAX, &bytes);
	if (size < 0)
		return ERROR_FAILURE;
	text = alloc_zeroed((size_t)size + 1, 1);
	memcpy(text, bytes, (size_t)size);
	take_sample(&sample, text, (size_t)size);

	if (choice->id != FORMAT_AUTO)
		choice->separator = try_format(&sample, choice->id, true).separator ?:
					    likeliest_separator(&sample);
	else if (sample.count)
		return guess(reader, &sample, choice);
	else if (size == READER_PEEK_MAX)
		return error_at(reader_name(reader), 0,
				"no request near the start to tell the format by; give --format");
	return 0;
}

int format_detect(struct reader *reader, struct format_choice *choice)
{
	const void *magic;
	const ssize_t size = reader_peek(reader, BLKTRACE_MAGIC_BYTES, &magic);

	if (size < 0)
		return ERROR_FAILURE;
	if (choice->id == FORMAT_AUTO && size == BLKTRACE_MAGIC_BYTES && blktrace_is_magic(magic))
		choice->id = FORMAT_BLKTRACE;
	if (choice->id != FORMAT_BLKTRACE && detect_text(reader, choice))
		return ERROR_FAILURE;
	if (!choice->time_unit_ns)
		choice->time_unit_ns =
			format_table[choice->id] ? format_table[choice->id]->time_unit_ns : 1;
	return 0;
}
