/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A trace for each target of a replay, merged by time into one source of requests. */
#ifndef RAIDSIM_REPLAY_FEEDS_H
#define RAIDSIM_REPLAY_FEEDS_H

#include "replay/target.h"
#include "traces/feed.h"

/* All zeroes has no feed. */
struct feeds {
	struct source source; /* gives addresses as target_address() makes them */
	unsigned int count;
	struct feed items[TARGETS_MAX];
	/* The next request of each.  It has no bytes if it is yet to be read. */
	struct source_request heads[TARGETS_MAX];
	bool ended[TARGETS_MAX];
};

/* Takes over @trace, for the next target in order. */
void feeds_add(struct feeds *feeds, struct trace *trace, const struct target *target);
void feeds_close(struct feeds *feeds);

#endif
