/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What user space asks of a disk: message.c and status.c. */
#ifndef RS_DISK_CONTROL_H
#define RS_DISK_CONTROL_H

#include "io.h"

int rs_disk_message(struct dm_target *ti, unsigned int argc, char **argv, char *result,
		    unsigned int maxlen);
void rs_disk_status(struct dm_target *ti, status_type_t type, unsigned int flags, char *result,
		    unsigned int maxlen);

#endif
