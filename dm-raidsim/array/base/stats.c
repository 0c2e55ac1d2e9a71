// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/device-mapper.h>
#include <linux/slab.h>

#include "stats.h"

static const char *const op_names[RS_OPS] = {
	[RS_OP_READ] = "read",
	[RS_OP_WRITE] = "write",
	[RS_OP_FLUSH] = "flush",
	[RS_OP_DISCARD] = "discard",
	[RS_OP_WRITE_ZEROES] = "write-zeroes",
};

static const char *const mechanism_names[RS_MECHANISMS] = {
	[RS_COMBINE] = "combine",
	[RS_STRIPE_CACHE_HIT] = "cache-hit",
	[RS_PREFETCH] = "prefetch",
	[RS_MARK] = "mark",
	[RS_SYNC_PAUSE] = "sync-pause",
	[RS_LOG_RECORD] = "log-record",
	[RS_LOG_CHECKPOINT] = "log-checkpoint",
};

/* Counters are numbered as they are printed: requests, methods, two for each member, mechanisms. */
#define FIRST_METHOD RS_OPS
#define FIRST_MEMBER (FIRST_METHOD + RS_METHODS)

static u32 first_mechanism(const struct rs_stats *stats)
{
	return FIRST_MEMBER + 2 * stats->nr_members;
}

static u32 nr_lines(const struct rs_stats *stats)
{
	return first_mechanism(stats) + RS_MECHANISMS;
}

static struct rs_counter __percpu *line_counter(const struct rs_stats *stats, u32 line)
{
	if (line < FIRST_METHOD)
		return stats->requests + line;
	if (line < FIRST_MEMBER)
		return stats->methods + (line - FIRST_METHOD);
	if (line >= first_mechanism(stats))
		return stats->mechanisms + (line - first_mechanism(stats));
	return stats->members[(line - FIRST_MEMBER) % 2] + (line - FIRST_MEMBER) / 2;
}

static struct rs_counter __percpu *new_counters(u32 count)
{
	return __alloc_percpu(count * sizeof(struct rs_counter), __alignof__(struct rs_counter));
}

int rs_stats_init(struct rs_stats *stats, u32 nr_members)
{
	mutex_init(&stats->mutex);
	stats->nr_members = nr_members;
	stats->requests = new_counters(RS_OPS);
	stats->methods = new_counters(RS_METHODS);
	stats->mechanisms = new_counters(RS_MECHANISMS);
	stats->members[RS_OP_READ] = new_counters(nr_members);
	stats->members[RS_OP_WRITE] = new_counters(nr_members);
	stats->baselines = kvcalloc(nr_lines(stats), sizeof(*stats->baselines), GFP_KERNEL);

	if (!stats->requests || !stats->methods || !stats->mechanisms ||
	    !stats->members[RS_OP_READ] || !stats->members[RS_OP_WRITE] || !stats->baselines)
		return -ENOMEM;
	return 0;
}

void rs_stats_destroy(struct rs_stats *stats)
{
	kvfree(stats->baselines);
	free_percpu(stats->members[RS_OP_WRITE]);
	free_percpu(stats->members[RS_OP_READ]);
	free_percpu(stats->mechanisms);
	free_percpu(stats->methods);
	free_percpu(stats->requests);
}

static void sum_cpus(struct rs_counter *sum, struct rs_counter __percpu *counter)
{
	int cpu;

	memset(sum, 0, sizeof(*sum));
	for_each_possible_cpu(cpu) {
		const struct rs_counter *share = per_cpu_ptr(counter, cpu);

		sum->sectors += READ_ONCE(share->sectors);
		sum->errors += READ_ONCE(share->errors);
		sum->total_ns += READ_ONCE(share->total_ns);
		for (u32 i = 0; i < RS_BUCKETS; i++)
			sum->buckets[i] += READ_ONCE(share->buckets[i]);
	}
}

u64 rs_stats_activity(const struct rs_stats *stats)
{
	u64 sectors = 0;
	int cpu;

	for_each_possible_cpu(cpu)
		for (enum rs_op op = RS_OP_READ; op <= RS_OP_WRITE; op++)
			sectors += READ_ONCE(per_cpu_ptr(stats->requests + op, cpu)->sectors);
	return sectors;
}

/* Zeroing another CPU's counters would race with its additions. */
void rs_stats_reset(struct rs_stats *stats)
{
	mutex_lock(&stats->mutex);
	for (u32 line = 0; line < nr_lines(stats); line++)
		sum_cpus(&stats->baselines[line], line_counter(stats, line));
	mutex_unlock(&stats->mutex);
}

void rs_stats_print(struct rs_stats *stats, char *result, unsigned int maxlen)
{
	unsigned int sz = 0;

	mutex_lock(&stats->mutex);
	for (u32 line = 0; line < nr_lines(stats); line++) {
		const struct rs_counter *base = &stats->baselines[line];
		struct rs_counter sum;
		u64 count = 0;

		if (line < FIRST_METHOD)
			DMEMIT("request %s", op_names[line]);
		else if (line < FIRST_MEMBER)
			DMEMIT("method %s", rs_method_names[line - FIRST_METHOD]);
		else if (line >= first_mechanism(stats))
			DMEMIT("mechanism %s", mechanism_names[line - first_mechanism(stats)]);
		else
			DMEMIT("member %u %s", (line - FIRST_MEMBER) / 2,
			       op_names[(line - FIRST_MEMBER) % 2]);

		sum_cpus(&sum, line_counter(stats, line));
		for (u32 i = 0; i < RS_BUCKETS; i++)
			count += sum.buckets[i] - base->buckets[i];
		DMEMIT(" %llu %llu %llu %llu", count, sum.sectors - base->sectors,
		       sum.errors - base->errors, sum.total_ns - base->total_ns);
		for (u32 i = 0; i < RS_BUCKETS; i++)
			DMEMIT("%c%llu", i ? ',' : ' ', sum.buckets[i] - base->buckets[i]);
		DMEMIT("\n");
	}
	mutex_unlock(&stats->mutex);
}
