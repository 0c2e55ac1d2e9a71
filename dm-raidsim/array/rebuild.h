/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One step of a rebuild. */
#ifndef RS_ARRAY_REBUILD_H
#define RS_ARRAY_REBUILD_H

#include "array.h"

/*
 * Writes a member's @rows from its peers, and records as holes those that they
 * cannot give.  It may stop early, and then shortens @rows.
 */
enum rs_step_result rs_rebuild(struct rs_sync *sync, struct rs_member *member,
			       struct rs_span *rows);

#endif
