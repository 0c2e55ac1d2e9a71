/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Signs that a replay's figures mislead, after chapter 3 of blkreplay's manual. */
#ifndef RAIDSIM_REPLAY_PITFALLS_H
#define RAIDSIM_REPLAY_PITFALLS_H

#include "replay/player.h"

/* Each adds notes to @result.  The first two need no request to have been sent. */
void pitfalls_of_target(const struct target *target, struct result *result);
void pitfalls_of_demand(const struct tally *tally, struct result *result);
void pitfalls_of_run(const struct player_options *options, const struct tally *tally,
		     struct result *result);

#endif
