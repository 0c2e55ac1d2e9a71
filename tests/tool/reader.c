// SPDX-License-Identifier: GPL-2.0-or-later
/* However a text was saved, and wherever its lines meet the ends of chunks, it reads the same. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <iconv.h>
#include <stdlib.h>

#include "util/alloc.h"
#include "files/reader.h"

#define LINES 20000
/* Characters of two, three and four bytes. */
#define LINE_FORMAT "%u,\xc2\xb5s,\xe2\x82\xac,\xf0\x9f\x92\xbe"
#define LINE_BYTES_MAX 32
#define TEXT_BYTES_MAX ((size_t)LINES * LINE_BYTES_MAX)

static struct reader *open_saved(const char *encoding, const char *mark, const char *line_end,
				 size_t cut_bytes)
{
	__autofree char *text = alloc_zeroed(TEXT_BYTES_MAX, 1);
	__autofree char *saved = alloc_zeroed(TEXT_BYTES_MAX, 4);
	size_t bytes = sprintf(text, "%s", mark), room = 4 * TEXT_BYTES_MAX;
	iconv_t encoder = iconv_open(encoding, "UTF-8");
	char *in = text, *out = saved;

	for (unsigned int i = 0; i < LINES; i++)
		bytes += sprintf(text + bytes, LINE_FORMAT "%s", i, line_end);
	assert_int_equal(iconv(encoder, &in, &bytes, &out, &room), 0);
	iconv_close(encoder);
	return reader_open_memory(encoding, saved, out - saved - cut_bytes);
}

static void expect_all_lines(struct reader *reader)
{
	char expected[LINE_BYTES_MAX], *line;

	for (unsigned int i = 0; i < LINES; i++) {
		sprintf(expected, LINE_FORMAT, i);
		assert_int_equal(reader_line(reader, &line, NULL), 1);
		assert_string_equal(line, expected);
	}
	assert_int_equal(reader_line(reader, &line, NULL), 0);
	reader_close(reader);
}

static void long_texts_read_alike_in_every_encoding(void **state)
{
	static const char *const encodings[] = { "UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE",
						 "UTF-32BE" };
	static const char *const line_ends[] = { "\n", "\r\n", "\r" };

	for (size_t i = 0; i < ARRAY_SIZE(encodings); i++)
		for (size_t j = 0; j < ARRAY_SIZE(line_ends); j++)
			expect_all_lines(open_saved(encodings[i], "\xef\xbb\xbf", line_ends[j], 0));
}

static void utf16_needs_no_mark(void **state)
{
	expect_all_lines(open_saved("UTF-16LE", "", "\r\n", 0));
	expect_all_lines(open_saved("UTF-16BE", "", "\r\n", 0));
}

static void half_a_character_at_the_end_is_an_error(void **state)
{
	struct reader *reader = open_saved("UTF-16LE", "", "\n", 1);
	char *line;
	int result;

	do {
		result = reader_line(reader, &line, NULL);
	} while (result > 0);
	assert_int_equal(result, ERROR_FAILURE);
	reader_close(reader);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(long_texts_read_alike_in_every_encoding),
		cmocka_unit_test(utf16_needs_no_mark),
		cmocka_unit_test(half_a_character_at_the_end_is_an_error),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
