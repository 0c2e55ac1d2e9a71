/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Carries a scenario out on a running array.  The caller keeps the clock. */
#ifndef RAIDSIM_SCENARIO_PLAYER_H
#define RAIDSIM_SCENARIO_PLAYER_H

#include "dm/array/status.h"
#include "scenario/scenario.h"

struct player;

struct player_options {
	const struct scenario *scenario; /* must outlive the player */
	bool force; /* may overwrite a device that holds data, or fail the last copy */
	/* Told of each start and end, just before it is carried out. */
	void (*announce)(const char *label, void *context);
	void *context;
	const struct link *link; /* if the scenario exports the array */
};

/* Refuses now what can be seen not to suit this array.  NULL after reporting why. */
struct player *player_new(const struct player_options *options, const struct status *array);

/* When the next start or end is due; U64_MAX if there is none. */
u64 player_next_ns(const struct player *player);
/* Carries that one out. */
int player_advance(struct player *player);
/* The steps that have not started. */
size_t player_steps_left(const struct player *player);

/* Ends every fault and stress that is still in force, as any exit does, and frees @player. */
int player_finish(struct player *player);

#endif
