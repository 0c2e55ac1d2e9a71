/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The first lines of a text trace, from which its format is told. */
#ifndef RAIDSIM_TRACES_FORMATS_SAMPLE_H
#define RAIDSIM_TRACES_FORMATS_SAMPLE_H

#include "files/reader.h"
#include "traces/formats/row.h"

#define SAMPLE_LINES_MAX 1024
/* What may separate fields. */
#define SAMPLE_SEPARATORS " ,;\t|"

struct sample {
	const char *name;
	struct {
		const char *text;
		unsigned int number;
	} lines[SAMPLE_LINES_MAX]; /* none is empty */
	unsigned int count;
	unsigned int nr_comments;
	bool is_whole, is_binary;
	char text[READER_PEEK_MAX + 1], scratch[READER_PEEK_MAX + 1];
};

/* Consumes nothing.  Returns a sample to be freed, or NULL after reporting why. */
struct sample *sample_take(struct reader *reader);
/* Cuts a copy of a line into @row, which lasts until the next call.  False if it has no field. */
bool sample_split(struct sample *sample, unsigned int index, char separator, struct row *row);

#endif
