// SPDX-License-Identifier: GPL-2.0-or-later
#include "naive.h"

#define ROUNDS 400

/* As many stripes as members, as the literature draws them: a digit is a column. */
static void check_pictures(struct kunit *test, enum rs_level level, u32 members,
			   const char *const pictures[RS_LAYOUTS])
{
	for (u32 layout = 0; layout < RS_LAYOUTS; layout++) {
		const struct rs_geometry geo = geometry_of(test, level, layout, members, 80);
		char drawn[32];

		memset(drawn, ' ', sizeof(drawn));
		drawn[members * (members + 1) - 1] = '\0';
		for (u32 stripe = 0; stripe < members; stripe++) {
			char *line = drawn + (members + 1) * stripe;

			for (u64 rest = rs_parity_members(&geo, stripe); rest;)
				line[rs_pop_member(&rest)] = 'Q';
			line[rs_parity_member(&geo, stripe)] = 'P';
			for (u32 column = 0; column < geo.columns; column++)
				line[__ffs64(rs_column_members(&geo, stripe, column))] =
					'0' + column;
		}
		KUNIT_EXPECT_STREQ(test, &drawn[0], pictures[layout]);
	}
}

static void level_5_matches_the_pictures(struct kunit *test)
{
	static const char *const pictures[RS_LAYOUTS] = {
		[RS_LEFT_SYMMETRIC] = "012P 12P0 2P01 P012",
		[RS_LEFT_ASYMMETRIC] = "012P 01P2 0P12 P012",
		[RS_RIGHT_SYMMETRIC] = "P012 2P01 12P0 012P",
		[RS_RIGHT_ASYMMETRIC] = "P012 0P12 01P2 012P",
	};

	check_pictures(test, RS_LEVEL_5, 4, pictures);
}

static void level_6_matches_the_pictures(struct kunit *test)
{
	static const char *const pictures[RS_LAYOUTS] = {
		[RS_LEFT_SYMMETRIC] = "Q012P 012PQ 12PQ0 2PQ01 PQ012",
		[RS_LEFT_ASYMMETRIC] = "Q012P 012PQ 01PQ2 0PQ12 PQ012",
		[RS_RIGHT_SYMMETRIC] = "PQ012 2PQ01 12PQ0 012PQ Q012P",
		[RS_RIGHT_ASYMMETRIC] = "PQ012 0PQ12 01PQ2 012PQ Q012P",
	};

	check_pictures(test, RS_LEVEL_6, 5, pictures);
}

static void a_sector_maps_there_and_back(struct kunit *test)
{
	struct rs_random random = { 1 };

	for (u32 round = 0; round < 10 * ROUNDS; round++) {
		const struct rs_geometry geo = random_geometry(test, &random, round % RS_LEVELS);
		const u64 sector = random_span(&random, &geo, 1).start;
		const struct rs_place at = rs_locate(&geo, sector);
		u64 row, members = naive_place(&geo, sector, &row);

		KUNIT_ASSERT_EQ(test, at.row, row);
		KUNIT_ASSERT_EQ(test, rs_column_members(&geo, at.stripe, at.column), members);
		while (members)
			KUNIT_ASSERT_EQ(test, rs_row_sector(&geo, rs_pop_member(&members), row),
					sector);
	}
}

static void touched_members_and_rows_are_exact(struct kunit *test)
{
	struct rs_random random = { 2 };

	for (u32 round = 0; round < 4 * ROUNDS; round++) {
		const struct rs_geometry geo = random_geometry(test, &random, round % RS_LEVELS);
		const struct rs_span sectors = random_span(&random, &geo, 3);
		struct rs_span rows = { U64_MAX, 0 };
		u64 members = 0, row;

		for (u64 sector = sectors.start; sector < sectors.end; sector++) {
			members |= naive_place(&geo, sector, &row);
			rows.start = min(rows.start, row);
			rows.end = max(rows.end, row + 1);
		}
		KUNIT_ASSERT_EQ(test, rs_touched_members(&geo, sectors), members);
		KUNIT_ASSERT_EQ(test, rs_touched_rows(&geo, sectors).start, rows.start);
		KUNIT_ASSERT_EQ(test, rs_touched_rows(&geo, sectors).end, rows.end);
	}
}

static void check_extents(struct kunit *test, const struct rs_geometry *geo, struct rs_span sectors,
			  u32 member)
{
	struct rs_span extent = {}, through = {}, all = {};
	u64 row;

	for (u64 sector = sectors.start; sector < sectors.end; sector++) {
		if (!(naive_place(geo, sector, &row) & BIT_ULL(member)))
			continue;
		if (!all.end || row != all.end) {
			KUNIT_ASSERT_EQ(test, extent.end, all.end);
			KUNIT_ASSERT_TRUE(test, rs_next_extent(geo, sectors, member, &extent));
			KUNIT_ASSERT_EQ(test, extent.start, row);
		}
		all = (struct rs_span){ all.end ? all.start : row, row + 1 };
	}
	KUNIT_ASSERT_EQ(test, extent.end, all.end);
	KUNIT_ASSERT_FALSE(test, rs_next_extent(geo, sectors, member, &extent));

	if (all.end) {
		KUNIT_ASSERT_TRUE(test, rs_next_extent_through(geo, sectors, member, &through));
		KUNIT_ASSERT_MEMEQ(test, &through, &all, sizeof(all));
	}
	KUNIT_ASSERT_FALSE(test, rs_next_extent_through(geo, sectors, member, &through));
}

static void extents_are_the_longest_runs_of_rows(struct kunit *test)
{
	struct rs_random random = { 3 };

	for (u32 round = 0; round < 4 * ROUNDS; round++) {
		const enum rs_level level =
			round % 2 ? random_parity_level(&random) : round / 2 % RS_LEVELS;
		const struct rs_geometry geo = random_geometry(test, &random, level);
		const struct rs_span sectors = random_span(&random, &geo, geo.members > 8 ? 3 : 20);

		check_extents(test, &geo, sectors, rs_random_below(&random, geo.members));
	}
}

static void an_array_survives_while_each_sector_can_be_had(struct kunit *test)
{
	for (u32 level = 0; level < RS_LEVELS; level++) {
		const struct rs_geometry geo = geometry_of(test, level, 0, 6, 8);

		for (u64 lost = 0; lost <= geo.everyone; lost++) {
			bool whole = true;
			u64 row;

			for (u32 sector = 0; sector < geo.stripe_sectors; sector += 8)
				whole &= (naive_place(&geo, sector, &row) & ~lost) != 0;
			if (level == RS_LEVEL_5)
				whole = hweight64(lost) <= 1;
			if (level == RS_LEVEL_6)
				whole = hweight64(lost) <= 2;
			KUNIT_ASSERT_EQ(test, rs_survives(&geo, lost), whole);
		}
	}
}

static void members_have_room_for_every_sector(struct kunit *test)
{
	struct rs_random random = { 4 };

	for (u32 round = 0; round < ROUNDS; round++) {
		const struct rs_geometry geo = random_geometry(test, &random, round % RS_LEVELS);
		const u64 sectors = random_span(&random, &geo, 1).end;
		const u64 rows = rs_member_rows(&geo, sectors);
		u64 last_row;

		naive_place(&geo, sectors - 1, &last_row);
		KUNIT_ASSERT_LT(test, last_row, rows);
		KUNIT_ASSERT_LE(test, rows - last_row, geo.unit_sectors);
		KUNIT_ASSERT_LE(test, rs_member_rows(&geo, rs_array_sectors(&geo, rows)), rows);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(level_5_matches_the_pictures),
	KUNIT_CASE(level_6_matches_the_pictures),
	KUNIT_CASE(a_sector_maps_there_and_back),
	KUNIT_CASE(touched_members_and_rows_are_exact),
	KUNIT_CASE(extents_are_the_longest_runs_of_rows),
	KUNIT_CASE(an_array_survives_while_each_sector_can_be_had),
	KUNIT_CASE(members_have_room_for_every_sector),
	{},
};

static struct kunit_suite suite = { .name = "raidsim-layout", .test_cases = cases };
kunit_test_suite(suite);
