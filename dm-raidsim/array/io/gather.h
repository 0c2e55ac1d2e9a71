/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Makes a member's extent into a bio over the pages of a direct request. */
#ifndef RS_ARRAY_GATHER_H
#define RS_ARRAY_GATHER_H

#include "cursor.h"

/* One bio, unless the extent has more fragments than a bio can hold. */
void rs_gather_send(struct rs_cursor *cursor, struct rs_member *member, struct rs_span rows);

/* Sends a contiguous part of a request, which starts at the member's @row. */
void rs_gather_send_part(struct rs_request *request, struct bvec_iter iter,
			 struct rs_member *member, u64 row);

#endif
