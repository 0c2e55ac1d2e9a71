/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The raidsim-disk table line, after the target's name:
 *
 *	<device> <offset> [<#words> <option>... [fault <fault words>]...]
 *
 * An option is seed <number>, shelf <name> <slot>, cache <size>|off, or a parameter
 * of the model and its value.
 */
#ifndef RS_CORE_DRIVE_TABLE_H
#define RS_CORE_DRIVE_TABLE_H

#include "fault.h"
#include "shelf.h"

#define RS_DISK_DEFAULT_SEED 1
#define RS_SHELF_NAME_SIZE 128

struct rs_words {
	unsigned int count;
	char *const *next;
	const char *culprit; /* after a refusal: the word at fault, or "" */
};

struct rs_disk_table {
	u64 offset;
	u64 seed;
	u64 cache_bytes; /* or 0 */
	bool cache_off; /* the model's write cache only sets the timing, and holds no data */
	char shelf[RS_SHELF_NAME_SIZE]; /* or empty */
	u32 slot;
	bool modelled;
	struct rs_model given; /* as the table has it */
	struct rs_model model; /* finished */
};

/*
 * Both return NULL, or what is wrong.  The first takes the words from the device up
 * to the faults, for a target of @sectors.  Call the second while any are left.
 */
const char *rs_disk_table_parse(struct rs_disk_table *table, u64 sectors, struct rs_words *words);
const char *rs_disk_table_next_fault(struct rs_fault *fault, struct rs_words *words);

#endif
