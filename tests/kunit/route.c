// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/raid/route.h"
#include "naive.h"

#define ROUNDS 1500

/* It is too large for the stack. */
static struct rs_balance *new_balance(struct kunit *test, enum rs_read_policy policy)
{
	struct rs_balance *balance = kunit_kzalloc(test, sizeof(*balance), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, balance);
	balance->policy = policy;
	return balance;
}

/* The members that a route sends to for a sector, of those that hold it. */
static u64 servers(const struct rs_route *route, const struct rs_geometry *geo, u64 sector)
{
	u64 row, found = 0, rest = naive_place(geo, sector, &row) & (route->front | route->back);

	while (rest) {
		const u32 member = rs_pop_member(&rest);

		if (span_holds(rs_route_share(route, member), sector))
			found |= BIT_ULL(member);
	}
	return found;
}

static void each_sector_is_read_once_from_a_readable_member(struct kunit *test)
{
	struct rs_random random = { 1 };
	struct rs_balance *balance = new_balance(test, RS_READ_NEAREST);

	for (u32 round = 0; round < ROUNDS; round++) {
		const struct rs_geometry geo = random_geometry(test, &random, round % RS_LEVELS);
		struct rs_route route = { .sectors = random_span(&random, &geo, 3) };
		const u64 idle = rs_random_next(&random);
		u64 row, readable = geo.everyone;
		bool routed, possible = true;

		for (u32 losses = rs_random_below(&random, 4); losses; losses--)
			readable &= ~BIT_ULL(rs_random_below(&random, geo.members));
		balance->policy = rs_random_below(&random, RS_READ_POLICIES);
		routed = rs_route_read(&route, &geo, readable, idle, round % 7 ? balance : NULL);

		for (u64 sector = route.sectors.start; sector < route.sectors.end; sector++) {
			possible &= (naive_place(&geo, sector, &row) & readable) != 0;
			if (routed)
				KUNIT_ASSERT_EQ(test, hweight64(servers(&route, &geo, sector)), 1);
		}
		KUNIT_ASSERT_EQ(test, routed, possible);
		if (routed)
			KUNIT_ASSERT_EQ(test, (route.front | route.back) & ~readable, 0);
	}
}

static void each_sector_is_written_to_every_copy_present(struct kunit *test)
{
	struct rs_random random = { 2 };
	struct rs_balance *balance = new_balance(test, RS_READ_NEAREST);

	for (u32 round = 0; round < ROUNDS; round++) {
		const struct rs_geometry geo = random_geometry(test, &random, round % RS_LEVEL_5);
		struct rs_route route = { .sectors = random_span(&random, &geo, 3) };
		const u64 present = geo.everyone & ~BIT_ULL(rs_random_below(&random, 12));
		u64 row;

		rs_route_write(&route, &geo, present, balance);
		for (u64 sector = route.sectors.start; sector < route.sectors.end; sector++)
			KUNIT_ASSERT_EQ(test, servers(&route, &geo, sector),
					naive_place(&geo, sector, &row) & present);
	}
}

static void nearest_takes_an_idle_copy_and_then_the_nearest_head(struct kunit *test)
{
	struct rs_balance balance = { .policy = RS_READ_NEAREST, .head_row = { 0, 1000, 2000 } };

	KUNIT_EXPECT_EQ(test, rs_pick_copy(&balance, 7, 7, (struct rs_span){ 1400, 1408 }), 1);
	KUNIT_EXPECT_EQ(test, rs_pick_copy(&balance, 7, 0, (struct rs_span){ 1700, 1708 }), 1);
	KUNIT_EXPECT_EQ(test, rs_pick_copy(&balance, 7, 5, (struct rs_span){ 1708, 1716 }), 2);
	KUNIT_EXPECT_EQ(test, rs_pick_copy(&balance, 3, 4, (struct rs_span){ 8, 16 }), 0);
}

static void round_robin_shares_reads_evenly(struct kunit *test)
{
	struct rs_balance balance = { .policy = RS_READ_ROUND_ROBIN };
	u32 reads[4] = {};

	for (u32 i = 0; i < 30; i++)
		reads[rs_pick_copy(&balance, 0xd, 1, (struct rs_span){ 0, 8 })]++;
	KUNIT_EXPECT_TRUE(test, reads[0] == 10 && reads[2] == 10 && reads[3] == 10);
}

static void split_reads_half_of_the_units_from_each_side(struct kunit *test)
{
	const struct rs_geometry geo = geometry_of(test, RS_LEVEL_01, 0, 4, 8);
	struct rs_balance *balance = new_balance(test, RS_READ_SPLIT);

	for (u64 units = 1; units <= 14; units++) {
		struct rs_route route = { .sectors = { 24, 24 + 8 * units } };
		u64 first_side = 0;

		KUNIT_ASSERT_TRUE(test, rs_route_read(&route, &geo, geo.everyone, 0, balance));
		for (u64 sector = route.sectors.start; sector < route.sectors.end; sector += 8)
			first_side += (servers(&route, &geo, sector) & 3) != 0;
		KUNIT_EXPECT_TRUE(test, first_side == units / 2 || first_side == (units + 1) / 2);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(each_sector_is_read_once_from_a_readable_member),
	KUNIT_CASE(each_sector_is_written_to_every_copy_present),
	KUNIT_CASE(nearest_takes_an_idle_copy_and_then_the_nearest_head),
	KUNIT_CASE(round_robin_shares_reads_evenly),
	KUNIT_CASE(split_reads_half_of_the_units_from_each_side),
	{},
};

static struct kunit_suite suite = { .name = "raidsim-route", .test_cases = cases };
kunit_test_suite(suite);
