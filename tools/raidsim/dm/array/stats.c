// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/stats.h"

#include <stdlib.h>

#include "dm/mapper.h"
#include "util/alloc.h"
#include "util/text.h"

#define COUNTER_WORDS 5
#define LINE_WORDS_MAX (3 + COUNTER_WORDS)

const char *const stats_request_names[STATS_REQUESTS] = {
	"read", "write", "flush", "discard", "write-zeroes",
};

const char *const stats_mechanism_names[RS_MECHANISMS] = {
	"combine", "cache-hit", "prefetch", "mark", "sync-pause", "log-record", "log-checkpoint",
};

static void parse_counter(char *const words[COUNTER_WORDS], struct stats_counter *counter)
{
	char *buckets = words[4];

	counter->count = strtoull(words[0], NULL, 10);
	counter->sectors = strtoull(words[1], NULL, 10);
	counter->errors = strtoull(words[2], NULL, 10);
	counter->total_ns = strtoull(words[3], NULL, 10);
	for (unsigned int i = 0; i < STATS_BUCKETS && buckets; i++)
		counter->buckets[i] = strtoull(strsep(&buckets, ","), NULL, 10);
}

/* NULL for a line that a later version added. */
static struct stats_counter *find_counter(struct stats *stats, char *const words[])
{
	unsigned long member;
	int index;

	if (!strcmp(words[0], "request")) {
		index = text_find(words[1], stats_request_names, STATS_REQUESTS);
		return index < 0 ? NULL : &stats->requests[index];
	}
	if (!strcmp(words[0], "method")) {
		index = text_find(words[1], rs_method_names, RS_METHODS);
		return index < 0 ? NULL : &stats->methods[index];
	}
	if (!strcmp(words[0], "mechanism")) {
		index = text_find(words[1], stats_mechanism_names, RS_MECHANISMS);
		return index < 0 ? NULL : &stats->mechanisms[index];
	}
	member = strtoul(words[1], NULL, 10);
	index = text_find(words[2], stats_request_names, STATS_WRITE + 1);
	if (strcmp(words[0], "member") != 0 || member >= RS_MAX_MEMBERS || index < 0)
		return NULL;
	stats->nr_members = max(stats->nr_members, (unsigned int)member + 1);
	return &stats->members[member][index];
}

/* Parses the reply to the message "stats", which it cuts up. */
static int stats_parse(char *reply, struct stats *stats)
{
	memset(stats, 0, sizeof(*stats));
	while (reply && *reply) {
		char *words[LINE_WORDS_MAX];
		const unsigned int count = text_split(strsep(&reply, "\n"), words, LINE_WORDS_MAX);
		const unsigned int key_words = count && !strcmp(words[0], "member") ? 3 : 2;
		struct stats_counter *counter;

		if (count < key_words + COUNTER_WORDS)
			return error_report(
				"cannot read the counters; is the module newer than this tool?");
		counter = find_counter(stats, words);
		if (counter)
			parse_counter(words + key_words, counter);
	}
	return 0;
}

int stats_read(const char *array, struct stats *stats)
{
	__autofree char *reply = NULL;

	return mapper_message(mapper_name(array), &reply, "stats") ?: stats_parse(reply, stats);
}

int stats_reset(const char *array)
{
	return mapper_message(mapper_name(array), NULL, "stats reset");
}

static void subtract(struct stats_counter *counter, const struct stats_counter *earlier)
{
	bool restarted = counter->count < earlier->count || counter->sectors < earlier->sectors ||
			 counter->errors < earlier->errors || counter->total_ns < earlier->total_ns;

	for (unsigned int i = 0; i < STATS_BUCKETS; i++)
		restarted |= counter->buckets[i] < earlier->buckets[i];
	if (restarted)
		return;
	counter->count -= earlier->count;
	counter->sectors -= earlier->sectors;
	counter->errors -= earlier->errors;
	counter->total_ns -= earlier->total_ns;
	for (unsigned int i = 0; i < STATS_BUCKETS; i++)
		counter->buckets[i] -= earlier->buckets[i];
}

void stats_subtract(struct stats *stats, const struct stats *earlier)
{
	for (unsigned int i = 0; i < STATS_REQUESTS; i++)
		subtract(&stats->requests[i], &earlier->requests[i]);
	for (unsigned int i = 0; i < RS_METHODS; i++)
		subtract(&stats->methods[i], &earlier->methods[i]);
	for (unsigned int i = 0; i < stats->nr_members; i++) {
		subtract(&stats->members[i][STATS_READ], &earlier->members[i][STATS_READ]);
		subtract(&stats->members[i][STATS_WRITE], &earlier->members[i][STATS_WRITE]);
	}
}

u64 stats_quantile_bound_ns(const struct stats_counter *counter, double share)
{
	u64 samples = 0, below = 0;

	for (unsigned int i = 0; i < STATS_BUCKETS; i++)
		samples += counter->buckets[i];
	for (unsigned int i = 0; i < STATS_BUCKETS; i++) {
		below += counter->buckets[i];
		if (below && (double)below >= share * (double)samples)
			return stats_bucket_bound_ns(i);
	}
	return 0;
}
