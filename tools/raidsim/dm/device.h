/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The block devices that users name: what they are, who has them and what they hold. */
#ifndef RAIDSIM_DM_DEVICE_H
#define RAIDSIM_DM_DEVICE_H

#include <sys/types.h>

#include "dm/mapper.h"

struct device {
	const char *path;
	dev_t dev;
	u64 sectors;
	u32 block_bytes;
	bool read_only;
	dev_t whole; /* the disk that a partition is on; otherwise dev */
	/* For a loop device: the bytes of the file that it shows. */
	u64 file_dev, file_inode, file_offset_bytes;
};

/*
 * Adds the disks of @paths to a lock from mapper_lock(), so that no other raidsim takes one
 * between this one's look at it and its use.
 */
int device_lock(int lock_fd, const char *const paths[], unsigned int count);
/* Refuses all but a block device that is neither mounted nor otherwise claimed. */
int device_inspect_readable(const char *path, struct device *device);
/* Also refuses one that is read-only. */
int device_inspect(const char *path, struct device *device);
/* Refuses two names for the same storage. */
int device_check_distinct(const struct device *a, const struct device *b);
/* Refuses a device or file with a filesystem, partition table or RAID on it, naming --force. */
int device_check_blank(const char *path);
/* For a verb about to write to @path: it must be unclaimed, and blank unless @force. */
int device_check_writable(const char *path, bool force);

/* Has the kernel forget the device's partitions, and fails if one is open.  Writes nothing. */
int device_drop_partitions(const struct device *device);
/* Zeroes @sectors of each device from sector @first on, with a progress bar. */
int device_zero(const struct device devices[], unsigned int count, u64 first, u64 sectors);

/* The devices that have no user and can be read at once, to be freed.  Returns their number. */
int device_list_free(dev_t **devs);

/* "/dev/sdb" or "/dev/mapper/NAME". */
void device_path(dev_t dev, char path[MAPPER_PATH_SIZE]);
/* Reads "8:16"; anything else gives 0. */
dev_t device_parse_number(const char *text);
/* "mounted on /mnt" or "in use by /dev/md0", to be freed; NULL if it is neither. */
char *device_describe_user(dev_t dev);
/* The first line of a file in its sysfs directory, to be freed, or NULL. */
char *device_attribute(dev_t dev, const char *entry);
/* Its logical block size, or 0 if it is gone. */
u32 device_block_bytes(dev_t dev);

#endif
