/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Counters and latency histograms, always on.  Each CPU has its own. */
#ifndef RS_ARRAY_STATS_H
#define RS_ARRAY_STATS_H

#include <linux/bio.h>
#include <linux/mutex.h>
#include <linux/percpu.h>
#include <linux/timekeeping.h>

#include "event.h"

/* The number of events is the sum of the buckets. */
struct rs_counter {
	u64 sectors;
	u64 errors;
	u64 total_ns;
	u64 buckets[RS_BUCKETS];
};

/* Together these would exceed the largest per-CPU allocation. */
struct rs_stats {
	struct rs_counter __percpu *requests; /* by enum rs_op */
	struct rs_counter __percpu *methods;
	struct rs_counter __percpu *mechanisms;
	struct rs_counter __percpu *members[RS_OP_WRITE + 1]; /* by direction, then by index */
	struct mutex mutex; /* guards baselines */
	struct rs_counter *baselines; /* their sums at the last reset */
	u32 nr_members;
};

static inline enum rs_op rs_bio_op(const struct bio *bio)
{
	if (!bio->bi_iter.bi_size)
		return RS_OP_FLUSH;

	switch (bio_op(bio)) {
	case REQ_OP_READ:
		return RS_OP_READ;
	case REQ_OP_DISCARD:
		return RS_OP_DISCARD;
	case REQ_OP_WRITE_ZEROES:
		return RS_OP_WRITE_ZEROES;
	default:
		return RS_OP_WRITE;
	}
}

/* The benchmark defines RS_NO_COUNTERS, to learn what they cost. */
static inline u64 rs_clock_ns(void)
{
	return __is_defined(RS_NO_COUNTERS) ? 0 : ktime_get_ns();
}

/* Counts @count events of @latency_ns each, and of @sectors in all. */
static __always_inline void rs_counter_add(struct rs_counter __percpu *counter, u64 count,
					   u64 sectors, u64 latency_ns, bool error)
{
	const u32 bucket = min_t(u32, fls64(latency_ns >> RS_BUCKET_SHIFT), RS_BUCKETS - 1);

	if (__is_defined(RS_NO_COUNTERS))
		return;
	this_cpu_add(counter->buckets[bucket], count);
	this_cpu_add(counter->sectors, sectors);
	this_cpu_add(counter->total_ns, count * latency_ns);
	if (unlikely(error))
		this_cpu_add(counter->errors, count);
}

int rs_stats_init(struct rs_stats *stats, u32 nr_members);
void rs_stats_destroy(struct rs_stats *stats);
void rs_stats_reset(struct rs_stats *stats);
/* Changes whenever a read or a write ends. */
u64 rs_stats_activity(const struct rs_stats *stats);
void rs_stats_print(struct rs_stats *stats, char *result, unsigned int maxlen);

#endif
