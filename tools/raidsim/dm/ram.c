// SPDX-License-Identifier: GPL-2.0-or-later
/* A loop device on a file with no name: unlike brd's, each has its own size and lifetime. */
#include "dm/ram.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/loop.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dm/module.h"
#include "util/alloc.h"
#include "util/units.h"

#define CONTROL_PATH "/dev/loop-control"
#define ATTEMPTS 64

/* Returns a descriptor, or -1 with errno set. */
static int attach(int control_fd, int memory_fd, dev_t *dev)
{
	const struct loop_config config = { .fd = memory_fd, .info.lo_flags = LO_FLAGS_AUTOCLEAR };
	const int number = ioctl(control_fd, LOOP_CTL_GET_FREE);
	__autofree char *path = alloc_printf("/dev/loop%d", number);
	const int loop_fd = number < 0 ? -1 : open(path, O_RDWR | O_CLOEXEC);
	struct stat node;

	if (loop_fd < 0)
		return -1;
	if (fstat(loop_fd, &node) || ioctl(loop_fd, LOOP_CONFIGURE, &config)) {
		close(loop_fd);
		return -1;
	}
	*dev = node.st_rdev;
	return loop_fd;
}

static int open_loop(int memory_fd, dev_t *dev)
{
	int control_fd, loop_fd, attempts = 0;

	if (access(CONTROL_PATH, F_OK) && module_load("loop"))
		return ERROR_FAILURE;
	control_fd = open(CONTROL_PATH, O_RDWR | O_CLOEXEC);
	if (control_fd < 0)
		return error_errno("cannot open " CONTROL_PATH);
	/* Another program may take the free device first. */
	do {
		loop_fd = attach(control_fd, memory_fd, dev);
	} while (loop_fd < 0 && errno == EBUSY && ++attempts < ATTEMPTS);
	if (loop_fd < 0)
		error_errno("cannot set up a loop device");
	close(control_fd);
	return loop_fd;
}

int ram_open(u64 sectors, dev_t *dev)
{
	const int memory_fd = memfd_create("raidsim-ram", MFD_CLOEXEC);
	int loop_fd;

	if (memory_fd < 0)
		return error_errno("cannot make a device in memory");
	if (ftruncate(memory_fd, (off_t)(sectors * SECTOR_BYTES)))
		loop_fd = error_errno("cannot make a device of %s in memory",
				      units_size(sectors * SECTOR_BYTES).text);
	else
		loop_fd = open_loop(memory_fd, dev);
	close(memory_fd);
	return loop_fd;
}
