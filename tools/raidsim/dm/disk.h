/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A running raidsim-disk, by its device-mapper name. */
#ifndef RAIDSIM_DM_DISK_H
#define RAIDSIM_DM_DISK_H

#include <sys/types.h>

#include "core/drive/fault.h"
#include "util/error.h"

struct disk_status {
	bool powered;
	u64 faults, hits, hung, cached_bytes;
	u64 accesses, busy_ns, too_slow, late, late_mean_ns, late_max_ns;
};

struct disk_fault {
	unsigned int id;
	u64 hits, bad_sectors;
	char words[RS_FAULT_TEXT_SIZE];
};

int disk_read_status(const char *disk, struct disk_status *status);
/* The device that it wraps. */
int disk_read_lower(const char *disk, dev_t *dev);
/* The sectors that its model has, or U64_MAX. */
int disk_read_capacity(const char *disk, u64 *sectors);

/*
 * Checks the words of a fault, such as "delay 10ms on read", with no kernel.  Returns
 * NULL, or what is wrong with them, to be freed.
 */
char *disk_check_fault(const char *words);
/* Returns the new fault's id, or an error. */
int disk_add_fault(const char *disk, const char *words);
/* Returns their number, or an error.  *@faults is to be freed. */
int disk_list_faults(const char *disk, struct disk_fault **faults);
/* "clear", "release", "power cut" and the rest go by mapper_message(). */

#endif
