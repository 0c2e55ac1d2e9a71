/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The state of a running array. */
#ifndef RAIDSIM_DM_ARRAY_STATUS_H
#define RAIDSIM_DM_ARRAY_STATUS_H

#include <sys/types.h>

#include "core/raid/states.h"
#include "core/raid/table.h"
#include "dm/disk.h"
#include "dm/mapper.h"

#define STATUS_WORD_SIZE 40

struct status_member {
	enum rs_member_state state;
	dev_t dev; /* as the array has it; 0 if there is none */
	char device[MAPPER_PATH_SIZE]; /* as the user knows it, below a disk of ours; or "" */
	char disk[MAPPER_NAME_SIZE]; /* the raidsim-disk that is the member, or "" */
	struct disk_status disk_status;
	dev_t replacement; /* the spare that it is being copied to, or 0 */
	dev_t replaced; /* the device that it took over from, or 0 */
	u64 read_errors, write_errors;
};

struct status {
	char name[MAPPER_NAME_SIZE];
	dev_t dev;
	u64 sectors;
	bool suspended;
	struct rs_table table; /* the geometry and settings; no devices */

	enum rs_array_state state;
	char action[STATUS_WORD_SIZE]; /* idle, resync, rebuild, check or repair */
	u64 done_sectors, total_sectors;
	u64 speed_sectors_s; /* of one member; 0 if it is not yet known */
	char scrub[STATUS_WORD_SIZE]; /* none, running, done or aborted */
	u64 mismatches, repaired_sectors, lost_sectors, suspect_sectors, spares, events;
	char uuid[STATUS_WORD_SIZE]; /* "" if volatile */

	struct status_member members[RS_MAX_MEMBERS];
};

/* Does no I/O to the array, so it works while a member hangs. */
int status_read(const char *name, struct status *status);
/* Reads the running array that has @uuid.  Returns 1, 0 if there is none, or an error. */
int status_find_uuid(const char *uuid, struct status *status);

static inline bool status_is_idle(const struct status *status)
{
	return !strcmp(status->action, "idle");
}

static inline u64 status_percent(const struct status *status)
{
	return status->done_sectors * 100 / (status->total_sectors ?: 1);
}

/* Waits, with a progress bar, until the array is idle.  A @timeout_ns of 0 is none. */
int status_wait(const char *name, u64 timeout_ns, struct status *status);

/* The members that are not wholly in sync, as a set. */
u64 status_lost_members(const struct status *status);

/* The first member that is failed or missing, or -1. */
int status_vacancy(const struct status *status);

/* The member that is being copied to a spare, or -1. */
int status_replacing(const struct status *status);

/* Whether the array still has open the device that a member took over from. */
bool status_holds_replaced(const struct status *status, unsigned int index);

/* The path that the user knows for one of the array's devices. */
int status_device_path(const struct status *status, dev_t dev, char path[MAPPER_PATH_SIZE]);

/* Tells a person, in a note, what a new or changed array is and does. */
int status_announce(const char *name);

/* Warns if the device of any modelled disk could not keep up with the model. */
void status_warn_too_slow(const struct status *status);

#endif
