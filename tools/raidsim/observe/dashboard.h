/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One frame of the live view: an array's state, and its counters as rates. */
#ifndef RAIDSIM_OBSERVE_DASHBOARD_H
#define RAIDSIM_OBSERVE_DASHBOARD_H

#include "dm/array/stats.h"
#include "dm/array/status.h"
#include "results/result.h"

struct dashboard_sample {
	u64 time_ns;
	struct status status;
	struct stats stats;
};

int dashboard_read(const char *array, struct dashboard_sample *sample);
/* What happened between two samples. */
struct result *dashboard_frame(const struct dashboard_sample *before,
			       const struct dashboard_sample *now);

#endif
