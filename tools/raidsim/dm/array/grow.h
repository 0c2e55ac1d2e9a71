/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Making a running array as long as its members allow. */
#ifndef RAIDSIM_DM_ARRAY_GROW_H
#define RAIDSIM_DM_ARRAY_GROW_H

#include "core/types.h"

struct grow_request {
	u64 member_bytes; /* to use of each; 0 is all but the slack */
	bool drop_spares; /* those that would be too small */
};

/* Does not wait for the new room to be synced. */
int grow_array(const char *array, const struct grow_request *request);

#endif
