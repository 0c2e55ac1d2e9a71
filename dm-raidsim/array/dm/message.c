// SPDX-License-Identifier: GPL-2.0-or-later
#include "array.h"

static int refuse(const struct rs_array *array, int error, const char *why)
{
	DMERR("%s: %s", rs_name(&array->base), why);
	return error;
}

static int fail_member(struct rs_array *array, const char *text)
{
	struct rs_member *member;
	u32 index;

	if (kstrtouint(text, 10, &index) || index >= array->base.geo.members)
		return refuse(array, -EINVAL, "There is no member of that index");

	member = rs_members_at(&array->members, index);
	if (member)
		rs_members_fail(&array->members, member, "failed on request");
	rs_metadata_checkpoint(&array->meta);
	return 0;
}

static struct rs_member *find_spare(struct rs_members *members, const char *name)
{
	for (u32 i = 0; i < members->nr_devices; i++)
		if (rs_member_is_idle_spare(&members->devices[i]) &&
		    !strcmp(members->devices[i].dev->name, name))
			return &members->devices[i];
	return NULL;
}

static int replace_member(struct rs_array *array, const char *text, const char *device)
{
	struct rs_members *members = &array->members;
	struct rs_member *spare;
	const char *why = NULL;
	u32 index;

	if (kstrtouint(text, 10, &index) || index >= array->base.geo.members)
		return refuse(array, -EINVAL, "There is no member of that index");
	if (!strcmp(device, "-"))
		return rs_members_stop_replacing(members, index) ?
			       0 :
			       refuse(array, -EINVAL, "That member is not being replaced");

	spin_lock_irq(&members->lock);
	spare = find_spare(members, device);
	if (!spare) {
		why = "There is no idle spare of that major:minor";
	} else if (!members->running || !array->base.writable || members->failed) {
		why = "The array is suspended, read-only or failed";
	} else if (members->incomplete & BIT_ULL(index)) {
		why = "Only a member that is in sync can be copied";
	} else if (members->joining) {
		why = "Another member is being replaced";
	} else {
		members->record.copied_rows = 0;
		rs_members_replace(members, index, spare);
		rs_members_raise_event(members);
	}
	spin_unlock_irq(&members->lock);
	return why ? refuse(array, -EINVAL, why) : 0;
}

static int change_setting(struct rs_array *array, enum rs_option option, const char *text)
{
	u64 value;
	const char *why = rs_option_parse(&array->base.geo, option, text, &value);

	if (why)
		return refuse(array, -EINVAL, why);

	spin_lock_irq(&array->members.lock);
	WRITE_ONCE(array->base.settings[option], value);
	WRITE_ONCE(array->members.balance.policy, array->base.settings[RS_OPT_READ_POLICY]);
	array->base.settings_given |= BIT(option);
	rs_sync_review(&array->sync);
	spin_unlock_irq(&array->members.lock);
	return 0;
}

static int start_scrub(struct rs_array *array, enum rs_action action)
{
	const char *why = NULL;

	if (array->base.geo.level == RS_LEVEL_0)
		return refuse(array, -EOPNOTSUPP, "Level 0 has no redundancy to scrub");
	if (action == RS_REPAIR && !array->base.writable)
		return refuse(array, -EROFS, "A read-only array cannot be repaired");

	spin_lock_irq(&array->members.lock);
	if (array->members.incomplete || array->members.stalled) {
		why = "A scrub needs every member";
	} else if (!rs_sync_is_idle(&array->sync)) {
		why = "Another action is running";
	} else {
		memset(&array->sync.scrub, 0, sizeof(array->sync.scrub));
		array->sync.scrub.state = RS_SCRUB_RUNNING;
		array->sync.scrub.action = action;
		rs_sync_review(&array->sync);
	}
	spin_unlock_irq(&array->members.lock);
	return why ? refuse(array, -EBUSY, why) : 0;
}

static int control_scrub(struct rs_array *array, const char *word)
{
	if (!strcmp(word, "check"))
		return start_scrub(array, RS_CHECK);
	if (!strcmp(word, "repair"))
		return start_scrub(array, RS_REPAIR);
	if (strcmp(word, "stop") != 0)
		return refuse(array, -EINVAL, "scrub takes check, repair or stop");

	spin_lock_irq(&array->members.lock);
	if (array->sync.scrub.state == RS_SCRUB_RUNNING)
		array->sync.scrub.state = RS_SCRUB_ABORTED;
	rs_sync_review(&array->sync);
	spin_unlock_irq(&array->members.lock);
	return 0;
}

static int force(struct rs_array *array)
{
	spin_lock_irq(&array->members.lock);
	WRITE_ONCE(array->meta.bitmap.forced, true);
	rs_sync_review(&array->sync);
	spin_unlock_irq(&array->members.lock);
	return 0;
}

/* Returns 1 if there is a result to print. */
static int stats(struct rs_array *array, bool reset, char *result, unsigned int maxlen)
{
	if (reset)
		rs_stats_reset(&array->base.stats);
	else
		rs_stats_print(&array->base.stats, result, maxlen);
	return !reset;
}

static unsigned int print_ranges(const char *kind, const struct rs_bad_range *ranges, u32 count,
				 char *result, unsigned int sz, unsigned int maxlen)
{
	for (const struct rs_bad_range *range = ranges; range < ranges + count; range++)
		DMEMIT("%s %lu %llu %llu\n", range->member & RS_UNREADABLE ? "unreadable" : kind,
		       range->member & ~RS_UNREADABLE, range->rows.start,
		       range->rows.end - range->rows.start);
	return sz;
}

static int print_problems(struct rs_array *array, char *result, unsigned int maxlen)
{
	const struct rs_states *states = &array->members.record.states;
	const struct rs_mismatches *found = &array->sync.scrub.found;
	unsigned int sz = 0;

	spin_lock_irq(&array->members.lock);
	DMEMIT("complete %s\n", found->overflowed ? "no" : "yes");
	sz = print_ranges("lost", states->bad, states->nr_bad, result, sz, maxlen);
	print_ranges("mismatch", found->ranges, found->nr_ranges, result, sz, maxlen);
	spin_unlock_irq(&array->members.lock);
	return 1;
}

int rs_message(struct dm_target *ti, unsigned int argc, char **argv, char *result,
	       unsigned int maxlen)
{
	const enum rs_option option = rs_option_find(argv[0]);
	struct rs_array *array = ti->private;

	if (!READ_ONCE(array->members.started))
		return refuse(array, -EBUSY, "The table has not been resumed");

	if (!strcmp(argv[0], "stats") && (argc == 1 || (argc == 2 && !strcmp(argv[1], "reset"))))
		return stats(array, argc == 2, result, maxlen);
	if (argc == 1 && !strcmp(argv[0], "problems"))
		return print_problems(array, result, maxlen);
	if (argc == 1 && option == RS_OPT_FORCE)
		return force(array);
	if (argc == 2 && !strcmp(argv[0], "fail"))
		return fail_member(array, argv[1]);
	if (argc == 3 && !strcmp(argv[0], "replace"))
		return replace_member(array, argv[1], argv[2]);
	if (argc == 2 && !strcmp(argv[0], "scrub"))
		return control_scrub(array, argv[1]);
	if (argc == 2 && option != RS_OPTIONS && rs_options[option].live)
		return change_setting(array, option, argv[1]);
	return refuse(array, -EINVAL, "Unknown message, or the wrong number of words");
}
