/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Whether a running array needs a person. */
#ifndef RAIDSIM_DM_ARRAY_HEALTH_H
#define RAIDSIM_DM_ARRAY_HEALTH_H

#include "dm/array/problems.h"

/* The exit statuses of a monitoring plugin. */
enum health {
	HEALTH_OK,
	HEALTH_WARNING,
	HEALTH_CRITICAL,
	HEALTH_UNKNOWN,
	HEALTHS
};

extern const char *const health_names[HEALTHS];

/* Sets *@summary to one line that gives the reasons, to be freed. */
enum health health_judge(const struct status *status, const struct problems *problems,
			 char **summary);

#endif
