// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/input.h"

#include "traces/formats/blktrace.h"
#include "traces/formats/detect.h"
#include "traces/formats/vscsi.h"
#include "util/alloc.h"
#include "util/units.h"

#define DAMAGE_WARNINGS_MAX 100
#define PREAMBLE_LINES_MAX 1000
#define VOLUME_NAMES_MAX_BYTES (32 * MIB)

int input_open(struct input *input, struct reader *reader, const struct format_choice *choice,
	       bool skip_damaged, struct input_tally *tally)
{
	*input = (struct input){
		.reader = reader, .choice = *choice, .skip_damaged = skip_damaged, .tally = tally
	};
	names_init(&input->preamble);
	reader_allow_any_size(reader);
	if (detect_format(reader, &input->choice))
		return ERROR_FAILURE;
	input->clock.unit_ns = input->choice.time_unit_ns;
	return 0;
}

void input_close(struct input *input)
{
	names_free(&input->preamble);
	reader_close(input->reader);
}

/* Returns 0 if reading is to go on. */
static int report_damage(struct input *input, const char *problem)
{
	__autofree char *place = NULL;
	const char *const name = reader_name(input->reader);

	if (format_is_binary(input->choice.id))
		place = alloc_printf("%s: record %llu, at byte %llu", name, input->binary.records,
				     input->binary.record_offset);
	else
		place = alloc_printf("%s:%llu", name, reader_line_number(input->reader));
	if (!input->skip_damaged)
		return error_report("%s: %s (read as %s); mend it, or give --skip-damaged", place,
				    problem, format_names[input->choice.id]);
	if (++input->tally->damaged <= DAMAGE_WARNINGS_MAX)
		error_warn("%s: skipped: %s", place, problem);
	else if (input->tally->damaged == DAMAGE_WARNINGS_MAX + 1)
		error_warn("%s: skipped; further damage is only counted", place);
	return 0;
}

/* Whether a row that does not parse is text around the requests, and so no damage. */
static bool is_prose(struct input *input, const struct format *format, const struct row *row)
{
	__autofree char *text = NULL;

	if (format->is_prose && format->is_prose(row))
		return true;
	if (reader_line_number(input->reader) > input->choice.header_line &&
	    (row_resembles_data(row) || (input->choice.header_line && row_count_figures(row) >= 2)))
		return false;
	for (unsigned int i = 0; i < row->count; i++)
		alloc_append(&text, "%s\n", row->fields[i]);
	if (input->past_preamble)
		return names_contain(&input->preamble, text);
	names_number(&input->preamble, text, NULL);
	input->past_preamble = input->preamble.count == PREAMBLE_LINES_MAX;
	return true;
}

/* Lets each part of a joined file begin when the one before it ends. */
static bool join_parts(struct input *input, const struct format *format, struct row *row,
		       u64 *time_ns)
{
	if (*time_ns < input->last_ns &&
	    format->restarts_clock(row, input->last_ns, *time_ns, input->after_text)) {
		input->shift_ns += input->last_ns - *time_ns;
		input->tally->restarts++;
	}
	if (*time_ns > U64_MAX - input->shift_ns)
		return row_refuse(row, "the joined parts are too long");
	input->last_ns = *time_ns;
	input->after_text = false;
	*time_ns += input->shift_ns;
	return true;
}

static int next_line(struct input *input, struct record *record)
{
	const struct format *const format = format_table[input->choice.id];
	struct row row;
	char *line;
	int found;

	found = reader_line(input->reader, &line, NULL);
	if (found <= 0)
		return found;
	row_split(&row, line, input->choice.separator);
	if (!row.count)
		return 1;
	if (format_parse(&input->choice, &row, &input->clock, record) &&
	    (!format->restarts_clock ||
	     join_parts(input, format, &row, &record->request.time_ns))) {
		input->past_preamble = true;
		input->tally->undirected += record->lacks_direction;
		return 1;
	}
	record->is_request = false;
	if (!is_prose(input, format, &row))
		return report_damage(input, row.problem) ?: 1;
	input->after_text = true;
	return 1;
}

static int next_binary(struct input *input, struct record *record)
{
	const int found = input->choice.id == FORMAT_VSCSI ?
				  vscsi_next(&input->binary, input->reader, record) :
				  blktrace_next(&input->binary, input->reader, record);
	u64 *const time_ns = &record->request.time_ns;
	const char *problem = input->binary.problem;

	if (found <= 0)
		return found;
	if (__builtin_mul_overflow(*time_ns, input->clock.unit_ns, time_ns))
		problem = "the time is too large for its unit";
	if (!problem)
		return 1;
	record->is_request = false;
	return report_damage(input, problem) ?: 1;
}

static const char *check_limits(const struct trace_request *request)
{
	if (trace_op_has_data(request->op) && request->bytes > TRACE_DATA_MAX_BYTES)
		return "the request is longer than 16 GiB";
	if (request->offset_bytes + request->bytes > TRACE_END_MAX_BYTES)
		return "the request ends beyond 4 EiB";
	return NULL;
}

int input_next(struct input *input, struct names *volumes, struct trace_request *request)
{
	if (input->choice.id == FORMAT_AUTO)
		return 0;
	for (;;) {
		struct record record = {};
		const int found = format_is_binary(input->choice.id) ? next_binary(input, &record) :
								       next_line(input, &record);
		const char *problem;

		if (found <= 0)
			return found;
		if (!record.is_request)
			continue;
		problem = check_limits(&record.request);
		if (problem) {
			if (report_damage(input, problem))
				return ERROR_FAILURE;
			continue;
		}
		*request = record.request;
		request->volume = names_number(volumes, record.volume ?: "0", record.volume_suffix);
		if (request->volume == TRACE_VOLUMES_MAX || volumes->bytes > VOLUME_NAMES_MAX_BYTES)
			return reader_error(
				input->reader,
				"more than %d volumes, or %s of their names; is it really %s?",
				TRACE_VOLUMES_MAX, units_size(VOLUME_NAMES_MAX_BYTES).text,
				format_names[input->choice.id]);
		return 1;
	}
}
