// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/device.h"

#include <blkid.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/blkpg.h>
#include <linux/fs.h>
#include <linux/loop.h>
#include <linux/major.h>
#include <mntent.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "core/raid/layout.h"
#include "dm/signature.h"
#include "files/attribute.h"
#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/progress.h"
#include "util/text.h"
#include "util/units.h"

/* Short enough for Ctrl-C to be felt at once on a spinning disk. */
#define ZERO_STEP_BYTES (16 * MIB)
/* udev opens a partition for a moment, to probe it. */
#define BUSY_WAIT_NS (100 * NSEC_PER_MSEC)
#define BUSY_TRIES 30

static char *sysfs_path(dev_t dev, const char *entry)
{
	return alloc_printf("/sys/dev/block/%u:%u/%s", major(dev), minor(dev), entry);
}

char *device_attribute(dev_t dev, const char *entry)
{
	__autofree char *directory = sysfs_path(dev, ".");

	return attribute_read(directory, entry);
}

u32 device_block_bytes(dev_t dev)
{
	__autofree char *text = device_attribute(dev, "queue/logical_block_size");

	return text ? (u32)strtoul(text, NULL, 10) : 0;
}

void device_path(dev_t dev, char path[MAPPER_PATH_SIZE])
{
	__autofree char *mapped = device_attribute(dev, "dm/name");
	__autofree char *link = sysfs_path(dev, "");
	__autofree char *directory = realpath(link, NULL);

	if (mapped)
		snprintf(path, MAPPER_PATH_SIZE, MAPPER_DIRECTORY "%s", mapped);
	else if (directory)
		snprintf(path, MAPPER_PATH_SIZE, "/dev%s", strrchr(directory, '/'));
	else
		snprintf(path, MAPPER_PATH_SIZE, "%u:%u", major(dev), minor(dev));
	/* sysfs has "cciss!c0d0" for /dev/cciss/c0d0. */
	for (char *mark = path; !mapped && (mark = strchr(mark, '!'));)
		*mark = '/';
}

dev_t device_parse_number(const char *text)
{
	char *end;
	const unsigned long high = strtoul(text, &end, 10);
	const unsigned long low = *end == ':' ? strtoul(end + 1, &end, 10) : 0;

	return *end || !strchr(text, ':') ? 0 : makedev(high, low);
}

static char *describe_mount(dev_t dev)
{
	FILE *mounts = setmntent("/proc/self/mounts", "re");
	const struct mntent *mount;
	struct stat source;
	char *text = NULL;

	if (!mounts)
		return NULL;
	while (!text && (mount = getmntent(mounts)))
		if (text_after(mount->mnt_fsname, "/dev/") && !stat(mount->mnt_fsname, &source) &&
		    S_ISBLK(source.st_mode) && source.st_rdev == dev)
			text = alloc_printf("mounted on %s", mount->mnt_dir);
	endmntent(mounts);
	return text;
}

static char *describe_holder(dev_t dev)
{
	__autofree char *directory = sysfs_path(dev, "holders");
	DIR *holders = opendir(directory);
	const struct dirent *holder;
	char *text = NULL;

	if (!holders)
		return NULL;
	while (!text && (holder = readdir(holders))) {
		__autofree char *entry = alloc_printf("holders/%s/dev", holder->d_name);
		__autofree char *number = device_attribute(dev, entry);
		char path[MAPPER_PATH_SIZE];

		if (holder->d_name[0] == '.' || !number)
			continue;
		device_path(device_parse_number(number), path);
		text = alloc_printf("in use by %s", path);
	}
	closedir(holders);
	return text;
}

char *device_describe_user(dev_t dev)
{
	return describe_mount(dev) ?: describe_holder(dev);
}

static bool is_free(dev_t dev)
{
	__autofree char *size = device_attribute(dev, "size");
	__autofree char *suspended = device_attribute(dev, "dm/suspended");
	__autofree char *user = NULL;

	if (!size || !strcmp(size, "0") || (suspended && strcmp(suspended, "0") != 0))
		return false;
	user = device_describe_user(dev);
	return !user;
}

int device_list_free(dev_t **devs)
{
	DIR *directory = opendir("/sys/dev/block");
	const struct dirent *entry;
	size_t capacity = 0;
	int count = 0;

	*devs = NULL;
	if (!directory)
		return error_errno("cannot list the block devices in /sys/dev/block");
	while ((entry = readdir(directory))) {
		const dev_t dev = device_parse_number(entry->d_name);

		if (!dev || !is_free(dev))
			continue;
		*devs = alloc_grow(*devs, count, &capacity, sizeof(**devs));
		(*devs)[count++] = dev;
	}
	closedir(directory);
	return count;
}

/* Filesystems, swap, md and device-mapper all claim what they use, and so does O_EXCL. */
static int open_unclaimed(const char *path, dev_t dev, int mode)
{
	const int fd = open(path, mode | O_EXCL | O_CLOEXEC);
	__autofree char *user = NULL;

	if (fd >= 0)
		return fd;
	if (errno == EACCES && geteuid())
		return error_report("cannot open %s without root; use sudo", path);
	if (errno != EBUSY)
		return error_errno("cannot open %s", path);
	user = device_describe_user(dev);
	return error_report("%s is %s; it must be free, even with --force", path, user ?: "in use");
}

static int read_properties(int fd, struct device *device)
{
	int block_bytes, read_only;
	struct loop_info64 loop;
	u64 bytes;

	if (ioctl(fd, BLKGETSIZE64, &bytes) || ioctl(fd, BLKSSZGET, &block_bytes) ||
	    ioctl(fd, BLKROGET, &read_only))
		return error_errno("cannot measure %s", device->path);
	device->read_only = read_only;
	device->sectors = bytes / SECTOR_BYTES;
	device->block_bytes = block_bytes;

	if (blkid_devno_to_wholedisk(device->dev, NULL, 0, &device->whole))
		device->whole = device->dev;
	if (major(device->dev) == LOOP_MAJOR && device->whole == device->dev &&
	    !ioctl(fd, LOOP_GET_STATUS64, &loop)) {
		device->file_dev = loop.lo_device;
		device->file_inode = loop.lo_inode;
		device->file_offset_bytes = loop.lo_offset;
	}
	return 0;
}

static int compare_disks(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(dev_t));
}

/* In one order for all, so that two commands cannot each wait for the other. */
int device_lock(int lock_fd, const char *const paths[], unsigned int count)
{
	__autofree dev_t *disks = alloc_zeroed(count + 1, sizeof(*disks));
	struct stat node;
	int result = 0;

	for (unsigned int i = 0; i < count; i++)
		if (!stat(paths[i], &node) &&
		    blkid_devno_to_wholedisk(node.st_rdev, NULL, 0, &disks[i]))
			disks[i] = node.st_rdev;
	qsort(disks, count, sizeof(*disks), compare_disks);
	for (unsigned int i = 0; i < count && !result; i++)
		result = mapper_lock_disk(lock_fd, disks[i]);
	return result;
}

int device_inspect_readable(const char *path, struct device *device)
{
	struct stat node;
	int fd, result;

	*device = (struct device){ .path = path };
	if (stat(path, &node))
		return error_errno("cannot open %s", path);
	if (!S_ISBLK(node.st_mode))
		return error_report("%s is not a block device%s", path,
				    S_ISREG(node.st_mode) ? "; losetup makes one of a file" : "");
	device->dev = node.st_rdev;
	fd = open_unclaimed(path, device->dev, O_RDONLY);
	if (fd < 0)
		return fd;
	result = read_properties(fd, device);
	close(fd);
	return result;
}

int device_inspect(const char *path, struct device *device)
{
	if (device_inspect_readable(path, device))
		return ERROR_FAILURE;
	return device->read_only ? error_report("%s is read-only", path) : 0;
}

static struct rs_span file_span(const struct device *device)
{
	return (struct rs_span){ device->file_offset_bytes,
				 device->file_offset_bytes + device->sectors * SECTOR_BYTES };
}

int device_check_distinct(const struct device *a, const struct device *b)
{
	if (!strcmp(a->path, b->path))
		return error_report("%s is named twice", a->path);
	if (a->dev == b->dev)
		return error_report("%s is named twice, the second time as %s", a->path, b->path);
	if (a->whole == b->dev || b->whole == a->dev)
		return error_report("%s and %s overlap: one is a partition of the other", a->path,
				    b->path);
	if (a->file_inode && a->file_inode == b->file_inode && a->file_dev == b->file_dev &&
	    rs_spans_overlap(file_span(a), file_span(b)))
		return error_report("%s and %s overlap: they show the same file", a->path, b->path);
	return 0;
}

int device_check_blank(const char *path)
{
	__autofree char *what = NULL;

	if (signature_find(path, &what))
		return ERROR_FAILURE;
	return what ? error_report("%s holds %s; use --force to overwrite it", path, what) : 0;
}

int device_check_writable(const char *path, bool force)
{
	struct device device;
	struct stat node;

	if (stat(path, &node))
		return error_errno("cannot open %s", path);
	if (!S_ISREG(node.st_mode) && device_inspect(path, &device))
		return ERROR_FAILURE;
	return force ? 0 : device_check_blank(path);
}

static int delete_partition(const struct device *device, int fd, const char *name)
{
	__autofree char *entry = alloc_printf("%s/partition", name);
	__autofree char *number = *name == '.' ? NULL : device_attribute(device->dev, entry);
	struct blkpg_partition partition = { .pno = (int)strtol(number ?: "0", NULL, 10) };
	const struct blkpg_ioctl_arg request = { BLKPG_DEL_PARTITION, 0, sizeof(partition),
						 &partition };

	for (int tries = 1; number && ioctl(fd, BLKPG, &request) && errno != ENXIO; tries++) {
		if (errno != EBUSY)
			return error_errno("cannot remove the partition %s", name);
		if (tries == BUSY_TRIES)
			return error_report(
				"%s is in use, as its partition %s is open; it must be free, even with --force",
				device->path, name);
		if (interrupt_sleep(BUSY_WAIT_NS))
			return ERROR_FAILURE;
	}
	return 0;
}

/* One by one, since BLKRRPART does not work on every disk that has partitions. */
int device_drop_partitions(const struct device *device)
{
	__autofree char *directory = sysfs_path(device->dev, "");
	const int fd = open_unclaimed(device->path, device->dev, O_RDONLY);
	const struct dirent *entry;
	DIR *entries;
	int result = 0;

	if (fd < 0)
		return fd;
	entries = opendir(directory);
	while (!result && entries && (entry = readdir(entries)))
		if (entry->d_type == DT_DIR)
			result = delete_partition(device, fd, entry->d_name);
	if (entries)
		closedir(entries);
	close(fd);
	return result;
}

static int zero_one(const struct device *device, u64 start, u64 bytes, struct progress *progress,
		    u64 done_bytes)
{
	const int fd = open_unclaimed(device->path, device->dev, O_WRONLY);
	int result = 0;

	if (fd < 0)
		return fd;
	for (u64 offset = 0; offset < bytes && !result; offset += ZERO_STEP_BYTES) {
		const u64 range[] = { start + offset, min(bytes - offset, ZERO_STEP_BYTES) };

		progress_update(progress, done_bytes + offset);
		if (ioctl(fd, BLKZEROOUT, range))
			result = error_errno("cannot zero %s", device->path);
		else
			result = interrupt_check();
	}
	if (!result && fsync(fd))
		result = error_errno("cannot zero %s", device->path);
	close(fd);
	return result;
}

int device_zero(const struct device devices[], unsigned int count, u64 first, u64 sectors)
{
	const u64 bytes = sectors * SECTOR_BYTES;
	struct progress progress;
	int result = 0;

	progress_start(&progress, "zeroing", count * bytes);
	for (unsigned int i = 0; i < count && !result; i++)
		result = zero_one(&devices[i], first * SECTOR_BYTES, bytes, &progress, i * bytes);
	progress_clear();
	return result;
}
