/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A bio holds 256 runs of memory, so direct I/O from scattered pages is cut at
 * 1 MiB.  From huge pages a request of any size stays whole.
 */
#ifndef EXPERIMENT_POINT_HUGEPAGES_H
#define EXPERIMENT_POINT_HUGEPAGES_H

#include <sys/types.h>

#include "core/types.h"

struct hugepages {
	u64 page_bytes;
	u64 old_limit;
	pid_t watchdog;
};

bool hugepages_needed(u64 request_bytes);

/*
 * Lets the kernel hand out @bytes more in huge pages on demand, until
 * hugepages_revoke() or the tool's exit.  No memory is set aside.
 */
int hugepages_allow(struct hugepages *pages, u64 bytes);
void hugepages_revoke(void *context);

#endif
