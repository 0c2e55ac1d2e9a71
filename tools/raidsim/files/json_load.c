// SPDX-License-Identifier: GPL-2.0-or-later
/* The reading half of json.h. */
#include <stdlib.h>

#include "files/json.h"
#include "util/alloc.h"
#include "util/units.h"

#define BLANKS " \t\r\n"
#define TEXT_MAX_BYTES (256 * MIB)

/*
 * json-c spends far more on a value than its text takes, so the cost is added up before
 * anything is parsed.  A file on disk vouches for its size; a compressed one does not.
 */
#define MEMORY_BYTES (128 * MIB)
#define MEMORY_PER_PLAIN_BYTE 32
#define OBJECT_BYTES 800
#define ARRAY_BYTES 400
#define ELEMENT_BYTES 100
#define CHARACTER_BYTES 4

static u64 estimate_bytes(const char *text, size_t size)
{
	u64 bytes = size * CHARACTER_BYTES;

	for (const char *c = text; c < text + size; c++)
		bytes += *c == '{' ? OBJECT_BYTES :
			 *c == '[' ? ARRAY_BYTES :
			 *c == ',' ? ELEMENT_BYTES :
				     0;
	return bytes;
}

static int check_size(const struct reader *reader, size_t text_bytes, u64 memory_bytes)
{
	const bool packed = reader_is_packed(reader);

	if (text_bytes > TEXT_MAX_BYTES)
		return error_at(reader_name(reader), 0, "is larger than the limit of %s",
				units_size(TEXT_MAX_BYTES).text);
	if (memory_bytes <= MEMORY_BYTES + (packed ? 0 : MEMORY_PER_PLAIN_BYTE * text_bytes))
		return 0;
	if (packed)
		return error_at(reader_name(reader), 0,
				"would take more than %s of memory, the limit for compressed JSON; "
				"unpack it first",
				units_size(MEMORY_BYTES).text);
	return error_at(reader_name(reader), 0,
			"would take more memory than the limit, %s and %d times its size; "
			"if it is a result, indent it as 'jq .' does",
			units_size(MEMORY_BYTES).text, MEMORY_PER_PLAIN_BYTE);
}

static char *slurp(struct reader *reader)
{
	size_t used = 0, capacity = 1;
	char *text = alloc_string("");
	u64 memory_bytes = 0;
	const void *bytes;
	ssize_t got;

	reader_allow_any_size(reader);
	while ((got = reader_take(reader, READER_PEEK_MAX, &bytes)) > 0) {
		memory_bytes += estimate_bytes(bytes, got);
		if (check_size(reader, used + got, memory_bytes))
			break;
		text = alloc_grow(text, used + got, &capacity, 1);
		memcpy(text + used, bytes, got);
		used += got;
		text[used] = '\0';
	}
	if (!got)
		return text;
	free(text);
	return NULL;
}

/* The next line that starts with a brace, or NULL. */
static const char *next_document(const char *text)
{
	for (const char *at = text; (at = strchr(at, '{')); at++)
		if (at == text || at[-1] == '\n' || at[-1] == '\r')
			return at;
	return NULL;
}

/* Parses what is at *@at in @text, and moves *@at past it. */
static struct json_object *parse_at(const char *name, const char *text, const char **at)
{
	struct json_tokener *tokener = alloc_check(json_tokener_new());
	struct json_object *root = json_tokener_parse_ex(tokener, *at, (int)strlen(*at) + 1);
	const enum json_tokener_error cause = json_tokener_get_error(tokener);
	u64 line = 1;

	*at += strnlen(*at, json_tokener_get_parse_end(tokener));
	json_tokener_free(tokener);
	if (root)
		return root;
	for (; text < *at; text++)
		line += *text == '\n';
	error_at(name, line, "not valid JSON: %s",
		 cause == json_tokener_success ? "only null" : json_tokener_error_desc(cause));
	return NULL;
}

struct json_object *json_parse(const char *name, const char *text)
{
	const char *at = text + strspn(text, BLANKS);
	struct json_object *root;

	if (*at != '[')
		at = next_document(at) ?: at;
	root = parse_at(name, text, &at);
	/* With --status-interval fio prints its totals again and again. */
	while (json_find(root, "fio version") && (at = next_document(at))) {
		json_object_put(root);
		root = parse_at(name, text, &at);
	}
	return root;
}

int json_is_next(struct reader *reader)
{
	__autofree char *text = NULL;
	const void *bytes = "";
	const char *start;
	const ssize_t got = reader_decode(reader) ?: reader_peek(reader, READER_PEEK_MAX, &bytes);

	if (got < 0)
		return ERROR_FAILURE;
	text = alloc_check(strndup(bytes, got));
	start = next_document(text + strspn(text, BLANKS));
	return start && start[1 + strspn(start + 1, BLANKS)] == '"';
}

struct json_object *json_read(struct reader *reader)
{
	__autofree char *text = reader_decode(reader) ? NULL : slurp(reader);

	return text ? json_parse(reader_name(reader), text) : NULL;
}
