// SPDX-License-Identifier: GPL-2.0-or-later
#include <kunit/test.h>

#include "core/raid/states.h"
#include "core/random.h"

static struct rs_states *new_states(struct kunit *test)
{
	struct rs_states *states = kunit_kzalloc(test, sizeof(*states), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, states);
	return states;
}

static struct rs_span one_row(u64 row)
{
	return (struct rs_span){ row, row + 1 };
}

/* Which of a member's first 64 rows are bad. */
static u64 holes_of(const struct rs_states *states, u32 member)
{
	u64 rows = 0;

	for (u32 row = 0; row < 64; row++)
		if (rs_states_has_bad(states, member, one_row(row)))
			rows |= BIT_ULL(row);
	return rows;
}

static void holes_behave_as_a_set_of_rows(struct kunit *test)
{
	struct rs_states *states = new_states(test);
	struct rs_random random = { 1 };
	u64 sets[3] = {};

	for (u32 round = 0; round < 3000; round++) {
		const u32 member = rs_random_below(&random, ARRAY_SIZE(sets));
		const u64 start = rs_random_below(&random, 56);
		const struct rs_span rows = { start, start + 1 + rs_random_below(&random, 8) };
		const u64 bits = GENMASK_ULL(rows.end - 1, rows.start);
		u32 runs = 0;

		if (rs_random_below(&random, 2)) {
			KUNIT_ASSERT_TRUE(test, rs_states_add_bad(states, member, rows));
			sets[member] |= bits;
		} else {
			KUNIT_ASSERT_EQ(test, rs_states_clear_bad(states, member, rows),
					(sets[member] & bits) != 0);
			sets[member] &= ~bits;
		}
		for (u32 i = 0; i < ARRAY_SIZE(sets); i++) {
			KUNIT_ASSERT_EQ(test, holes_of(states, i), sets[i]);
			runs += hweight64(sets[i] & ~(sets[i] << 1));
		}
		KUNIT_ASSERT_EQ(test, states->nr_bad, runs);
	}
}

static void a_full_states_forgets_no_hole(struct kunit *test)
{
	struct rs_states *states = new_states(test);

	for (u64 i = 0; i < RS_MAX_BAD_RANGES; i++)
		KUNIT_ASSERT_TRUE(
			test, rs_states_add_bad(states, 0, (struct rs_span){ 32 * i, 32 * i + 8 }));
	KUNIT_EXPECT_FALSE(test, rs_states_add_bad(states, 0, one_row(20)));
	KUNIT_EXPECT_FALSE(test, rs_states_clear_bad(states, 0, one_row(4)));
	KUNIT_EXPECT_TRUE(test, rs_states_add_bad(states, 0, one_row(8)));
	KUNIT_EXPECT_EQ(test, holes_of(states, 0), 0xff000001ffULL);
}

static void a_new_device_starts_with_nothing(struct kunit *test)
{
	struct rs_states *states = new_states(test);

	states->roles[1] = (struct rs_role){ .device_id = 5, .generation = 3, .valid_rows = 99 };
	rs_states_add_bad(states, 0, one_row(2));
	rs_states_add_bad(states, 1, one_row(2));
	rs_states_assign(states, 1, 6);
	KUNIT_EXPECT_EQ(test, states->roles[1].device_id, 6);
	KUNIT_EXPECT_GT(test, states->roles[1].generation, 3);
	KUNIT_EXPECT_EQ(test, states->roles[1].valid_rows, 0);
	KUNIT_EXPECT_EQ(test, holes_of(states, 0), 4);
	KUNIT_EXPECT_EQ(test, holes_of(states, 1), 0);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(holes_behave_as_a_set_of_rows),
	KUNIT_CASE(a_full_states_forgets_no_hole),
	KUNIT_CASE(a_new_device_starts_with_nothing),
	{},
};

static struct kunit_suite suite = { .name = "raidsim-states", .test_cases = cases };
kunit_test_suite(suite);
