/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef RS_DISK_MESSAGE_H
#define RS_DISK_MESSAGE_H

#include <linux/device-mapper.h>

int rs_disk_message(struct dm_target *ti, unsigned int argc, char **argv, char *result,
		    unsigned int maxlen);

#endif
