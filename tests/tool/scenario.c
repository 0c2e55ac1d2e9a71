// SPDX-License-Identifier: GPL-2.0-or-later
/* The scenario parser: what it makes of good files, and what it says of bad ones. */
#include <glob.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "scenario/scenario.h"
#include "util/alloc.h"
#include "util/units.h"

#include <cmocka.h>

/* Returns what was reported, to be freed. */
static char *parse(struct scenario *scenario, const char *text)
{
	struct reader *reader = reader_open_memory("s", text, strlen(text));
	FILE *terminal = stderr;
	char *said;
	size_t size;
	int err;

	stderr = open_memstream(&said, &size);
	err = scenario_parse(scenario, reader);
	fclose(stderr);
	stderr = terminal;
	reader_close(reader);
	assert_int_equal(!err, !size);
	return said;
}

static void every_action_is_read(void **state)
{
	struct scenario scenario;
	__autofree char *said =
		parse(&scenario, "version 1\n"
				 "at 1.5s for 2min fault 0,3 delay 10ms on read\n"
				 "at 2 clear all # a comment\n"
				 "at 3s fail 63\n"
				 "at 4s replace 2 /dev/sd#c\n"
				 "at 5s spare throwaway\n"
				 "at 6s set sync_rate 1.5M/s\n"
				 "at 7s scrub check\n"
				 "at 8s cpu realtime 98%\n"
				 "at 9s memory 2G\n"
				 "at 0 mark the cache is warm\n"
				 "at 1s network delay 1 ms loss 0.1 % bandwidth 1M\n"
				 "duration 2 min\n"
				 "export nvme-tcp classic-tcp\n");
	const struct scenario_step *steps = scenario.steps;

	assert_string_equal(said, "");
	assert_int_equal(scenario.nr_steps, SCENARIO_ACTIONS);
	for (unsigned int i = 0; i < SCENARIO_ACTIONS; i++)
		assert_int_equal(steps[i].action, i);
	assert_int_equal(steps[SCENARIO_FAULT].at_ns, 1500 * NSEC_PER_MSEC);
	assert_int_equal(steps[SCENARIO_FAULT].for_ns, 120 * NSEC_PER_SEC);
	assert_int_equal(steps[SCENARIO_FAULT].members, 9);
	assert_string_equal(steps[SCENARIO_FAULT].argument, "delay 10ms on read");
	assert_int_equal(steps[SCENARIO_CLEAR].members, SCENARIO_ALL_MEMBERS);
	assert_string_equal(steps[SCENARIO_CLEAR].label, "clear all");
	assert_int_equal(steps[SCENARIO_FAIL].members, BIT_ULL(63));
	assert_string_equal(steps[SCENARIO_REPLACE].argument, "/dev/sd#c");
	assert_null(steps[SCENARIO_SPARE].argument);
	assert_string_equal(steps[SCENARIO_SET].argument, "sync_rate 1572864");
	assert_string_equal(steps[SCENARIO_SCRUB].argument, "scrub check");
	assert_float_equal(steps[SCENARIO_CPU].share, 0.98, 1e-6);
	assert_true(steps[SCENARIO_CPU].realtime);
	assert_int_equal(steps[SCENARIO_NETWORK].network.delay_ns, NSEC_PER_MSEC);
	assert_float_equal(steps[SCENARIO_NETWORK].network.loss_share, 0.001, 1e-7);
	assert_int_equal(steps[SCENARIO_NETWORK].network.bytes_per_s, MIB);
	assert_int_equal(scenario.duration_ns, 120 * NSEC_PER_SEC);
	assert_true(scenario.exported && scenario.classic_tcp);
	assert_int_equal(steps[SCENARIO_MEMORY].bytes, 2 * GIB);
	assert_string_equal(steps[SCENARIO_MARK].label, "the cache is warm");
	scenario_release(&scenario);
}

static void a_file_as_people_type_it_reads_like_a_clean_one(void **state)
{
	struct scenario scenario;
	__autofree char *said =
		parse(&scenario, "\xef\xbb\xbf\r\n"
				 "\tAT\xc2\xa0 10 s  For 500 ms\tFault 1, 2 dead \r\n"
				 "at 1s Set Write-Policy RMW");

	assert_string_equal(said, "");
	assert_int_equal(scenario.steps[0].line, 2);
	assert_int_equal(scenario.steps[0].at_ns, 10 * NSEC_PER_SEC);
	assert_int_equal(scenario.steps[0].for_ns, 500 * NSEC_PER_MSEC);
	assert_int_equal(scenario.steps[0].members, 6);
	assert_string_equal(scenario.steps[1].argument, "write_policy rmw");
	scenario_release(&scenario);
}

static void a_bad_line_is_named_with_its_cause(void **state)
{
	static const char *const cases[][2] = {
		{ "# nothing", "s: no steps" },
		{ "version 2", "s:1: version '2' is unknown" },
		{ "\n10s fail 2", "s:2: expected a step" },
		{ "at soon fail 2", "'soon'" },
		{ "at 9999h fail 2", "over a year" },
		{ "at 1s for 0 cpu 50%", "above 0" },
		{ "at 1s for 1s fail 2", "takes no 'for'" },
		{ "at 1s explode", "'explode' is no action" },
		{ "at 1s fail 64", "'64' is not a member" },
		{ "at 1s fail all", "'all' is not a member" },
		{ "at 1s fail 1 2", "'2' is more than" },
		{ "at 1s fault 1,", "'' is not a member" },
		{ "at 1s fault 1 melt", "melt" },
		{ "at 1s set layout left-symmetric", "'layout' is no setting" },
		{ "at 1s set write_policy fast", "'fast'" },
		{ "at 1s replace 1", "or say 'throwaway'" },
		{ "at 1s scrub", "check, repair or stop" },
		{ "at 1s cpu 0%", "less than 1%" },
		{ "at 1s memory 50", "less than 1 MiB" },
		{ "at 1s mark", "needs a text" },
		{ "at 1s network delay 1ms", "s:1: there is no network" },
		{ "at 1s network", "takes delay TIME" },
		{ "at 1s network delay 6s", "at most 5 s" },
		{ "at 1s network loss 101%", "'101%'" },
		{ "at 1s network bandwidth 0", "from 1 KiB" },
		{ "duration 0", "one time above 0" },
		{ "export iscsi", "expected 'export nvme-tcp'" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct scenario scenario;
		__autofree char *said = parse(&scenario, cases[i][0]);

		if (!strstr(said, cases[i][1]))
			fail_msg("'%s' gave '%s'", cases[i][0], said);
		assert_null(scenario.steps);
	}
}

static void the_shipped_scenarios_are_valid(void **state)
{
	glob_t found;

	assert_int_equal(glob("fio-jobs/*/*.scenario", 0, NULL, &found), 0);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		struct scenario scenario;

		assert_int_equal(scenario_load(&scenario, found.gl_pathv[i]), 0);
		scenario_release(&scenario);
	}
	globfree(&found);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_action_is_read),
		cmocka_unit_test(a_file_as_people_type_it_reads_like_a_clean_one),
		cmocka_unit_test(a_bad_line_is_named_with_its_cause),
		cmocka_unit_test(the_shipped_scenarios_are_valid),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
