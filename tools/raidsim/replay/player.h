/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The open loop: sends each request at its time, whatever is still outstanding.  Only the cap
 * on outstanding requests, and a conflict that is to be ordered, hold one back.
 */
#ifndef RAIDSIM_REPLAY_PLAYER_H
#define RAIDSIM_REPLAY_PLAYER_H

#include "replay/tally.h"
#include "replay/target.h"
#include "replay/verifier.h"

#define PLAYER_DEPTH_MAX 4096

/* Two requests conflict if they share a sector, overlap in time, and one is a write. */
enum player_conflicts {
	CONFLICTS_ALLOW,
	CONFLICTS_DROP,
	CONFLICTS_ORDER
};

struct player_options {
	unsigned int depth;
	enum player_conflicts conflicts;
	struct verifier *verifier; /* optional, and not with CONFLICTS_ALLOW */
	bool realtime; /* if the user may */
	bool read_back; /* each write, at once; needs a verifier */
};

/* The requests of @source are whole blocks of @targets.  Those that fail are only counted. */
int player_run(const struct player_options *options, const struct targets *targets,
	       struct source *source, struct tally *tally);

#endif
