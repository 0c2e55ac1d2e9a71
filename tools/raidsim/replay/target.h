/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A block device or an image file, open for direct I/O. */
#ifndef RAIDSIM_REPLAY_TARGET_H
#define RAIDSIM_REPLAY_TARGET_H

#include <sys/types.h>

#include "util/error.h"

/* Enough for the buffers of any device. */
#define TARGET_BUFFER_ALIGNMENT 4096

struct target {
	const char *path;
	int fd;
	dev_t dev; /* 0 for a file */
	u64 bytes; /* a multiple of the block, and not 0 */
	u32 block_bytes;
};

int target_open_to_read(struct target *target, const char *path);
/* Claims a device for itself.  Refuses a target that holds data, unless @force. */
int target_open_to_write(struct target *target, const char *path, bool force);
void target_close(struct target *target);

#endif
