/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An array's counters and latency histograms. */
#ifndef RAIDSIM_DM_ARRAY_STATS_H
#define RAIDSIM_DM_ARRAY_STATS_H

#include "array/base/event.h"

#define STATS_BUCKETS 32

enum stats_request {
	STATS_READ,
	STATS_WRITE,
	STATS_FLUSH,
	STATS_DISCARD,
	STATS_WRITE_ZEROES,
	STATS_REQUESTS
};

extern const char *const stats_request_names[STATS_REQUESTS];
extern const char *const stats_mechanism_names[RS_MECHANISMS];

struct stats_counter {
	u64 count, sectors, errors, total_ns;
	u64 buckets[STATS_BUCKETS];
};

struct stats {
	struct stats_counter requests[STATS_REQUESTS];
	struct stats_counter methods[RS_METHODS]; /* count is of stripes */
	struct stats_counter members[RS_MAX_MEMBERS][2]; /* STATS_READ and STATS_WRITE */
	struct stats_counter mechanisms[RS_MECHANISMS];
	unsigned int nr_members;
};

int stats_read(const char *array, struct stats *stats);
int stats_reset(const char *array);

/* Leaves what happened since @earlier.  A counter that was restarted meanwhile is kept whole. */
void stats_subtract(struct stats *stats, const struct stats *earlier);

/* Latencies in a bucket are below this, and not below the bound of the one before. */
static inline u64 stats_bucket_bound_ns(unsigned int bucket)
{
	return 1024ULL << bucket;
}

/* The bound of the bucket that holds the quantile @share, or 0 with no samples. */
u64 stats_quantile_bound_ns(const struct stats_counter *counter, double share);

#endif
