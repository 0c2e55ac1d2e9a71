/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The dies of a flash drive, which each read or program one page at a time.  A read
 * goes to the dies that its address picks.  Writes are packed into pages, which go
 * to the dies by turns.
 */
#ifndef RS_CORE_FLASH_H
#define RS_CORE_FLASH_H

#include "access.h"

/* All zeroes is an idle drive with all its spare blocks erased. */
struct rs_flash {
	u32 next_die; /* takes the page that is being packed */
	u32 packed_sectors;
	u64 used_sectors; /* of the erased blocks, by random writes */
	u64 programmed_ns; /* when every write so far is in flash */
	u64 free_ns[RS_MODEL_MAX_DIES];
};

/* Both return when the dies are done, and raise the access's busy_ns to their mean load. */
u64 rs_flash_read(struct rs_flash *flash, const struct rs_model *model,
		  struct rs_drive_access *read, u64 now_ns);
u64 rs_flash_program(struct rs_flash *flash, const struct rs_model *model,
		     struct rs_drive_access *write, bool sequential, u64 now_ns);

#endif
