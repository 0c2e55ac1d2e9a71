// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/reload.h"

#include <stdlib.h>
#include <unistd.h>

#include "dm/array/subdev.h"
#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/text.h"

struct reload *reload_begin(const char *array)
{
	const int lock_fd = mapper_lock(mapper_name(array));
	struct reload *reload;

	if (lock_fd < 0)
		return NULL;
	reload = alloc_zeroed(1, sizeof(*reload));
	reload->lock_fd = lock_fd;
	if (status_read(array, &reload->status) || line_read(reload->status.name, &reload->line)) {
		close(lock_fd);
		free(reload);
		return NULL;
	}
	interrupt_hold();
	return reload;
}

bool reload_may_hang(const struct status_member *member)
{
	__autofree struct disk_fault *faults = NULL;
	const int count = member->disk_status.faults ? disk_list_faults(member->disk, &faults) : 0;

	for (int i = 0; i < count; i++)
		if (text_after(faults[i].words, rs_fault_modes[RS_FAULT_HANG].name))
			return true;
	return false;
}

int reload_check_ready(const struct reload *reload, u64 leaving)
{
	const struct status *status = &reload->status;
	struct mapper_device array;

	if (mapper_expect(status->name, MAPPER_ARRAY, &array))
		return ERROR_FAILURE;
	if (array.read_only)
		return error_report("%s is read-only; to change it, remove it and assemble it "
				    "without --read-only",
				    status->name);
	if (status->suspended)
		return error_report("%s is suspended; run 'dmsetup resume %s' first", status->name,
				    status->name);
	for (u32 i = 0; i < status->table.geo.members; i++)
		if (!(leaving & BIT_ULL(i)) && reload_may_hang(&status->members[i]))
			return error_report(
				"member %u of %s is set to hang, and would hold this up; "
				"run 'raidsim fault %s %u release' first",
				i, status->name, status->name, i);
	return 0;
}

int reload_commit(const struct reload *reload)
{
	__autofree char *parameters = line_format(&reload->line);
	struct mapper_device array;

	if (mapper_expect(reload->status.name, MAPPER_ARRAY, &array))
		return ERROR_FAILURE;
	return mapper_reload(&array, reload->status.sectors, parameters);
}

int reload_end(struct reload *reload, int result)
{
	const int pruned = subdev_prune(reload->status.name);

	close(reload->lock_fd);
	free(reload);
	interrupt_release();
	return result ?: min(pruned, 0);
}
