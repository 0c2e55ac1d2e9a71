// SPDX-License-Identifier: GPL-2.0-or-later
#include "util/text.h"

#include <ctype.h>

#include "util/alloc.h"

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

/* The length of the character at @s, or 0 if RFC 3629 forbids it. */
static unsigned int utf8_length(const unsigned char *s)
{
	static const u32 smallest[] = { [2] = 0x80, [3] = 0x800, [4] = 0x10000 };
	const unsigned int length = s[0] >= 0xf0 ? 4 : s[0] >= 0xe0 ? 3 : 2;
	u32 code = s[0] & (0x7f >> length);

	if (s[0] < 0x80)
		return 1;
	if (s[0] < 0xc0 || s[0] > 0xf4)
		return 0;
	for (unsigned int i = 1; i < length; i++) {
		if ((s[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | (s[i] & 0x3f);
	}
	if (code < smallest[length] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
		return 0;
	return length;
}

char *text_valid_utf8(const char *text)
{
	char *copy = alloc_string(text);

	for (char *s = copy; *s;) {
		const unsigned int length = utf8_length((unsigned char *)s);

		if (!length)
			*s = '?';
		s += length ?: 1;
	}
	return copy;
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
