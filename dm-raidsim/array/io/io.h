/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the requests of one array share. */
#ifndef RS_ARRAY_IO_H
#define RS_ARRAY_IO_H

#include <linux/mempool.h>

#include "array/base/pages.h"
#include "array/metadata/log.h"
#include "array/recovery/sync_buffer.h"
#include "core/raid/stream.h"

/* Nothing here needs a lock from its users. */
struct rs_io {
	struct rs_base *base;
	struct rs_members *members;
	struct rs_metadata *meta;
	struct rs_log *log;

	atomic_t requests; /* in the array, and not merely remapped */
	wait_queue_head_t room; /* for another */
	bool zeroing_refused; /* so discards are ignored */

	struct rs_batch __percpu *batches;
	struct rs_streams streams;
	mempool_t pieces;
	struct rs_pages pages;
	struct page *sink; /* takes the parity that read_through passes over */
	struct rs_sync_buffer repair_buffer; /* owned by the repair worker */
};

#endif
