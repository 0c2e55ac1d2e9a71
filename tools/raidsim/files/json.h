/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Building, printing and loading json-c objects with no error left to check. */
#ifndef RAIDSIM_FILES_JSON_H
#define RAIDSIM_FILES_JSON_H

#include <json-c/json.h>
#include <stdio.h>

#include "files/reader.h"

struct json_object *json_new_object(void);
struct json_object *json_new_array(void);

/* Each sets @key in the object @parent or, if @key is NULL, appends to the array @parent. */
void json_add(struct json_object *parent, const char *key, struct json_object *value);
struct json_object *json_add_object(struct json_object *parent, const char *key);
struct json_object *json_add_array(struct json_object *parent, const char *key);
/* NULL becomes null, and bytes that are not UTF-8 become '?'. */
void json_add_text(struct json_object *parent, const char *key, const char *text);
void json_add_u64(struct json_object *parent, const char *key, u64 value);
/* Nine significant digits.  What is not finite becomes null. */
void json_add_real(struct json_object *parent, const char *key, double value);
void json_add_bool(struct json_object *parent, const char *key, bool value);

/* Prints @root and a newline, and releases it. */
void json_print(FILE *out, struct json_object *root);
/* The same on one line, for streams. */
void json_print_line(FILE *out, struct json_object *root);

/*
 * NULL after reporting why.  Release the result with json_object_put().  Lines of text
 * around the document, such as fio's notes, are passed over.
 */
struct json_object *json_read(struct reader *reader);
struct json_object *json_parse(const char *name, const char *text);
/* Whether a JSON object comes near the start: 1, 0 or an error.  Consumes nothing. */
int json_is_next(struct reader *reader);

/* Look-ups by a dotted path, "read.clat_ns.mean".  What is absent gives NULL or @fallback. */
struct json_object *json_find(struct json_object *root, const char *path);
const char *json_find_text(struct json_object *root, const char *path, const char *fallback);
double json_find_real(struct json_object *root, const char *path, double fallback);
u64 json_find_u64(struct json_object *root, const char *path, u64 fallback);

#endif
