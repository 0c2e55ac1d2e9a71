// SPDX-License-Identifier: GPL-2.0-or-later
/* The kernel's parser, which has integers alone, against the tool's, which has strtold(). */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <stdlib.h>

#include "core/drive/fault.h"
#include "core/quantity.h"
#include "util/alloc.h"
#include "util/text.h"
#include "util/units.h"

static void expect_agreement(enum rs_unit unit, const char *(*parse)(const char *, u64 *),
			     const char *const *suffixes)
{
	static const char *const numbers[] = { "0",   "1",    "+12",   "1.1",	"3.",	"127.375",
					       "1e3", "2E+2", "25e-1", "0x10 ", "1.001" };

	for (; *suffixes; suffixes++) {
		for (size_t i = 0; i < ARRAY_SIZE(numbers); i++) {
			__autofree char *text = alloc_printf("%s%s", numbers[i], *suffixes);
			u64 kernel = 1, tool = 2;

			if (!rs_quantity_parse(text, unit, &kernel) || parse(text, &tool) ||
			    kernel != tool)
				fail_msg("'%s': %llu against %llu", text, kernel, tool);
		}
	}
}

static void both_parsers_take_the_same_spellings(void **state)
{
	static const char *const times[] = { "ns", "\xc2\xb5s", "MS", "sec", "m", "days", NULL };
	static const char *const sizes[] = { "bytes", "sectors", "k", "Mi", "GiB", "P", NULL };
	static const char *const bandwidths[] = { "/s", "M", "MiB/s", "K /sec", NULL };
	static const char *const numbers[] = { "k", "M", "g", NULL };

	expect_agreement(RS_UNIT_NS, units_parse_time, times);
	expect_agreement(RS_UNIT_BYTES, units_parse_size, sizes);
	expect_agreement(RS_UNIT_BANDWIDTH, units_parse_bandwidth, bandwidths);
	expect_agreement(RS_UNIT_NUMBER, units_parse_count, numbers);
}

static void megabytes_keep_both_their_meanings(void **state)
{
	u64 kernel, tool;

	assert_true(rs_quantity_parse("50 MB/s", RS_UNIT_BANDWIDTH, &kernel));
	assert_null(units_parse_bandwidth("50 MB/s", &tool));
	assert_int_equal(kernel, 50000000);
	assert_int_equal(tool, 52428800);
}

static void expect_fault(const char *typed, const char *meant)
{
	__autofree char *copy = alloc_string(typed);
	char text[RS_FAULT_TEXT_SIZE], *words[16];
	const unsigned int count = text_split(copy, words, ARRAY_SIZE(words));
	struct rs_fault fault;
	const char *culprit;

	assert_null(rs_fault_parse(&fault, count, words, &culprit));
	rs_fault_format(&fault, text);
	assert_string_equal(text, meant);
}

static void a_fault_takes_a_unit_as_a_word_of_its_own(void **state)
{
	expect_fault("delay 10 ms jitter 500 usec probability 5 % next 1k",
		     "delay 10ms jitter 500us probability 5% next 1000");
	expect_fault("link bandwidth 50 MiB/s", "link bandwidth 52428800");
	expect_fault("corrupt range 512 byte 3", "corrupt byte 3 range 512+1");
	expect_fault("corrupt range 1MB+4 KB", "corrupt range 2048+8");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(both_parsers_take_the_same_spellings),
		cmocka_unit_test(megabytes_keep_both_their_meanings),
		cmocka_unit_test(a_fault_takes_a_unit_as_a_word_of_its_own),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
