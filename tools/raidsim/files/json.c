// SPDX-License-Identifier: GPL-2.0-or-later
#include "files/json.h"

#include <math.h>
#include <stdlib.h>

#include "util/alloc.h"
#include "util/text.h"

struct json_object *json_new_object(void)
{
	return alloc_check(json_object_new_object());
}

struct json_object *json_new_array(void)
{
	return alloc_check(json_object_new_array());
}

void json_add(struct json_object *parent, const char *key, struct json_object *value)
{
	if (key ? json_object_object_add(parent, key, value) : json_object_array_add(parent, value))
		alloc_check(NULL);
}

struct json_object *json_add_object(struct json_object *parent, const char *key)
{
	struct json_object *object = json_new_object();

	json_add(parent, key, object);
	return object;
}

struct json_object *json_add_array(struct json_object *parent, const char *key)
{
	struct json_object *array = json_new_array();

	json_add(parent, key, array);
	return array;
}

void json_add_text(struct json_object *parent, const char *key, const char *text)
{
	__autofree char *valid = text ? text_valid_utf8(text) : NULL;

	json_add(parent, key, valid ? alloc_check(json_object_new_string(valid)) : NULL);
}

void json_add_u64(struct json_object *parent, const char *key, u64 value)
{
	json_add(parent, key, alloc_check(json_object_new_uint64(value)));
}

void json_add_real(struct json_object *parent, const char *key, double value)
{
	char text[32];

	snprintf(text, sizeof(text), "%.9g", value);
	json_add(parent, key,
		 isfinite(value) ? alloc_check(json_object_new_double_s(value, text)) : NULL);
}

void json_add_bool(struct json_object *parent, const char *key, bool value)
{
	json_add(parent, key, alloc_check(json_object_new_boolean(value)));
}

static void print(FILE *out, struct json_object *root, int flags)
{
	flags |= JSON_C_TO_STRING_NOSLASHESCAPE;
	fputs(alloc_check((char *)json_object_to_json_string_ext(root, flags)), out);
	fputc('\n', out);
	json_object_put(root);
}

void json_print(FILE *out, struct json_object *root)
{
	print(out, root, JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED);
}

void json_print_line(FILE *out, struct json_object *root)
{
	print(out, root, JSON_C_TO_STRING_PLAIN);
}

struct json_object *json_find(struct json_object *root, const char *path)
{
	__autofree char *copy = alloc_string(path);
	char *rest = copy;
	struct json_object *whole;

	while (root && rest) {
		/* A key may itself have a dot, as fio's percentiles do. */
		if (json_object_object_get_ex(root, rest, &whole))
			return whole;
		if (!json_object_object_get_ex(root, strsep(&rest, "."), &root))
			return NULL;
	}
	return root;
}

const char *json_find_text(struct json_object *root, const char *path, const char *fallback)
{
	struct json_object *value = json_find(root, path);

	return json_object_is_type(value, json_type_string) ? json_object_get_string(value) :
							      fallback;
}

static bool is_number(const struct json_object *value)
{
	return json_object_is_type(value, json_type_int) ||
	       json_object_is_type(value, json_type_double);
}

double json_find_real(struct json_object *root, const char *path, double fallback)
{
	const struct json_object *value = json_find(root, path);

	return is_number(value) ? json_object_get_double(value) : fallback;
}

u64 json_find_u64(struct json_object *root, const char *path, u64 fallback)
{
	const struct json_object *value = json_find(root, path);

	return is_number(value) ? json_object_get_uint64(value) : fallback;
}
