/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What has happened to an array between two looks at its status. */
#ifndef RAIDSIM_DM_ARRAY_EVENTS_H
#define RAIDSIM_DM_ARRAY_EVENTS_H

#include "dm/array/status.h"

struct array_event {
	const char *name; /* such as "member-failed" */
	const char *array;
	int member; /* or -1 */
	const char *device; /* or NULL */
	const char *message; /* a sentence for a person */
};

struct event_listener {
	void (*tell)(void *context, const struct array_event *event);
	void *context;
};

/* @before is NULL for an array that is new, and @now for one that has gone. */
void events_compare(const struct status *before, const struct status *now,
		    const struct event_listener *listener);

#endif
