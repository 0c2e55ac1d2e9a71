/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Device-mapper devices of one target each, through libdevmapper, with udev or without. */
#ifndef RAIDSIM_DM_MAPPER_H
#define RAIDSIM_DM_MAPPER_H

#include <sys/types.h>

#include "util/error.h"

#define MAPPER_NAME_SIZE 128
#define MAPPER_PATH_SIZE (MAPPER_NAME_SIZE + 16)

#define MAPPER_DIRECTORY "/dev/mapper/"
#define MAPPER_ARRAY "raidsim"
#define MAPPER_DISK "raidsim-disk"

struct mapper_device {
	char name[MAPPER_NAME_SIZE];
	char uuid[MAPPER_NAME_SIZE + 1];
	char target[32]; /* "" unless the live table has exactly one */
	dev_t dev;
	u64 sectors;
	int open_count;
	bool suspended, read_only;
};

/* "a", given "a" or "/dev/mapper/a". */
const char *mapper_name(const char *name);

/* Both return 1, 0 if there is no such device, or an error. */
int mapper_find(const char *name, struct mapper_device *device);
int mapper_find_dev(dev_t dev, struct mapper_device *device);
/* Reports a device that is absent or has another target.  @name may be a path in /dev/mapper. */
int mapper_expect(const char *name, const char *target, struct mapper_device *device);
/* Every device, by name, in an array to be freed.  Returns their number or an error. */
int mapper_list(struct mapper_device **devices);

/* What follows the target's name in the table or the status, to be freed; NULL after a report. */
char *mapper_table(const char *name);
char *mapper_status(const char *name);

/*
 * Takes the name, uuid, target, sectors and read_only from @device, and fills in the rest.
 * A @hidden device is only a part of another, so udev is asked not to probe it.
 */
int mapper_create(struct mapper_device *device, const char *parameters, bool hidden);
/* Swaps in a new length and parameters.  If they are refused, the device runs on as it was. */
int mapper_reload(const struct mapper_device *device, u64 sectors, const char *parameters);
int mapper_remove(const char *name);

/* Sends a message.  *@reply, if wanted, is to be freed.  A refusal shows the kernel's reason. */
__printf(3, 4) int mapper_message(const char *name, char **reply, const char *fmt, ...);

/* Waits until no other raidsim is changing @name.  Returns a descriptor to close, or an error. */
int mapper_lock(const char *name);
/* Adds a disk to that lock. */
int mapper_lock_disk(int lock_fd, dev_t disk);

#endif
