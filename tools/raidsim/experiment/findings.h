/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a paper concluded, worked out again from the outcomes. */
#ifndef EXPERIMENT_FINDINGS_H
#define EXPERIMENT_FINDINGS_H

#include "experiment/agenda.h"
#include "results/result.h"

/* Before the run: the two sides of each finding must choose equally many points. */
int findings_check(const struct agenda *agenda);
/* Adds a table of the findings whose parts were run, if there are any. */
void findings_add(struct result *result, const struct agenda *agenda);

#endif
