// SPDX-License-Identifier: GPL-2.0-or-later
#include "replay/target.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dm/device.h"
#include "util/units.h"

static int measure(struct target *target)
{
	struct statx status;
	int block_bytes;

	if (statx(target->fd, "", AT_EMPTY_PATH, STATX_SIZE | STATX_DIOALIGN, &status))
		return error_errno("%s", target->path);
	target->bytes = status.stx_size;
	block_bytes = (int)status.stx_dio_offset_align ?: TARGET_BUFFER_ALIGNMENT;
	if (target->dev && (ioctl(target->fd, BLKGETSIZE64, &target->bytes) ||
			    ioctl(target->fd, BLKSSZGET, &block_bytes)))
		return error_errno("cannot learn the size of %s", target->path);
	target->block_bytes = max(block_bytes, SECTOR_BYTES);
	target->bytes -= target->bytes % target->block_bytes;
	if (!target->bytes)
		return error_report("%s is smaller than one block", target->path);
	if (target->bytes >= TARGET_BYTES_MAX)
		return error_report("%s is too large; a replay needs less than 64 PiB",
				    target->path);
	return 0;
}

static int identify(struct target *target, const char *path)
{
	struct stat status;

	*target = (struct target){ .path = path, .fd = -1 };
	if (stat(path, &status))
		return error_errno("%s", path);
	if (!S_ISBLK(status.st_mode) && !S_ISREG(status.st_mode))
		return error_report("%s is neither a block device nor an image file", path);
	target->dev = S_ISBLK(status.st_mode) ? status.st_rdev : 0;
	return 0;
}

static int open_direct(struct target *target, int flags)
{
	target->fd = open(target->path, flags | O_DIRECT | O_CLOEXEC);
	if (target->fd < 0 && errno == EINVAL)
		return error_report(
			"%s lies on a filesystem with no direct I/O; use a block device",
			target->path);
	if (target->fd < 0)
		return error_errno("%s", target->path);
	if (!measure(target))
		return 0;
	target_close(target);
	return ERROR_FAILURE;
}

int target_open_to_read(struct target *target, const char *path)
{
	return identify(target, path) ?: open_direct(target, O_RDONLY);
}

/* A file needs no signature to be worth keeping: it may be a trace, named in the wrong place. */
static int check_file_is_empty(const char *path)
{
	const int fd = open(path, O_RDONLY | O_CLOEXEC);
	bool empty;

	if (fd < 0)
		return error_errno("%s", path);
	empty = lseek(fd, 0, SEEK_DATA) < 0 && errno == ENXIO;
	close(fd);
	return empty ? 0 : error_report("%s holds data; use --force to overwrite it", path);
}

int target_open_to_write(struct target *target, const char *path, bool force)
{
	if (identify(target, path))
		return ERROR_FAILURE;
	if (target->dev)
		return device_check_writable(path, force) ?: open_direct(target, O_RDWR | O_EXCL);
	return (force ? 0 : check_file_is_empty(path)) ?: open_direct(target, O_RDWR);
}

int target_check_new(const char *path, const struct targets *others)
{
	struct stat new, old;

	if (stat(path, &new))
		return error_errno("%s", path);
	for (const struct target *other = others->items; other < others->items + others->count;
	     other++)
		if (other->dev ? other->dev == new.st_rdev :
				 !fstat(other->fd, &old) && old.st_dev == new.st_dev &&
					 old.st_ino == new.st_ino)
			return error_usage("%s and %s are the same; name each device once",
					   other->path, path);
	return 0;
}

struct target_place target_place(u64 address)
{
	const u64 sector = target_offset(address) / SECTOR_BYTES;
	struct target_place place;

	if (target_index(address))
		snprintf(place.text, sizeof(place.text), "sector %llu of device %u", sector,
			 target_index(address));
	else
		snprintf(place.text, sizeof(place.text), "sector %llu", sector);
	return place;
}

void target_close(struct target *target)
{
	close(target->fd);
	target->fd = -1;
}
