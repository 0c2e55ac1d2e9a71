/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The array's messages.  Documentation/array-target.rst defines them. */
#ifndef RS_ARRAY_MESSAGE_H
#define RS_ARRAY_MESSAGE_H

#include <linux/device-mapper.h>

int rs_message(struct dm_target *ti, unsigned int argc, char **argv, char *result,
	       unsigned int maxlen);

#endif
