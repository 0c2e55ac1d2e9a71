// SPDX-License-Identifier: GPL-2.0-or-later
#include <kunit/test.h>

#include "core/raid/hostq.h"
#include "core/random.h"

#define JOBS 16

enum stage {
	FREE,
	QUEUED,
	SENT,
	RESUMED
};

/* The reference keeps no list: it looks through all jobs for the one that is due. */
struct entry {
	struct rs_hostq_job job;
	enum stage stage;
	u32 arrival;
};

static bool goes_before(const struct entry *a, const struct entry *b)
{
	return a->job.urgent != b->job.urgent ? a->job.urgent : a->arrival < b->arrival;
}

static struct entry *naive_next(struct entry *entries, u32 depth)
{
	struct entry *due = NULL;
	bool held = false;
	u32 active = 0;

	for (struct entry *entry = entries; entry < entries + JOBS; entry++) {
		if (entry->stage == RESUMED)
			return entry;
		if (entry->stage == SENT) {
			active++;
			held |= entry->job.holds;
		}
		if (entry->stage == QUEUED && !entry->job.gated &&
		    (!due || goes_before(entry, due)))
			due = entry;
	}
	return held || active >= depth ? NULL : due;
}

static void advance(struct rs_hostq *queue, struct entry *entry, u64 dice, u32 now)
{
	if (entry->stage == FREE) {
		*entry = (struct entry){ .stage = QUEUED, .arrival = now };
		entry->job.urgent = dice % 4 == 0;
		entry->job.gated = (dice >> 2) % 4 == 0;
		entry->job.holds = (dice >> 4) % 4 == 0;
		rs_hostq_add(queue, &entry->job);
	} else if (entry->stage == QUEUED) {
		entry->job.gated = false;
	} else if (entry->stage == SENT && entry->job.holds && dice % 4) {
		rs_hostq_resume(queue, &entry->job);
		entry->stage = RESUMED;
	} else if (entry->stage == SENT) {
		rs_hostq_done(queue, &entry->job);
		entry->stage = FREE;
	}
}

static void jobs_go_in_the_order_of_the_reference(struct kunit *test)
{
	struct rs_random random = { 1 };

	for (u32 depth = 1; depth <= 4; depth++) {
		struct entry entries[JOBS] = {};
		struct rs_hostq queue = {};
		u32 sent = 0;

		for (u32 now = 0; now < 20000; now++) {
			const u64 dice = rs_random_next(&random);
			struct entry *due;

			advance(&queue, &entries[(dice >> 32) % JOBS], dice, now);
			if ((dice >> 16) % 2)
				continue;
			due = naive_next(entries, depth);
			KUNIT_ASSERT_PTR_EQ(test, rs_hostq_next(&queue, depth),
					    due ? &due->job : NULL);
			if (due) {
				due->stage = SENT;
				sent++;
			}
		}
		KUNIT_EXPECT_GT(test, sent, 500);
	}
}

static void nothing_comes_between_a_holders_read_and_write(struct kunit *test)
{
	struct rs_hostq_job holder = { .holds = true }, urgent = { .urgent = true };
	struct rs_hostq queue = {};

	rs_hostq_add(&queue, &holder);
	KUNIT_EXPECT_PTR_EQ(test, rs_hostq_next(&queue, 8), &holder);
	rs_hostq_add(&queue, &urgent);
	KUNIT_EXPECT_NULL(test, rs_hostq_next(&queue, 8));
	rs_hostq_resume(&queue, &holder);
	KUNIT_EXPECT_PTR_EQ(test, rs_hostq_next(&queue, 8), &holder);
	KUNIT_EXPECT_PTR_EQ(test, rs_hostq_next(&queue, 8), &urgent);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(jobs_go_in_the_order_of_the_reference),
	KUNIT_CASE(nothing_comes_between_a_holders_read_and_write),
	{},
};

static struct kunit_suite suite = { .name = "raidsim-hostq", .test_cases = cases };
kunit_test_suite(suite);
