/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The status line and the table line.  Documentation/array-target.rst defines both. */
#ifndef RS_ARRAY_STATUS_H
#define RS_ARRAY_STATUS_H

#include <linux/device-mapper.h>

void rs_status(struct dm_target *ti, status_type_t type, unsigned int flags, char *result,
	       unsigned int maxlen);

#endif
