/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A block device or an image file, open for direct I/O. */
#ifndef RAIDSIM_REPLAY_TARGET_H
#define RAIDSIM_REPLAY_TARGET_H

#include <sys/types.h>

#include "util/error.h"

/* Enough for the buffers of any device. */
#define TARGET_BUFFER_ALIGNMENT 4096

#define TARGETS_MAX 65
/* A replay's targets lie this far apart in one space of addresses, so none overlaps another. */
#define TARGET_BYTES_MAX BIT_ULL(56)

struct target {
	const char *path;
	int fd;
	dev_t dev; /* 0 for a file */
	u64 bytes; /* a multiple of the block, and not 0 */
	u32 block_bytes;
};

struct targets {
	struct target items[TARGETS_MAX];
	unsigned int count;
};

struct target_place {
	char text[48];
};

static inline u64 target_address(u64 index, u64 offset_bytes)
{
	return index * TARGET_BYTES_MAX + offset_bytes;
}

static inline unsigned int target_index(u64 address)
{
	return (unsigned int)(address / TARGET_BYTES_MAX);
}

static inline u64 target_offset(u64 address)
{
	return address % TARGET_BYTES_MAX;
}

/* "sector 8" on the first target, and "sector 8 of device 1" on the next. */
struct target_place target_place(u64 address);

int target_open_to_read(struct target *target, const char *path);
/* Claims a device for itself.  Refuses a target that holds data, unless @force. */
int target_open_to_write(struct target *target, const char *path, bool force);
void target_close(struct target *target);
/* Refuses a target that is one of @others under any name. */
int target_check_new(const char *path, const struct targets *others);

#endif
