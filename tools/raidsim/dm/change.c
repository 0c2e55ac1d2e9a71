// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/change.h"

#include <stdlib.h>
#include <unistd.h>

#include "dm/part.h"
#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/text.h"

struct change *change_begin(const char *array)
{
	const int lock_fd = mapper_lock(mapper_name(array));
	struct change *change;

	if (lock_fd < 0)
		return NULL;
	change = alloc_zeroed(1, sizeof(*change));
	change->lock_fd = lock_fd;
	if (status_read(array, &change->status) || line_read(change->status.name, &change->line)) {
		close(lock_fd);
		free(change);
		return NULL;
	}
	interrupt_hold();
	return change;
}

static int check_no_hang(const struct status *status, unsigned int index)
{
	__autofree struct disk_fault *faults = NULL;
	const int count = disk_list_faults(status->members[index].disk, &faults);

	for (int i = 0; i < count; i++)
		if (text_after(faults[i].words, rs_fault_modes[RS_FAULT_HANG].name))
			return error_report(
				"member %u of %s is set to hang, and would hold this up; "
				"run 'raidsim fault %s %u release' first",
				index, status->name, status->name, index);
	return min(count, 0);
}

int change_check_ready(const struct change *change, u64 leaving)
{
	const struct status *status = &change->status;

	if (status->suspended)
		return error_report("%s is suspended; run 'dmsetup resume %s' first", status->name,
				    status->name);
	for (u32 i = 0; i < status->table.geo.members; i++)
		if (!(leaving & BIT_ULL(i)) && status->members[i].disk_status.faults &&
		    check_no_hang(status, i))
			return ERROR_FAILURE;
	return 0;
}

int change_commit(const struct change *change)
{
	__autofree char *parameters = line_format(&change->line);
	struct mapper_device array;

	if (mapper_expect(change->status.name, MAPPER_ARRAY, &array))
		return ERROR_FAILURE;
	return mapper_reload(&array, parameters);
}

int change_end(struct change *change, int result)
{
	const int pruned = part_prune(change->status.name);

	close(change->lock_fd);
	free(change);
	interrupt_release();
	return result ?: min(pruned, 0);
}
