/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Where requests start:
 *
 *	uniform[:LENGTH]  at any multiple of LENGTH, which is a block unless given
 *	aligned		  with the fewest partial stripes: a request of a stripe or
 *			  more begins or ends with a stripe, a smaller one on any disk
 *	skewed:SD	  in any stripe, on a data disk drawn from the right half of
 *			  a normal distribution
 *
 * The last two are Chen's.  Under them a request that fits in a stripe unit stays
 * inside one, and any other starts with one.
 */
#ifndef WORKLOAD_PLACEMENT_H
#define WORKLOAD_PLACEMENT_H

#include "workload/length.h"

enum placement_kind {
	PLACEMENT_UNIFORM,
	PLACEMENT_ALIGNED,
	PLACEMENT_SKEWED
};

struct placement {
	enum placement_kind kind;
	struct length boundary; /* uniform */
	double deviation_disks; /* skewed */
};

/* @placement is a struct placement.  Returns NULL or a phrase, as in util/units.h. */
const char *placement_parse(const char *text, void *placement);
/* The text that placement_parse() takes back, to be freed. */
char *placement_text(const struct placement *placement);

#endif
