// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Where no header decides, every format parses the first lines with every separator, and the
 * one that understands most is taken.  So a few damaged lines do not mislead detection, and
 * there is no second description of a format to keep in step with its parser.
 */
#include "traces/formats/detect.h"

#include <stdlib.h>

#include "files/csv.h"
#include "traces/formats/blktrace.h"
#include "traces/formats/headed.h"
#include "traces/formats/vscsi.h"
#include "util/alloc.h"
#include "util/units.h"

/* A mean gap that is 10 µs on MQSim's clock, and would be 10 s on DiskSim's. */
#define MQSIM_GAP_MIN 10000
/* CloudPhysics' clock is a host's uptime.  This is three hours of µs, or three centuries of s. */
#define CLOUDPHYSICS_US_MIN 10000000000ULL
/* A number fits most columns, so it counts for less than the right width or the right word. */
#define LIKENESS_OF_WIDTH 2
#define LIKENESS_OF_WORD 3
#define LIKENESS_MAX (COLUMN_REQUIRED + LIKENESS_OF_WIDTH + LIKENESS_OF_WORD)

/* How one format fared with one separator.  Times are in the file's own unit. */
struct trial {
	struct format_choice choice;
	unsigned int score;
	unsigned int requests;
	unsigned int
		whole_sectors; /* of those, the sizes that could be bytes in place of sectors */
	u64 earliest, latest;
	bool has_fractions;
};

static struct format_choice published(enum format_id id, char separator)
{
	const struct columns *const columns = format_table[id]->columns;

	return (struct format_choice){ .id = id,
				       .separator = separator,
				       .columns = columns ? *columns : (struct columns){} };
}

static bool parse_plainly(const struct format_choice *choice, struct row *row,
			  struct record *record)
{
	struct format_clock clock = { .unit_ns = 1 };

	return format_parse(choice, row, &clock, record);
}

static struct trial try_choice(struct sample *sample, const struct format_choice *choice)
{
	const struct format *const format = format_table[choice->id];
	struct trial trial = { .choice = *choice, .earliest = U64_MAX };

	for (unsigned int i = 0; i < sample->count; i++) {
		struct record record = {};
		struct row row;

		if (!sample_split(sample, i, choice->separator, &row) ||
		    !parse_plainly(choice, &row, &record))
			continue;
		trial.score += 2 + (!format->is_typical || format->is_typical(&row, &record));
		trial.requests++;
		trial.whole_sectors += !(record.request.bytes / SECTOR_BYTES % SECTOR_BYTES);
		trial.earliest = min(trial.earliest, record.request.time_ns);
		trial.latest = max(trial.latest, record.request.time_ns);
		trial.has_fractions |= !!strchr(row.fields[0], '.');
	}
	return trial;
}

/* With the best of @separators. */
static struct trial try_format(struct sample *sample, enum format_id id, const char *separators)
{
	struct trial best = {};

	for (; *separators; separators++) {
		const struct format_choice choice = published(id, *separators);
		const struct trial trial = try_choice(sample, &choice);

		if (trial.score > best.score)
			best = trial;
	}
	return best;
}

/* The separators with which a format is looked for; none if it never is. */
static const char *usual_separators(enum format_id id)
{
	if (!format_table[id] || id == FORMAT_MQSIM || id == FORMAT_CSV)
		return "";
	return format_table[id]->needs_blanks ? " " : SAMPLE_SEPARATORS;
}

static unsigned int likeness(const struct format_choice *choice, const struct row *row)
{
	const struct format *const format = format_table[choice->id];
	const struct columns *const columns = format->columns;
	unsigned int direction, points;
	struct record record = {};

	if (!columns)
		return format->resembles && format->resembles(row) ? LIKENESS_MAX : 0;
	direction = columns->number[COLUMN_DIRECTION] - 1;
	points = columns_count_sound(columns, row);
	if (row->count == columns->least || row->count == columns->most)
		points += LIKENESS_OF_WIDTH;
	if (direction < row->count && direction_from_word(row->fields[direction], &record))
		points += LIKENESS_OF_WORD;
	return points;
}

/* The format that a file comes nearest to, and the first line that is as near as any. */
struct near_miss {
	struct format_choice choice;
	unsigned int total, index;
};

static void try_near_miss(struct sample *sample, const struct format_choice *choice,
			  struct near_miss *nearest)
{
	struct near_miss miss = { .choice = *choice };
	unsigned int most = 0;
	struct row row;

	for (unsigned int i = 0; i < sample->count; i++) {
		const bool is_data =
			sample_split(sample, i, choice->separator, &row) && row_count_figures(&row);
		const unsigned int points = is_data ? likeness(choice, &row) : 0;

		miss.total += points;
		miss.index = points > most ? i : miss.index;
		most = max(most, points);
	}
	if (miss.total > nearest->total)
		*nearest = miss;
}

static int refuse_unknown(struct sample *sample)
{
	struct near_miss nearest = {};
	struct record record = {};
	struct row row;

	if (sample->is_binary)
		return error_at(sample->name, 0,
				"no trace format fits; the file is binary, and the nearest is "
				"blktrace, but byte 0 does not begin its magic number");
	for (enum format_id id = 0; id < FORMAT_COUNT; id++) {
		for (const char *separator = usual_separators(id); *separator; separator++) {
			const struct format_choice choice = published(id, *separator);

			try_near_miss(sample, &choice, &nearest);
		}
	}
	if (!nearest.total)
		return error_at(
			sample->name, sample->lines[0].number,
			"no trace format fits '%.60s'; the nearest is csv, which needs requests "
			"below a header such as 'time_s,offset_bytes,size_bytes,op'",
			sample->lines[0].text);
	sample_split(sample, nearest.index, nearest.choice.separator, &row);
	parse_plainly(&nearest.choice, &row, &record);
	return error_at(
		sample->name, sample->lines[nearest.index].number,
		"no trace format fits; the nearest is %s, but %s.  For a table of your own, "
		"add a header such as 'time_s,offset_bytes,size_bytes,op'",
		format_names[nearest.choice.id], row.problem);
}

/* The two simulators' files have the same columns, and differ in the unit of time alone. */
static int tell_simulators_apart(const char *file, struct trial *trial)
{
	if (trial->has_fractions)
		return 0;
	if ((trial->latest - trial->earliest) / trial->requests < MQSIM_GAP_MIN)
		return error_at(file, 0,
				"the times could be DiskSim's milliseconds or MQSim's nanoseconds; "
				"give --format or --time-unit");
	trial->choice.id = FORMAT_MQSIM;
	return 0;
}

static void adopt(struct format_choice *choice, const struct format_choice *found)
{
	const struct columns given = choice->columns;

	choice->id = found->id;
	choice->separator = found->separator;
	choice->columns = found->columns;
	choice->columns.offset_unit_bytes = given.offset_unit_bytes;
	choice->columns.size_unit_bytes = given.size_unit_bytes;
}

/* Whether @header has the say, although the rows can be read as @best. */
static bool header_decides(const struct header *header, const struct trial *best)
{
	const struct format *const format = format_table[best->choice.id];

	if (!header->line || !best->score)
		return header->line;
	if (!format->columns)
		return false;
	/* No name says that a column holds DiskSim's flags. */
	if (header->nr_required < COLUMN_REQUIRED || best->choice.id == FORMAT_DISKSIM)
		return !headed_agrees(header, format);
	return true;
}

static int guess(struct sample *sample, const struct header *header, struct format_choice *choice)
{
	struct trial best = {}, rival = {};

	for (enum format_id id = 0; id < FORMAT_COUNT; id++) {
		const struct trial trial = try_format(sample, id, usual_separators(id));

		if (trial.score > best.score)
			best = trial;
		else if (trial.score == best.score)
			rival = trial;
	}
	if (header_decides(header, &best))
		return headed_choose(sample, header, choice);
	if (!best.score)
		return refuse_unknown(sample);
	if (rival.score == best.score)
		return error_at(sample->name, 0,
				"the trace could be %s or %s; say which with --format",
				format_names[best.choice.id], format_names[rival.choice.id]);
	if (best.choice.id == FORMAT_DISKSIM && !choice->time_unit_ns &&
	    tell_simulators_apart(sample->name, &best))
		return ERROR_FAILURE;
	/* Its columns are in the order that anyone would choose. */
	if (best.choice.id == FORMAT_BLKREPLAY && best.whole_sectors == best.requests &&
	    !choice->columns.size_unit_bytes)
		error_warn("%s: read as blkreplay, which counts sectors; if these are bytes, give "
			   "--offset-unit bytes --size-unit bytes",
			   sample->name);
	adopt(choice, &best.choice);
	return 0;
}

static int obey(struct sample *sample, const struct header *header, struct format_choice *choice)
{
	const char *const line = sample->count ? sample->lines[sample->count / 2].text : "";
	struct format_choice found;
	char separator;

	if (choice->id == FORMAT_CSV ||
	    (format_table[choice->id]->columns && header->nr_required == COLUMN_REQUIRED))
		return headed_choose(sample, header, choice);
	separator = try_format(sample, choice->id, SAMPLE_SEPARATORS).choice.separator;
	/* Where nothing parses: the one under which the parser's complaint will make sense. */
	found = published(choice->id, (char)(separator ?: csv_guess_separator(line) ?: ROW_BLANKS));
	adopt(choice, &found);
	return 0;
}

static void take_usual_units(struct sample *sample, struct format_choice *choice)
{
	const struct format *const format = format_table[choice->id];
	struct columns *const columns = &choice->columns;

	if (format->columns) {
		columns->offset_unit_bytes =
			columns->offset_unit_bytes ?: format->columns->offset_unit_bytes;
		columns->size_unit_bytes =
			columns->size_unit_bytes ?: format->columns->size_unit_bytes;
	}
	if (!choice->time_unit_ns && choice->id == FORMAT_CLOUDPHYSICS &&
	    try_choice(sample, choice).latest >= CLOUDPHYSICS_US_MIN)
		choice->time_unit_ns = NSEC_PER_USEC;
	choice->time_unit_ns = choice->time_unit_ns ?: format->time_unit_ns;
}

static int detect_text(struct reader *reader, struct format_choice *choice)
{
	__autofree struct sample *sample = sample_take(reader);
	struct header header;

	if (!sample)
		return ERROR_FAILURE;
	if (!choice->id && sample->count == sample->nr_comments)
		return sample->is_whole ? 0 :
					  error_at(sample->name, 0,
						   "no request near the start to tell the format "
						   "by; give --format");
	header_find(sample, &header);
	if (choice->id ? obey(sample, &header, choice) : guess(sample, &header, choice))
		return ERROR_FAILURE;
	take_usual_units(sample, choice);
	return 0;
}

int detect_format(struct reader *reader, struct format_choice *choice)
{
	const bool has_units = choice->columns.offset_unit_bytes || choice->columns.size_unit_bytes;
	const void *start;
	const ssize_t size = reader_peek(reader, VSCSI_SNIFF_BYTES, &start);

	if (size < 0)
		return ERROR_FAILURE;
	if (!choice->id && size >= BLKTRACE_MAGIC_BYTES && blktrace_is_magic(start))
		choice->id = FORMAT_BLKTRACE;
	if (!choice->id && vscsi_recognise(start, size))
		choice->id = FORMAT_VSCSI;
	if (format_is_binary(choice->id))
		choice->time_unit_ns = choice->time_unit_ns		  ?:
					       choice->id == FORMAT_VSCSI ? NSEC_PER_USEC :
									    1;
	else if (detect_text(reader, choice))
		return ERROR_FAILURE;
	if (has_units && choice->id && !choice->columns.least)
		return error_at(
			reader_name(reader), 0,
			"is %s, which has its own units; drop --offset-unit and --size-unit",
			format_names[choice->id]);
	return 0;
}
