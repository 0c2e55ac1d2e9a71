/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The words of a raidsim-disk table, read and written. */
#ifndef RS_DISK_TABLE_H
#define RS_DISK_TABLE_H

#include "disk.h"

/* These two set the target's error.  The first stops at the faults, and the second takes them. */
int rs_disk_table_read_options(struct rs_disk *disk, struct dm_arg_set *args,
			       const char **shelf_name);
int rs_disk_table_read_faults(struct rs_disk *disk, struct dm_arg_set *args);

void rs_disk_table_write(struct rs_disk *disk, char *result, unsigned int maxlen);

#endif
