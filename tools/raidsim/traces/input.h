/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One file of a trace, read record by record.  Damage is dealt with here. */
#ifndef RAIDSIM_TRACES_INPUT_H
#define RAIDSIM_TRACES_INPUT_H

#include "traces/formats/blktrace.h"
#include "traces/formats/format.h"
#include "traces/names.h"

struct input {
	struct reader *reader;
	struct format_choice choice;
	struct format_clock clock;
	struct blktrace binary;
	bool skip_damaged;
	u64 damaged;
	/* The lines above the first record, which may come again where files were joined. */
	bool past_preamble;
	struct names preamble;
};

/* Takes over @reader, even if it fails.  Call input_close() either way. */
int input_open(struct input *input, struct reader *reader, const struct format_choice *choice,
	       bool skip_damaged);
void input_close(struct input *input);
/* Returns 1 and a request on the file's own clock, 0 at the end, or an error. */
int input_next(struct input *input, struct names *volumes, struct trace_request *request);

#endif
