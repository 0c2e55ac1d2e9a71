/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Throwaway block devices in memory. */
#ifndef RAIDSIM_DM_RAM_H
#define RAIDSIM_DM_RAM_H

#include <sys/types.h>

#include "core/types.h"

/*
 * Makes a device of zeroes, which takes memory only as it is written.  Returns a
 * descriptor, or an error.  The device is gone once this and every other user closes it.
 */
int ram_open(u64 sectors, dev_t *dev);

#endif
