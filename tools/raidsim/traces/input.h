/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One file of a trace, read record by record.  Damage is dealt with here. */
#ifndef RAIDSIM_TRACES_INPUT_H
#define RAIDSIM_TRACES_INPUT_H

#include "traces/formats/format.h"
#include "traces/names.h"

/* What was not taken as it stood. */
struct input_tally {
	u64 damaged; /* skipped on request */
	u64 undirected; /* requests that do not say whether they read or write, left out */
	u64 restarts; /* of the clock, where recordings were joined */
};

struct input {
	struct reader *reader;
	struct format_choice choice;
	struct format_clock clock;
	struct binary_state binary;
	bool skip_damaged;
	struct input_tally *tally; /* shared by the files of a trace */
	/* The last request's time in the file, and what the parts before this one add. */
	u64 last_ns, shift_ns;
	bool after_text;
	/* The lines above the first record, which may come again where files were joined. */
	bool past_preamble;
	struct names preamble;
};

/* Takes over @reader, even if it fails.  Call input_close() either way. */
int input_open(struct input *input, struct reader *reader, const struct format_choice *choice,
	       bool skip_damaged, struct input_tally *tally);
void input_close(struct input *input);
/* Returns 1 and a request on the file's own clock, 0 at the end, or an error. */
int input_next(struct input *input, struct names *volumes, struct trace_request *request);

#endif
