// SPDX-License-Identifier: GPL-2.0-or-later
#include "util/text.h"

#include <ctype.h>

#include "util/alloc.h"
#include "util/utf8.h"

#define NO_BREAK_SPACE "\xc2\xa0"

static bool is_blank(char c)
{
	return c == ' ' || (c >= '\t' && c <= '\r');
}

char *text_trim(char *text)
{
	char *end = text + strlen(text);

	while (is_blank(*text) || (text[0] == NO_BREAK_SPACE[0] && text[1] == NO_BREAK_SPACE[1]))
		text += is_blank(*text) ? 1 : 2;
	while (end > text) {
		if (is_blank(end[-1]))
			end--;
		else if (end - text >= 2 && !memcmp(end - 2, NO_BREAK_SPACE, 2))
			end -= 2;
		else
			break;
	}
	*end = '\0';
	return text;
}

static int fold(char c)
{
	return c == ' ' || c == '-' ? '_' : tolower((unsigned char)c);
}

bool text_same_name(const char *a, const char *b)
{
	for (; *a && fold(*a) == fold(*b); a++)
		b++;
	return !*a && !*b;
}

const char *text_after(const char *text, const char *prefix)
{
	const size_t length = strlen(prefix);

	return strncmp(text, prefix, length) ? NULL : text + length;
}

char *text_valid_utf8(const char *text)
{
	return utf8_make_printable(alloc_string(text), NULL);
}

char *text_printable(const char *text, const char *kept)
{
	return utf8_make_printable(alloc_string(text), kept);
}

unsigned int text_split(char *text, char **words, unsigned int max)
{
	unsigned int count = 0;
	char *word;

	while ((word = strsep(&text, " \t\r\n")))
		if (*word && count++ < max)
			words[count - 1] = word;
	return count;
}

int text_find(const char *word, const char *const names[], unsigned int count)
{
	for (unsigned int i = 0; i < count; i++)
		if (!strcmp(word, names[i]))
			return (int)i;
	return -1;
}
