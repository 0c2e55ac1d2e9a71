// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/health.h"

#include "util/alloc.h"
#include "util/units.h"

const char *const health_names[HEALTHS] = {
	[HEALTH_OK] = "OK",
	[HEALTH_WARNING] = "WARNING",
	[HEALTH_CRITICAL] = "CRITICAL",
	[HEALTH_UNKNOWN] = "UNKNOWN",
};

enum health health_judge(const struct status *status, const struct problems *problems,
			 char **summary)
{
	u64 gone_sectors = status->lost_sectors;

	for (size_t i = 0; i < problems->count; i++)
		if (problems->items[i].kind == PROBLEM_UNREADABLE)
			gone_sectors += problems->items[i].sectors;

	*summary = alloc_printf("%s is %s", status->name, rs_array_state_names[status->state]);
	for (u64 rest = status_lost_members(status); rest;) {
		const u32 index = rs_pop_member(&rest);

		alloc_append(summary, ", member %u is %s", index,
			     rs_member_state_names[status->members[index].state]);
	}
	if (gone_sectors)
		alloc_append(summary, ", %s cannot be read",
			     units_size(gone_sectors * SECTOR_BYTES).text);
	if (status->mismatches)
		alloc_append(summary, ", the last scrub found %llu mismatch%s", status->mismatches,
			     status->mismatches == 1 ? "" : "es");
	if (status->suspended)
		alloc_append(summary, ", suspended");

	if (status->state == RS_FAILED || gone_sectors)
		return HEALTH_CRITICAL;
	if (status->state == RS_DEGRADED || status->mismatches || status->suspended)
		return HEALTH_WARNING;
	return HEALTH_OK;
}
