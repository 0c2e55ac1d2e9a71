// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/raid/table.h"
#include "core/random.h"
#include "words.h"

static const char *parse(struct kunit *test, struct rs_table *table, const char *line)
{
	const struct words *words = split_words(test, line);

	return rs_table_parse(table, words->count, (const char *const *)words->word);
}

static void every_word_is_understood(struct kunit *test)
{
	struct rs_table table;

	KUNIT_ASSERT_NULL(
		test,
		parse(test, &table,
		      "5 80 3 a - c 16 layout right-asymmetric write_policy rmw write_copy off sync_rate 50M spare s spare t rebuild 2 format force"));
	KUNIT_EXPECT_EQ(test, table.geo.layout, RS_RIGHT_ASYMMETRIC);
	KUNIT_EXPECT_EQ(test, table.geo.stripe_sectors, 160);
	KUNIT_EXPECT_NULL(test, table.members[1]);
	KUNIT_EXPECT_STREQ(test, table.members[2], "c");
	KUNIT_EXPECT_EQ(test, table.value[RS_OPT_WRITE_POLICY], RS_WRITE_RMW);
	KUNIT_EXPECT_EQ(test, table.value[RS_OPT_WRITE_COPY], 0);
	KUNIT_EXPECT_EQ(test, table.value[RS_OPT_SYNC_RATE], 50 << 20);
	KUNIT_EXPECT_EQ(test, table.nr_spares, 2);
	KUNIT_EXPECT_STREQ(test, table.spares[1], "t");
	KUNIT_EXPECT_EQ(test, table.rebuild, 4);
	KUNIT_EXPECT_TRUE(test, table.value[RS_OPT_FORMAT] && table.value[RS_OPT_FORCE]);
}

static void defaults_are_the_manuals(struct kunit *test)
{
	static const u64 defaults[RS_OPTIONS] = {
		[RS_OPT_WRITE_COPY] = true,    [RS_OPT_WRITE_MERGE] = true,
		[RS_OPT_WRITE_COMBINE] = true, [RS_OPT_STRIPE_CACHE] = 16 << 20,
		[RS_OPT_FAST_MARKS] = true,    [RS_OPT_SYNC_YIELD] = true,
	};
	struct rs_table table;

	KUNIT_ASSERT_NULL(test, parse(test, &table, "5 8 3 a b c"));
	KUNIT_EXPECT_EQ(test, table.geo.layout, RS_LEFT_SYMMETRIC);
	for (u32 i = 0; i < RS_OPTIONS; i++)
		KUNIT_EXPECT_EQ(test, table.value[i], defaults[i]);
	KUNIT_ASSERT_NULL(test, parse(test, &table, "01 8 2 a b 2 parity_schedule hold"));
	KUNIT_EXPECT_EQ(test, table.geo.level, RS_LEVEL_01);
	KUNIT_EXPECT_EQ(test, table.value[RS_OPT_WRITE_COPY], 0);
	KUNIT_EXPECT_EQ(test, table.value[RS_OPT_QUEUE_DEPTH], 1);
}

static void each_mistake_has_its_own_message(struct kunit *test)
{
	static const char *const lines[] = {
		"5 8",
		"6 8 3 a b c",
		"5 x 3 a b c",
		"5 8 -3 a b c",
		"0 8 65 a",
		"0 32776 1 a",
		"0 12 1 a",
		"1 8 1 a",
		"10 8 3 a b c",
		"5 8 2 a b",
		"5 8 3 a b",
		"5 8 3 a b c volatile",
		"5 8 3 a b c 2 volatile",
		"5 8 3 a b c 1 fast",
		"5 8 3 a b c 2 force force",
		"5 8 3 a b c 1 layout",
		"5 8 3 a b c 2 layout up",
		"5 8 3 a b c 2 write_policy 0",
		"5 8 3 a b c 2 write_copy yes",
		"5 8 3 a b c 2 write_merge yes",
		"5 8 3 a b c 2 read_through yes",
		"5 8 3 a b c 2 queue_depth 4097",
		"5 8 3 a b c 2 parity_schedule soon",
		"5 8 3 a b c 2 sync_rate 2T",
		"5 8 3 a b c 2 rebuild 64",
		"5 8 3 a - c 2 rebuild 1",
		"5 8 3 a b c 2 read_policy split",
		"5 8 3 a b c 2 format volatile",
		"5 8 3 a b c 1 assume_clean",
		"5 8 3 a b c 4 parity_schedule hold queue_depth 0",
		"1 8 2 a b 2 read_policy far",
		"1 8 2 a b 2 layout left-symmetric",
		"1 8 2 a b 2 write_policy rmw",
		"0 8 2 a b 2 spare c",
	};
	struct rs_table *table = kunit_kzalloc(test, sizeof(*table), GFP_KERNEL);
	const char *errors[ARRAY_SIZE(lines)];

	KUNIT_ASSERT_NOT_NULL(test, table);
	for (u32 i = 0; i < ARRAY_SIZE(lines); i++) {
		errors[i] = parse(test, table, lines[i]);
		KUNIT_ASSERT_NOT_NULL_MSG(test, errors[i], "%s", lines[i]);
		for (u32 j = 0; j < i; j++)
			KUNIT_EXPECT_STRNEQ(test, errors[i], errors[j]);
	}
}

/* The arguments have an allocation of their own, so that KASAN sees a read past them. */
static void jumbled_lines_are_refused_or_make_sense(struct kunit *test)
{
	const struct words *good = split_words(test, "5 8 3 a - c 5 rebuild 2 spare s force");
	const struct words *others =
		split_words(test, "- 0 1 3 4 10 64 rebuild spare layout format");
	struct rs_random random = { 1 };
	struct rs_table table;
	u32 accepted = 0;

	for (u32 round = 0; round < 2000; round++) {
		const u32 argc = good->count - (round % 2 ? 0 : round / 2 % good->count);
		const char **argv = kunit_kcalloc(test, argc, sizeof(*argv), GFP_KERNEL);

		KUNIT_ASSERT_NOT_NULL(test, argv);
		for (u32 i = 0; i < argc; i++)
			argv[i] = rs_random_below(&random, 8) ?
					  good->word[i] :
					  others->word[rs_random_below(&random, others->count)];
		if (rs_table_parse(&table, argc, argv))
			continue;
		accepted++;
		KUNIT_ASSERT_LE(test, table.geo.members + 3, argc);
		for (u64 rest = table.rebuild; rest;)
			KUNIT_ASSERT_NOT_NULL(test, table.members[rs_pop_member(&rest)]);
	}
	KUNIT_EXPECT_GT(test, accepted, 100);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(every_word_is_understood),
	KUNIT_CASE(defaults_are_the_manuals),
	KUNIT_CASE(each_mistake_has_its_own_message),
	KUNIT_CASE(jumbled_lines_are_refused_or_make_sense),
	{},
};

static struct kunit_suite suite = { .name = "raidsim-table", .test_cases = cases };
kunit_test_suite(suite);
