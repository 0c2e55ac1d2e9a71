/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How an array would serve a trace's writes, as the driver's own planner decides. */
#ifndef RAIDSIM_TRACES_ANALYSIS_MIX_H
#define RAIDSIM_TRACES_ANALYSIS_MIX_H

#include "core/raid/cut.h"
#include "results/result.h"
#include "traces/formats/request.h"

/* The caller sets the first two fields and zeroes the rest. */
struct mix {
	struct rs_geometry geo;
	struct rs_condition condition; /* one that the array survives */
	u64 writes;
	u64 sectors;
	u64 member_accesses;
	struct mix_method {
		u64 stripes;
		u64 sectors;
		u64 member_sectors[2]; /* read and written */
	} methods[RS_METHODS];
};

/* Ignores all but writes. */
void mix_add(struct mix *mix, const struct trace_request *request);
/* Sectors read and written on members for each sector that the trace writes; NAN if none. */
double mix_traffic(const struct mix *mix);
void mix_report(const struct mix *mix, struct result *result);

#endif
