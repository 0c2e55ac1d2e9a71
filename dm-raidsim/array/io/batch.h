/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Collects the requests that are served in pieces, and merges and cuts them. */
#ifndef RS_ARRAY_BATCH_H
#define RS_ARRAY_BATCH_H

#include "request.h"

/* One for each CPU. */
struct rs_batch {
	struct llist_head requests; /* newest first; whoever adds the first queues the work */
	struct work_struct work;
};

int rs_batches_init(struct rs_io *io);

/* Called from .map. */
void rs_batch_add(struct rs_request *request);

/* Works in any context.  @failed_reads are members that need not be tried again. */
void rs_batch_retry(struct rs_request *request, u64 failed_reads);

#endif
