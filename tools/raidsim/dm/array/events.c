// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/events.h"

#include "util/alloc.h"
#include "util/units.h"

struct change {
	const struct status *before, *now;
	const struct event_listener *listener;
};

static __printf(5, 6) void tell(const struct change *change, const char *name, int member,
				const char *device, const char *fmt, ...)
{
	__autofree char *message = NULL;
	va_list args;

	va_start(args, fmt);
	message = alloc_vprintf(fmt, args);
	va_end(args);
	change->listener->tell(change->listener->context,
			       &(struct array_event){ name, (change->now ?: change->before)->name,
						      member, device && *device ? device : NULL,
						      message });
}

/* A dying disk would otherwise raise an event at every look. */
static bool has_doubled(u64 before, u64 now)
{
	return now > before && (before ^ now) > before;
}

static void compare_member(const struct change *change, int index)
{
	const struct status_member *old = &change->before->members[index];
	const struct status_member *now = &change->now->members[index];
	/* A spare takes over at once, so the member that failed is never seen to have. */
	const bool taken_over = now->replaced && now->replaced != old->replaced;
	const bool same = !taken_over && (!old->dev || old->dev == now->dev);
	const u64 errors = now->read_errors + now->write_errors;
	char replaced[MAPPER_PATH_SIZE];

	if (taken_over && !status_device_path(change->now, now->replaced, replaced)) {
		if (now->state == RS_MEMBER_REBUILDING && old->state != RS_MEMBER_FAILED)
			tell(change, "member-failed", index, replaced, "member %d (%s) has failed",
			     index, replaced);
		tell(change, "member-replaced", index, now->device,
		     "%s has taken over from %s as member %d", now->device, replaced, index);
	}
	if (now->state == RS_MEMBER_FAILED && (old->state != RS_MEMBER_FAILED || taken_over))
		tell(change, "member-failed", index, now->dev ? now->device : old->device,
		     "member %d (%s) has failed", index,
		     now->dev ? now->device :
		     old->dev ? old->device :
				"no device");
	else if (now->state == RS_MEMBER_MISSING && old->state != RS_MEMBER_MISSING)
		tell(change, "member-missing", index, NULL, "member %d is missing", index);
	else if (now->state != RS_MEMBER_FAILED &&
		 has_doubled(same ? old->read_errors + old->write_errors : 0, errors))
		tell(change, "member-errors", index, now->device,
		     "member %d (%s) has had %llu error%s", index, now->device, errors,
		     errors == 1 ? "" : "s");
}

static void compare_actions(const struct change *change)
{
	const struct status *old = change->before, *now = change->now;
	__autofree char *ended = alloc_printf("%s-ended", old->action);
	__autofree char *started = alloc_printf("%s-started", now->action);

	if (!strcmp(old->action, now->action))
		return;
	if (!status_is_idle(old))
		tell(change, ended, -1, NULL, "the %s has ended", old->action);
	if (!status_is_idle(now))
		tell(change, started, -1, NULL, "a %s has started", now->action);
}

/* The count is final only when the scrub is over. */
static u64 mismatches_found(const struct status *status)
{
	return strcmp(status->scrub, "running") != 0 ? status->mismatches : 0;
}

/* Those that are idle, are being filled or have just become members. */
static u64 spares_accounted_for(const struct status *status, const struct status *before)
{
	u64 spares = status->spares;

	for (u32 i = 0; i < status->table.geo.members; i++)
		spares += !!status->members[i].replacement +
			  (status->members[i].replaced != before->members[i].replaced);
	return spares;
}

static void compare_array(const struct change *change)
{
	const struct status *old = change->before, *now = change->now;
	const char *state = rs_array_state_names[now->state];

	if (spares_accounted_for(now, old) < spares_accounted_for(old, old))
		tell(change, "spare-lost", -1, NULL, "a spare has gone, which leaves %llu",
		     now->spares);
	if (now->lost_sectors > old->lost_sectors)
		tell(change, "data-lost", -1, NULL, "%s could not be rebuilt",
		     units_size(now->lost_sectors * SECTOR_BYTES).text);
	if (mismatches_found(now) && mismatches_found(now) != mismatches_found(old))
		tell(change, "mismatches", -1, NULL, "a scrub found %llu mismatch%s",
		     now->mismatches, now->mismatches == 1 ? "" : "es");
	if (now->state != old->state)
		tell(change, state, -1, NULL, "the array is %s", state);
}

void events_compare(const struct status *before, const struct status *now,
		    const struct event_listener *listener)
{
	/* Whatever is wrong with a new array is news. */
	static const struct status flawless = { .state = RS_HEALTHY, .action = "idle" };
	const struct change change = { before ?: &flawless, now, listener };

	if (!now) {
		tell(&change, "stopped", -1, NULL, "the array has stopped");
		return;
	}
	for (u32 i = 0; i < now->table.geo.members; i++)
		compare_member(&change, (int)i);
	compare_actions(&change);
	compare_array(&change);
}
