/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A bar with the time left, on standard error.  Where that is no terminal, a
 * plain line now and then; with --quiet, nothing.  Short jobs show nothing.
 */
#ifndef RAIDSIM_UTIL_PROGRESS_H
#define RAIDSIM_UTIL_PROGRESS_H

#include "core/types.h"

struct progress {
	const char *label;
	u64 total;
	u64 first_done; /* what was already done at the first update */
	u64 start_ns, shown_ns;
	bool updated;
};

void progress_start(struct progress *progress, const char *label, u64 total);
/* Reads the clock: call it thousands of times a second, not millions. */
void progress_update(struct progress *progress, u64 done);
/* Takes the bar off the terminal. */
void progress_clear(void);

#endif
