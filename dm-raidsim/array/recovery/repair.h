/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Gets from the other members what one cannot read, and writes it back.
 * Everything here sleeps, and needs a lock on the rows.
 */
#ifndef RS_ARRAY_REPAIR_H
#define RS_ARRAY_REPAIR_H

#include "sync_buffer.h"

/* With parity: fills every member's strip, and does not read @unknown to do so. */
bool rs_repair_solve(struct rs_sync_buffer *buffer, u64 unknown, struct rs_span rows);

/* Works out a member's @rows from its peers.  Returns the strip that has them, or -1. */
int rs_repair_derive(struct rs_sync_buffer *buffer, u32 index, struct rs_span rows);

/* Derives them into the member's own strip, and rewrites them. */
bool rs_repair_mend(struct rs_sync_buffer *buffer, u32 index, struct rs_span rows);

/* Read errors drop no member that the array needs, but a dead one fails this flush too. */
void rs_repair_probe(struct rs_sync_buffer *buffer);

/* Fills a member's strip, block by block if need be, from its peers or else from itself. */
bool rs_repair_recover(struct rs_sync_buffer *buffer, u32 index, struct rs_span rows);

/* Returns the strip that has the @rows of the column on @copies, or -1. */
int rs_repair_read_column(struct rs_sync_buffer *buffer, u64 copies, u64 failed,
			  struct rs_span rows);

#endif
