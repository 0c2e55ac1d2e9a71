/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One device's metadata, read or written while the caller waits and the counters do not look. */
#ifndef RS_ARRAY_LABEL_H
#define RS_ARRAY_LABEL_H

#include "array/member/members.h"

struct rs_label {
	enum rs_super_verdict verdict;
	bool unreadable; /* it gave errors, and no valid superblock */
	struct rs_super super;
};

u32 rs_label_checksum(const void *data, size_t bytes);

/* These use the member's super_page and, for the second copy, @scratch. */
void rs_label_read(struct rs_member *member, struct page *scratch, struct rs_label *label);
/* Returns NULL on error. */
const __le64 *rs_label_read_bitmap(struct rs_member *member, sector_t sector);

void rs_label_encode(struct rs_member *member, const struct rs_identity *identity, u32 role,
		     const struct rs_states *states);

/* Writes both copies of what was encoded. */
int rs_label_write(struct rs_member *member);

#endif
