// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/drive/rule.h"
#include "words.h"

#define DISK_SECTORS 4096
#define BLOCK_SECTORS 8

static const char *parse(struct kunit *test, const char *text, struct rs_fault *fault)
{
	struct words *words = split_words(test, text);
	const char *culprit;

	return rs_fault_parse(fault, words->count, words->word, &culprit) ?:
		       rs_fault_check(fault, DISK_SECTORS, BLOCK_SECTORS);
}

static struct rs_rule *make_rule(struct kunit *test, const char *text)
{
	struct rs_rule *rule = kunit_kzalloc(test, sizeof(*rule), GFP_KERNEL);
	struct rs_fault fault;
	size_t words;

	KUNIT_ASSERT_NOT_NULL(test, rule);
	KUNIT_ASSERT_STREQ(test, parse(test, text, &fault) ?: "", "");
	words = rs_rule_init(rule, &fault, DISK_SECTORS, BLOCK_SECTORS, 1, 0);
	if (words)
		rule->healed = kunit_kcalloc(test, words, sizeof(u64), GFP_KERNEL);
	return rule;
}

static struct rs_verdict judge(struct rs_rule *rule, enum rs_fault_op op, u64 sector, u32 sectors,
			       u64 now_ns)
{
	struct rs_command command = { now_ns, sector, sectors, op, 0, sectors > 0 };
	struct rs_verdict verdict;

	rs_verdict_init(&verdict, &command);
	rs_rule_apply(rule, &command, &verdict);
	rs_rule_heal(rule, &command, &verdict);
	return verdict;
}

/* Request i comes at i ms, covers block i, and reads if i is even. */
static void triggers_pick_the_right_requests(struct kunit *test)
{
	static const char *const cases[][2] = {
		{ "error", "xxxxxxxxxxxx" },
		{ "read-error", "x.x.x.x.x.x." },
		{ "flush-error", "............" },
		{ "error on write", ".x.x.x.x.x.x" },
		{ "error flags fua", "............" },
		{ "error range 15-24", ".xxx........" },
		{ "error range 16+8", "..x........." },
		{ "error every 3", "..x..x..x..x" },
		{ "error next 2", "xx.........." },
		{ "error skip 4 every 2 next 3", ".....x.x.x.." },
		{ "error on read every 2", "..x...x...x." },
		{ "error start 3ms duration 2ms", "...xx......." },
		{ "error start 1ms duration 2ms period 5ms", ".xx...xx...x" },
		{ "error on read every 3 duration 5ms sticky", "....x.x.x.x." },
		{ "error on read every 3 duration 5ms transient", "....x......." },
		{ "error probability 0", "............" },
		{ "dead range 24", "...xxxxxxxxx" },
		{ "dead on write skip 1 duration 8ms", "...xxxxx...." },
	};

	for (size_t c = 0; c < ARRAY_SIZE(cases); c++) {
		struct rs_rule *rule = make_rule(test, cases[c][0]);
		char hits[13] = "";

		for (u64 i = 0; i < 12; i++) {
			enum rs_fault_op op = i & 1 ? RS_ON_WRITE : RS_ON_READ;

			hits[i] = judge(rule, op, 8 * i, 8, i * RS_MS).fail ? 'x' : '.';
		}
		KUNIT_EXPECT_STREQ_MSG(test, hits, cases[c][1], "%s", cases[c][0]);
	}
}

static void chance_follows_the_seed(struct kunit *test)
{
	struct rs_rule *rule = make_rule(test, "error probability 25% seed 7");
	struct rs_rule *twin = make_rule(test, "error probability 25% seed 7");
	struct rs_rule *other = make_rule(test, "error probability 25% seed 8");
	int differences = 0;

	for (int i = 0; i < 10000; i++) {
		bool hit = judge(rule, RS_ON_READ, 0, 8, 0).fail;

		KUNIT_ASSERT_EQ(test, hit, judge(twin, RS_ON_READ, 0, 8, i).fail);
		differences += hit != judge(other, RS_ON_READ, 0, 8, 0).fail;
	}
	/* Four standard deviations either way. */
	KUNIT_EXPECT_LE(test, abs((int)rule->hits - 2500), 173);
	KUNIT_EXPECT_LE(test, abs(differences - 3750), 194);
}

static void bad_sectors_heal_like_a_naive_map(struct kunit *test)
{
	struct rs_rule *rule = make_rule(test, "bad-sectors range 37+300");
	struct rs_random random;
	bool bad[512] = {};

	memset(bad + 37, true, 300);
	rs_random_seed(&random, 1, 0);
	for (int i = 0; i < 2000; i++) {
		bool write = i % 100 == 99;
		u32 sectors = 1 + rs_random_below(&random, write ? 70 : 140);
		u32 sector = rs_random_below(&random, 512 - sectors);
		bool fail = judge(rule, write ? RS_ON_WRITE : RS_ON_READ, sector, sectors, 0).fail;
		u64 left = 0;

		if (write)
			memset(bad + sector, false, sectors);
		KUNIT_ASSERT_EQ(test, fail, !!memchr(bad + sector, true, sectors));
		for (int s = 0; s < 512; s++)
			left += bad[s];
		KUNIT_ASSERT_EQ(test, rule->bad_sectors, left);
	}
}

static void silent_faults_stay_in_bounds(struct kunit *test)
{
	struct rs_rule *corrupt = make_rule(test, "corrupt range 20+2");
	struct rs_rule *astray = make_rule(test, "misdirected-write");
	struct rs_rule *torn = make_rule(test, "torn-write");

	for (int i = 0; i < 1000; i++) {
		struct rs_verdict verdict = judge(corrupt, RS_ON_READ, 16, 16, 0);

		KUNIT_ASSERT_EQ(test, verdict.damage[0].offset / 1024, 2);
		KUNIT_ASSERT_EQ(test, hweight8(verdict.damage[0].flip), 1);
		verdict = judge(astray, RS_ON_WRITE, 8, DISK_SECTORS - 16, 0);
		KUNIT_ASSERT_TRUE(test, verdict.sector == 0 || verdict.sector == 16);
		verdict = judge(torn, RS_ON_WRITE, 0, 24, 0);
		KUNIT_ASSERT_TRUE(test, verdict.sectors == 8 || verdict.sectors == 16);
	}
	KUNIT_EXPECT_EQ(test, judge(torn, RS_ON_WRITE, 0, 8, 0).sectors, 8);
	KUNIT_EXPECT_EQ(test, torn->hits, 1000);
}

static void a_link_queues_and_retries(struct kunit *test)
{
	struct rs_rule *narrow = make_rule(test, "link latency 1ms bandwidth 4096000");
	struct rs_rule *lossy = make_rule(test, "link loss 20% timeout 1ms");
	u64 sum_ns = 0;

	for (u64 i = 0; i < 5; i++)
		KUNIT_EXPECT_EQ(test, judge(narrow, RS_ON_READ, 0, 8, 0).delay_ns, (2 + i) * RS_MS);
	KUNIT_EXPECT_EQ(test, judge(narrow, RS_ON_READ, 0, 8, RS_SECOND).delay_ns, 2 * RS_MS);

	/* A request needs p / (1 - p) retries. */
	for (int i = 0; i < 10000; i++)
		sum_ns += judge(lossy, RS_ON_READ, 0, 8, 0).delay_ns;
	KUNIT_EXPECT_LE(test, abs((int)div_u64(sum_ns, RS_MS) - 2500), 224);
}

static void faults_print_as_they_parse(struct kunit *test)
{
	static const char *const texts[] = {
		"dead",
		"delay 1.5ms jitter 250us range 8+16 on read,flush flags sync,fua probability 0.05%",
		"slow 2.5x skip 1 every 2 next 3 start 4s duration 5s period 6s sticky seed 7",
		"link latency 1ms bandwidth 1048576 loss 1% timeout 3s",
		"power-cut keep 50% shelf",
	};
	char text[RS_FAULT_TEXT_SIZE];
	struct rs_fault fault;

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
		KUNIT_ASSERT_NULL(test, parse(test, texts[i], &fault));
		KUNIT_EXPECT_EQ(test, rs_fault_format(&fault, text),
				split_words(test, texts[i])->count);
		KUNIT_EXPECT_STREQ(test, text, texts[i]);
	}
}

static void bad_faults_are_refused_with_their_cause(struct kunit *test)
{
	static const char *const cases[][2] = {
		{ "", "needs a mode" },
		{ "melt", "Unknown fault mode" },
		{ "delay", "delay is a time" },
		{ "delay 5", "delay is a time" },
		{ "delay 1ms jitter 2ms", "jitter is larger" },
		{ "slow 0.5", "1x to 1000x" },
		{ "error jitter 1ms", "another fault mode" },
		{ "error every 0", "from 1" },
		{ "error every 2 every 3", "twice" },
		{ "error probability 101%", "0 to 1" },
		{ "error range 9-8", "FIRST-LAST" },
		{ "error range 4090+7", "past the end" },
		{ "error on read,", "joined by commas" },
		{ "error period 1s", "needs a duration" },
		{ "lost-write on read", "cannot apply" },
		{ "flush-error range 0", "no sectors" },
		{ "torn-write written 3", "logical blocks" },
		{ "link", "needs a latency" },
	};
	struct rs_fault fault;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const char *error = parse(test, cases[i][0], &fault) ?: "accepted";

		KUNIT_EXPECT_NOT_NULL_MSG(test, strstr(error, cases[i][1]), "%s: %s", cases[i][0],
					  error);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(triggers_pick_the_right_requests),
	KUNIT_CASE(chance_follows_the_seed),
	KUNIT_CASE(bad_sectors_heal_like_a_naive_map),
	KUNIT_CASE(silent_faults_stay_in_bounds),
	KUNIT_CASE(a_link_queues_and_retries),
	KUNIT_CASE(faults_print_as_they_parse),
	KUNIT_CASE(bad_faults_are_refused_with_their_cause),
	{},
};

static struct kunit_suite suite = { .name = "raidsim-fault", .test_cases = cases };
kunit_test_suite(suite);
