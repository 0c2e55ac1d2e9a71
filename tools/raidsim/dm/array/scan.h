/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finding the arrays on this machine's free devices, and starting them. */
#ifndef RAIDSIM_DM_ARRAY_SCAN_H
#define RAIDSIM_DM_ARRAY_SCAN_H

#include "dm/array/array.h"

/*
 * Starts the array whose remembered name or UUID is @only or, if that is NULL, all of them.
 * One that lacks a member is started only after @patience_ns.  @backing has no devices.
 */
int scan_assemble(const char *only, u64 patience_ns, const struct shape *shape,
		  const struct array_backing *backing);

#endif
