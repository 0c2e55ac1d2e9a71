// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/formats/sample.h"

#include "util/alloc.h"

/* Comments do not count towards these. */
#define LINES_WANTED 256

static void cut_lines(struct sample *sample)
{
	char *line = sample->text;

	for (unsigned int number = 1; *line && sample->count < SAMPLE_LINES_MAX &&
				      sample->count - sample->nr_comments < LINES_WANTED;
	     number++) {
		char *const end = line + strcspn(line, "\r\n");
		char *const next = end + !!*end + (end[0] == '\r' && end[1] == '\n');
		const bool is_comment = line[strspn(line, " \t")] == '#';

		*end = '\0';
		if (*line && (!is_comment || sample->count < SAMPLE_LINES_MAX - LINES_WANTED)) {
			sample->lines[sample->count].text = line;
			sample->lines[sample->count++].number = number;
			sample->nr_comments += is_comment;
		}
		line = next;
	}
}

struct sample *sample_take(struct reader *reader)
{
	const void *bytes = "";
	const ssize_t size = reader_decode(reader) ?: reader_peek(reader, READER_PEEK_MAX, &bytes);
	struct sample *sample;

	if (size < 0)
		return NULL;
	sample = alloc_zeroed(1, sizeof(*sample));
	sample->name = reader_name(reader);
	sample->is_whole = size < READER_PEEK_MAX;
	sample->is_binary = memchr(bytes, '\0', size);
	for (ssize_t i = 0; i < size; i++)
		sample->text[i] = (char)(((const char *)bytes)[i] ?: ' ');
	cut_lines(sample);
	return sample;
}

bool sample_split(struct sample *sample, unsigned int index, char separator, struct row *row)
{
	const char *const text = sample->lines[index].text;

	row_split(row, memcpy(sample->scratch, text, strlen(text) + 1), separator);
	return row->count;
}
