/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Gets from the other members what one cannot read, and writes it back.
 * Everything here sleeps, and needs a lock on the rows.
 */
#ifndef RS_ARRAY_REPAIR_H
#define RS_ARRAY_REPAIR_H

#include "workspace.h"

/* Works out a member's @rows from its peers.  Returns the strip that has them, or -1. */
int rs_repair_derive(struct rs_sheet *sheet, u32 index, struct rs_span rows);

/* Derives them into the member's own strip, and rewrites them. */
bool rs_repair_mend(struct rs_sheet *sheet, u32 index, struct rs_span rows);

/* Read errors drop no member that the array needs, but a dead one fails this flush too. */
void rs_repair_probe(struct rs_sheet *sheet);

/* For the repair worker.  @failed are the members whose reads went wrong. */
bool rs_repair_read(struct rs_cursor cursor, struct rs_span sectors, u64 failed);

/* Fills the old strips of @failed.  Returns the members for which that could not be done. */
u64 rs_repair_pre_reads(struct rs_workspace *space, u64 failed, u64 id);

#endif
