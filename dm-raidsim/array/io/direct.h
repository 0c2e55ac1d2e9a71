/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Requests that go straight to the members, on the caller's own pages: healthy
 * reads, writes at the levels without parity, flushes, discards and zeroes.
 */
#ifndef RS_ARRAY_DIRECT_H
#define RS_ARRAY_DIRECT_H

#include "request.h"

/* Called from .map, and ends the bio. */
void rs_direct_start(struct rs_request *request);

static inline u64 rs_direct_idle_members(const struct rs_io *io, u64 members)
{
	u64 idle = 0;

	while (members) {
		const u32 index = rs_pop_member(&members);

		if (!atomic_read(&io->members->busy[index]))
			idle |= BIT_ULL(index);
	}
	return idle;
}

#endif
