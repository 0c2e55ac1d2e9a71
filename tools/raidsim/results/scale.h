/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The range and the ticks of an axis, from the values that it has to show. */
#ifndef RAIDSIM_RESULTS_SCALE_H
#define RAIDSIM_RESULTS_SCALE_H

#include "util/units.h"

#define SCALE_TICKS_MAX 16

struct scale {
	bool log;
	bool seen;
	bool decimal; /* some value is no power of two, as a size would be */
	bool plain; /* ticks take no k or Ki */
	double low, high;
	double ticks[SCALE_TICKS_MAX];
	unsigned int nr_ticks;
};

/* Whether the unit in an axis's label has a prefix already: nobody reads "2Ki" KiB. */
bool scale_wants_plain(const char *label);
/* Whether the value has a place on the axis. */
bool scale_shows(const struct scale *scale, double value);
/* Widens the range to hold a value, if it has a place. */
void scale_include(struct scale *scale, double value);
/* Rounds the range and chooses about @nr_ticks ticks. */
void scale_finish(struct scale *scale, unsigned int nr_ticks);
struct units_text scale_label(const struct scale *scale, double tick);

#endif
