// SPDX-License-Identifier: GPL-2.0-or-later
#include "observe/injected.h"

#include <stdlib.h>

#include "util/alloc.h"

void injected_add(struct injected *injected, u64 time_ns, const struct capture_fault *fault)
{
	static const enum rs_fault_mode waits[] = { RS_FAULT_HANG, RS_FAULT_DELAY, RS_FAULT_SLOW,
						    RS_FAULT_LINK };

	for (size_t i = 0; i < ARRAY_SIZE(waits); i++) {
		const char *mode = rs_fault_modes[waits[i]].name;

		if (!strncmp(fault->mode, mode, sizeof(fault->mode)))
			injected->hits[injected->count++ % INJECTED_HITS] =
				(struct injected_hit){ time_ns, fault->sector, fault->dev, mode };
	}
}

const char *injected_find(const struct injected *injected, u64 time_ns,
			  const struct rs_access_record *access)
{
	for (u64 age = 1; age <= min_t(u64, injected->count, INJECTED_HITS); age++) {
		const struct injected_hit *hit =
			&injected->hits[(injected->count - age) % INJECTED_HITS];

		if (hit->time_ns + access->latency_ns < time_ns)
			break;
		if (hit->dev == access->member_dev &&
		    hit->sector - access->sector < access->sectors)
			return hit->mode;
	}
	return NULL;
}

/* To be freed; "" if the member has none. */
static char *list_faults(const struct status_member *member)
{
	__autofree struct disk_fault *faults = NULL;
	const int count = member->disk_status.faults ? disk_list_faults(member->disk, &faults) : 0;
	char *text = alloc_string(count < 0 ? "faults that could not be listed" : "");

	for (int i = 0; i < count; i++)
		alloc_append(&text, "%s%s", i ? " and " : "", faults[i].words);
	return text;
}

char *injected_describe(const struct status *array)
{
	const unsigned int members = array->table.geo.members;
	__autofree char *first = list_faults(&array->members[0]);
	bool alike = true;
	char *text = NULL;

	for (unsigned int i = 0; i < members; i++) {
		__autofree char *own = i ? list_faults(&array->members[i]) : alloc_string(first);

		alike = alike && !strcmp(own, first);
		if (*own)
			alloc_append(&text, "%s%s (member %u)", text ? "; " : "", own, i);
	}
	if (!alike)
		return text;
	free(text);
	return *first ? alloc_printf("%s (every member)", first) : alloc_string("none");
}
