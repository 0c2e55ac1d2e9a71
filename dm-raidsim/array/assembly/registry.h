/* SPDX-License-Identifier: GPL-2.0-or-later */
/* All arrays, so that a table can learn from the one that it replaces, and keep off the others. */
#ifndef RS_ARRAY_REGISTRY_H
#define RS_ARRAY_REGISTRY_H

#include "array/recovery/sync.h"

/* An array's entry.  The registry's mutex guards it. */
struct rs_registration {
	struct list_head link;
	struct rs_sync *sync; /* which leads to the parts below it */
	bool started;
	bool superseded;
};

/* What an array hands to the table that replaces it. */
struct rs_handover {
	bool persistent;
	bool forced;
	bool failed;
	bool blind; /* it has failed, and never marked a region itself */
	bool incomplete;
	bool dirty;
	u64 epoch_id;
	u64 failed_roles;
	struct rs_identity identity;
	struct rs_record record;
	struct rs_scrub scrub;
	u64 repaired_sectors;
	DECLARE_BITMAP(suspect, RS_BITMAP_BITS);
	DECLARE_BITMAP(missed, RS_BITMAP_BITS);
	DECLARE_BITMAP(behind, RS_BITMAP_BITS);

	u32 nr_devices;
	u64 instances[RS_MAX_DEVICES];
	u32 errors[RS_MAX_DEVICES][2];
	struct rs_placement placements[RS_MAX_DEVICES];
};

/* Returns a device that another array is using, if there is one, and then adds nothing. */
const struct rs_member *rs_registry_add(struct rs_registration *entry, struct rs_sync *sync);
void rs_registry_remove(struct rs_registration *entry);

/* Whether a write that an array has abandoned may yet land on the device. */
bool rs_registry_is_held_up(const struct rs_member *device);

/* Returns false if the table replaces no other. */
bool rs_registry_inherit(const struct rs_base *base, struct rs_handover *handover);

/* From now on it is this array that later tables inherit from. */
void rs_registry_start(struct rs_registration *entry);

/* So that arrays that run into a shutdown are left clean. */
int rs_registry_init(void);
void rs_registry_exit(void);

#endif
