// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/html.h"

#include "util/alloc.h"
#include "util/text.h"

void html_text(FILE *out, const char *text)
{
	__autofree char *valid = text_valid_utf8(text);

	for (const unsigned char *at = (const unsigned char *)valid; *at; at++) {
		if (strchr("<>&\"'", *at))
			fprintf(out, "&#%d;", *at);
		else
			fputc(*at < ' ' ? ' ' : *at, out);
	}
}

void html_wrap(FILE *out, const char *before, const char *text, const char *after)
{
	fputs(before, out);
	html_text(out, text);
	fputs(after, out);
}
