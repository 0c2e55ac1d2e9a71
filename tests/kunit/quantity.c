// SPDX-License-Identifier: GPL-2.0-or-later
#include <kunit/test.h>

#include "core/quantity.h"
#include "core/random.h"

static void reads_what_people_type(struct kunit *test)
{
	static const struct {
		const char *text;
		enum rs_unit unit;
		u64 value;
	} cases[] = {
		{ "16.7ms", RS_UNIT_NS, 16700000 },
		{ "0.1 MS", RS_UNIT_NS, 100000 },
		{ "0", RS_UNIT_NS, 0 },
		{ "1.5min", RS_UNIT_NS, 90000000000 },
		{ "1.5k", RS_UNIT_BYTES, 1536 },
		{ "18.4GB", RS_UNIT_BYTES, 18400000000 },
		{ "80", RS_UNIT_SECTORS, 80 },
		{ "40KiB", RS_UNIT_SECTORS, 80 },
		{ "0.0005", RS_UNIT_RATIO, 500000 },
		{ "0.05%", RS_UNIT_RATIO, 500000 },
		{ "500ppm", RS_UNIT_RATIO, 500000 },
		{ "1.1M", RS_UNIT_BYTES, 1153434 },
		{ "50MB/s", RS_UNIT_BANDWIDTH, 50000000 },
		{ "64KB", RS_UNIT_SECTORS, 125 },
		{ "4KB", RS_UNIT_SECTORS, 8 },
		{ "73.5GB", RS_UNIT_SECTORS, 143554687 },
		{ "0x1000", RS_UNIT_SECTORS, 4096 },
		{ "7.2k", RS_UNIT_NUMBER, 7200 },
		{ "1e-3", RS_UNIT_RATIO, 1000000 },
		{ "18446744073709551615", RS_UNIT_COUNT, U64_MAX },
	};
	u64 value = 1;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		KUNIT_EXPECT_TRUE_MSG(test, rs_quantity_parse(cases[i].text, cases[i].unit, &value),
				      "%s", cases[i].text);
		KUNIT_EXPECT_EQ_MSG(test, value, cases[i].value, "%s", cases[i].text);
	}
}

static void refuses_what_it_cannot_hold(struct kunit *test)
{
	static const char *const times[] = { "",     "5",     "ms",	   "-1ms", ".ms",
					     "1ms ", "0.5ns", "99999999h", "1,5ms" };
	u64 value;

	for (size_t i = 0; i < ARRAY_SIZE(times); i++)
		KUNIT_EXPECT_FALSE_MSG(test, rs_quantity_parse(times[i], RS_UNIT_NS, &value), "%s",
				       times[i]);
	KUNIT_EXPECT_FALSE(test, rs_quantity_parse("64K", RS_UNIT_COUNT, &value));
	KUNIT_EXPECT_FALSE(test, rs_quantity_parse("1.5", RS_UNIT_NUMBER, &value));
	KUNIT_EXPECT_FALSE(test, rs_quantity_parse("1M/s", RS_UNIT_BYTES, &value));
	KUNIT_EXPECT_FALSE(test, rs_quantity_parse("100B", RS_UNIT_SECTORS, &value));
	KUNIT_EXPECT_FALSE(test, rs_quantity_parse("18446744073709551616", RS_UNIT_COUNT, &value));
}

static void formats_round_trip(struct kunit *test)
{
	char text[RS_QUANTITY_SIZE];
	struct rs_random random;

	rs_random_seed(&random, 1, 0);
	for (int i = 0; i < 2000; i++) {
		u64 value = rs_random_next(&random) >> (i % 64), parsed = ~value;
		enum rs_unit unit = i % (RS_UNIT_RATIO + 1);

		rs_quantity_parse(rs_quantity_format(text, unit, value), unit, &parsed);
		KUNIT_ASSERT_EQ_MSG(test, parsed, value, "%s", text);
	}
}

/* Seeds that users have noted down must go on giving the same faults. */
static void the_generator_is_splitmix64(struct kunit *test)
{
	struct rs_random random = { 0 };

	KUNIT_EXPECT_EQ(test, rs_random_next(&random), 0xe220a8397b1dcdafULL);
	KUNIT_EXPECT_EQ(test, rs_random_next(&random), 0x6e789e6aa1b965f4ULL);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(reads_what_people_type),
	KUNIT_CASE(refuses_what_it_cannot_hold),
	KUNIT_CASE(formats_round_trip),
	KUNIT_CASE(the_generator_is_splitmix64),
	{},
};

static struct kunit_suite suite = { .name = "raidsim-quantity", .test_cases = cases };
kunit_test_suite(suite);
