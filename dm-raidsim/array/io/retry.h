/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Makes up for a piece's reads that went wrong on the members in @failed.  For the repair worker. */
#ifndef RS_ARRAY_RETRY_H
#define RS_ARRAY_RETRY_H

#include "workspace.h"

bool rs_retry_read(struct rs_cursor cursor, struct rs_span sectors, u64 failed);

/* Fills the old strips of @failed.  Returns the members for which that could not be done. */
u64 rs_retry_pre_reads(struct rs_workspace *space, u64 failed, u64 id);

#endif
