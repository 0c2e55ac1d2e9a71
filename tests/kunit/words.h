/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef RS_TEST_WORDS_H
#define RS_TEST_WORDS_H

#include <kunit/test.h>

#define MAX_WORDS 64

struct words {
	unsigned int count;
	char *word[MAX_WORDS];
	char text[];
};

/* Splits @text at its spaces.  The result lasts as long as the test. */
static inline struct words *split_words(struct kunit *test, const char *text)
{
	size_t size = strlen(text) + 1;
	struct words *words = kunit_kzalloc(test, sizeof(*words) + size, GFP_KERNEL);
	char *rest;

	KUNIT_ASSERT_NOT_NULL(test, words);
	rest = memcpy(words->text, text, size);
	while (rest && *rest && words->count < MAX_WORDS)
		words->word[words->count++] = strsep(&rest, " ");
	return words;
}

#endif
