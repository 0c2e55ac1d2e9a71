/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A stream of requests: the generator is one, and a block trace can be another. */
#ifndef WORKLOAD_SOURCE_H
#define WORKLOAD_SOURCE_H

#include "core/types.h"

struct source_request {
	u64 arrival_ns; /* from the start of the run; means nothing to a closed load */
	u64 offset_bytes;
	u64 bytes; /* 0 for a flush, which a source gives only if asked to */
	u64 measured_ns; /* what it took when it was recorded, or 0 */
	bool write;
};

/* Embed this, and find the rest with container_of(). */
struct source {
	/* Returns 1 and a request, 0 at the end, or an error that it has reported. */
	int (*next)(struct source *source, struct source_request *request);
};

#endif
