/* SPDX-License-Identifier: GPL-2.0-or-later */
/* All arrays, so that a table can learn from the one that it replaces, and keep off the others. */
#ifndef RS_ARRAY_REGISTRY_H
#define RS_ARRAY_REGISTRY_H

#include "array.h"

/* What an array hands to the table that replaces it. */
struct rs_heritage {
	bool persistent;
	bool forced;
	struct rs_identity identity;
	struct rs_roster roster; /* its pointers must not be followed */
	u64 instances[RS_MAX_DEVICES]; /* of roster.devices */
	struct rs_scrub scrub;
	u64 repaired_sectors;
	DECLARE_BITMAP(suspect, RS_BITMAP_BITS);
};

/* Returns a device that another array is using, if there is one, and then adds nothing. */
const struct rs_member *rs_registry_add(struct rs_array *array);
void rs_registry_remove(struct rs_array *array);

/* Returns false if @array replaces no other. */
bool rs_registry_inherit(const struct rs_array *array, struct rs_heritage *heritage);

/* From now on it is @array that later tables inherit from. */
void rs_registry_start(struct rs_array *array);

#endif
