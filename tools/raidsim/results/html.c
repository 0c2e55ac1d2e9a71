// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/html.h"

#include <math.h>

#include "results/display.h"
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

static void put_unit(FILE *out, const struct result_field *field)
{
	if (*display_field_unit(field))
		fprintf(out, " <small>%s</small>", display_field_unit(field));
}

void html_field(FILE *out, const struct result_field *field, bool rounded)
{
	__autofree char *value =
		rounded ? display_rounded(field->key, &field->value) : display_field(field);

	for (char *rest = value; rest;) {
		html_text(out, strsep(&rest, "\n"));
		fputs(rest && *rest ? "<br>" : "", out);
	}
	if (isfinite(field->value.number))
		put_unit(out, field);
}

void html_table(FILE *out, const struct result_table *table)
{
	__autofree struct display_column *columns = display_columns(table);

	fputs("<table><thead><tr>", out);
	for (size_t i = 0; i < table->columns.count; i++) {
		html_wrap(out, columns[i].text ? "<th class=\"text\">" : "<th>",
			  table->columns.items[i].label, "");
		put_unit(out, &table->columns.items[i]);
		fputs("</th>", out);
	}
	fputs("</tr></thead>\n", out);
	for (size_t row = 0; row < result_table_rows(table); row++) {
		fputs("<tr>", out);
		for (size_t i = 0; i < table->columns.count; i++) {
			__autofree char *text =
				display_cell(&columns[i], result_table_cell(table, row, i));

			html_wrap(out, columns[i].text ? "<td class=\"text\">" : "<td>", text,
				  "</td>");
		}
		fputs("</tr>\n", out);
	}
	fputs("</table>", out);
}
