// SPDX-License-Identifier: GPL-2.0-or-later
#include "util/utf8.h"

#include "core/types.h"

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

static bool is_unwanted_control(const u8 *s, const char *kept)
{
	if (s[0] < ' ')
		return kept && !strchr(kept, s[0]);
	return s[0] == 0x7f || (s[0] == 0xc2 && s[1] < 0xa0);
}

char *utf8_make_printable(char *text, const char *kept)
{
	char *to = text;

	for (const u8 *from = (const u8 *)text; *from;) {
		const unsigned int length = utf8_length(from);

		if (length && !is_unwanted_control(from, kept))
			to = (char *)memmove(to, from, length) + length;
		else
			*to++ = '?';
		from += length ?: 1;
	}
	*to = '\0';
	return text;
}
