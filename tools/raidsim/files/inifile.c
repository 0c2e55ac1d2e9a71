// SPDX-License-Identifier: GPL-2.0-or-later
#include "files/inifile.h"

#include <ctype.h>
#include <ini.h>
#include <stdlib.h>

#include "util/alloc.h"
#include "util/text.h"

#define INIFILE_LINES_MAX 100000

struct parse {
	struct reader *reader;
	inifile_handler *handler;
	void *context;
	int result;
	/* inih's line buffer is small, so the value bypasses it. */
	char *value;
};

static char *clean_value(char *value)
{
	char *close;

	value = text_trim(value);
	close = *value == '"' || *value == '\'' ? strchr(value + 1, *value) : NULL;
	if (close && strchr(";#", close[1 + strspn(close + 1, " \t")])) {
		*close = '\0';
		return value + 1;
	}
	for (char *c = value; *c; c++) {
		if ((*c == ';' || *c == '#') && (c == value || isblank((unsigned char)c[-1]))) {
			*c = '\0';
			break;
		}
	}
	return text_trim(value);
}

/* Gives inih each line without its indent, which it would take for a continued value. */
static char *feed_line(char *buffer, int size, void *context)
{
	struct parse *parse = context;
	const int got = parse->result ?: reader_line(parse->reader, &parse->value, NULL);
	size_t length;
	char *line;

	if (got <= 0) {
		parse->result = got;
		return NULL;
	}
	if (reader_line_number(parse->reader) > INIFILE_LINES_MAX) {
		parse->result = reader_error(parse->reader, "too many lines for an INI file");
		return NULL;
	}

	line = text_trim(parse->value);
	length = *line == '[' ? strlen(line) : strcspn(line, "=:");
	if (line[length])
		length++;
	snprintf(buffer, min(size, 100), "%.*s", (int)length, line);
	parse->value = line + length;
	return buffer;
}

static char *lower_case(char *text, bool underscores)
{
	for (char *c = text; *c; c++)
		*c = underscores && (*c == ' ' || *c == '-') ? '_' : (char)tolower((u8)*c);
	return text;
}

static int take_entry(void *context, const char *section, const char *key, const char *empty)
{
	struct parse *parse = context;
	__autofree char *section_copy = alloc_string(section);
	__autofree char *key_copy = alloc_string(key);
	const struct inifile_entry entry = {
		.file = reader_name(parse->reader),
		.line = reader_line_number(parse->reader),
		.section = lower_case(text_trim(section_copy), false),
		.key = lower_case(text_trim(key_copy), true),
		.value = clean_value(parse->value),
	};

	parse->result = parse->handler(&entry, parse->context);
	return 1;
}

int inifile_parse(struct reader *reader, inifile_handler *handler, void *context)
{
	struct parse parse = { .reader = reader, .handler = handler, .context = context };
	const int bad_line = ini_parse_stream(feed_line, &parse, take_entry, &parse);

	if (parse.result || !bad_line)
		return parse.result;
	return error_at(reader_name(reader), max(bad_line, 0),
			"expected 'key = value', '[section]' or a comment that starts with '#'");
}

int inifile_read(const char *path, inifile_handler *handler, void *context)
{
	struct reader *reader = reader_open(path);
	const int result = reader ? inifile_parse(reader, handler, context) : ERROR_FAILURE;

	reader_close(reader);
	return result;
}

int inifile_check(const struct inifile_entry *entry, const char *phrase)
{
	if (!phrase)
		return 0;
	return error_at(entry->file, entry->line, "%s: '%s' %s", entry->key, entry->value, phrase);
}
