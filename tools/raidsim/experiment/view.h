/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a part's "plot" line asks for:
 *
 *	MEASURE[, x=MEASURE][, base=series|panel|peak|pair][, log]
 *	cdf | breakdown | simple-model
 */
#ifndef EXPERIMENT_VIEW_H
#define EXPERIMENT_VIEW_H

#include "experiment/point/outcome.h"

enum view_kind {
	VIEW_MEASURE,
	VIEW_CDF,
	VIEW_BREAKDOWN,
	VIEW_SIMPLE_MODEL,
	VIEW_KINDS
};

/* What counts as 100%. */
enum view_base {
	VIEW_ABSOLUTE,
	VIEW_FIRST_SERIES,
	VIEW_FIRST_PANEL,
	VIEW_PEAK,
	VIEW_PAIR, /* the choices across are pairs, of a before and an after */
	VIEW_BASES
};

struct view {
	enum view_kind kind;
	enum measure y;
	enum measure x; /* MEASURES for bars, one group for each choice across */
	enum view_base base;
	bool log_x;
};

/* Returns NULL or a phrase, as in util/units.h. */
const char *view_parse(const char *text, struct view *view);

#endif
