/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One device's metadata, read or written while the caller waits and the counters do not look. */
#ifndef RS_ARRAY_LABEL_H
#define RS_ARRAY_LABEL_H

#include "array.h"

struct rs_label {
	enum rs_super_verdict verdict;
	bool unreadable; /* it gave errors, and no valid superblock */
	struct rs_super super;
};

/* These use the member's super_page and, for the second copy, the bitmap's page. */
void rs_label_read(struct rs_array *array, struct rs_member *member, struct rs_label *label);
/* Returns NULL on error. */
const __le64 *rs_label_read_bitmap(struct rs_member *member);

void rs_label_encode(const struct rs_array *array, struct rs_member *member, u32 role,
		     const struct rs_ledger *ledger);

/* Writes both copies of what was encoded. */
int rs_label_write(struct rs_member *member);

#endif
