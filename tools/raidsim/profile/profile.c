// SPDX-License-Identifier: GPL-2.0-or-later
#include "profile/profile.h"

#include <ctype.h>
#include <unistd.h>

#include "files/datadir.h"
#include "files/inifile.h"
#include "util/alloc.h"
#include "util/text.h"
#include "util/units.h"

#define PROFILE_VERSION "1"

struct parse {
	struct profile *profile;
	u64 lines[sizeof(struct rs_model) / sizeof(u64)]; /* where each parameter was set */
	bool any;
};

static const struct rs_model_param *find_parameter(const char *key)
{
	for (const struct rs_model_param *param = rs_model_params; param->name; param++)
		if (text_same_name(param->name, key))
			return param;
	return NULL;
}

/* What @param takes, to be freed. */
static char *expected_text(const struct rs_model_param *param)
{
	char low[RS_QUANTITY_SIZE], high[RS_QUANTITY_SIZE];
	char *text = NULL;

	if (param->row)
		return alloc_printf("%s, in at most %llu rows", param->row, param->max);
	if (!param->choices)
		return alloc_printf("%s, from %s to %s", rs_quantity_hint(param->unit),
				    rs_quantity_format(low, param->unit, param->min),
				    rs_quantity_format(high, param->unit, param->max));
	for (const char *const *choice = param->choices; *choice; choice++)
		alloc_append(&text, "%s%s", text ? " or " : "", *choice);
	return text;
}

/* A data sheet has "8.5 ms" where a table word has "8.5ms". */
static char *without_spaces(const char *text)
{
	char *word = alloc_string(text), *end = word;

	for (; *text; text++)
		if (!isspace((unsigned char)*text))
			*end++ = *text;
	*end = '\0';
	return word;
}

static int set_parameter(struct rs_model *model, const struct inifile_entry *entry)
{
	const struct rs_model_param *param = find_parameter(entry->key);
	__autofree char *word = without_spaces(entry->value);
	__autofree char *known = NULL;

	if (param && rs_model_set(model, param, word)) {
		const u64 scale = param->unit == RS_UNIT_SECTORS ? SECTOR_BYTES : 1;

		units_warn_if_ambiguous(entry->value, rs_model_get(model, param) * scale);
		return 0;
	}
	if (param) {
		known = expected_text(param);
		return error_at(entry->file, entry->line, "%s: '%s' will not do; expected %s",
				param->name, entry->value, known);
	}
	for (param = rs_model_params; param->name; param++)
		alloc_append(&known, "%s%s", known ? ", " : "", param->name);
	return error_at(entry->file, entry->line, "'%s' is not a disk parameter; these are: %s",
			entry->key, known);
}

static int take_entry(const struct inifile_entry *entry, void *context)
{
	const struct rs_model_param *param = find_parameter(entry->key);
	struct parse *parse = context;

	if (!strcmp(entry->key, "description")) {
		snprintf(parse->profile->description, PROFILE_DESCRIPTION_SIZE, "%s", entry->value);
		return 0;
	}
	if (!strcmp(entry->key, "version"))
		return inifile_check(entry, strcmp(entry->value, PROFILE_VERSION) != 0 ?
						    "needs a newer raidsim" :
						    NULL);
	if (param) {
		u64 *line = &parse->lines[param->offset / sizeof(u64)];

		if (*line && !param->row)
			return error_at(entry->file, entry->line,
					"%s was already set on line %llu; keep one of the two",
					param->name, *line);
		*line = entry->line;
		parse->any = true;
	}
	return set_parameter(&parse->profile->given, entry);
}

static int finish(struct profile *profile, const char *name)
{
	const char *error;

	profile->model = profile->given;
	error = rs_model_finish(&profile->model);
	return error ? error_at(name, 0, "%s", error) : 0;
}

static int read_given(struct reader *reader, struct profile *profile)
{
	struct parse parse = { .profile = profile };
	int err;

	memset(profile, 0, sizeof(*profile));
	rs_model_init(&profile->given);
	err = inifile_parse(reader, take_entry, &parse);
	if (!err && !parse.any)
		return error_at(
			reader_name(reader), 0,
			"holds no disk parameters; a profile has lines such as 'rpm = 7200'");
	return err;
}

int profile_parse(struct reader *reader, struct profile *profile)
{
	return read_given(reader, profile) ?: finish(profile, reader_name(reader));
}

static int read_named(const char *name, struct profile *profile)
{
	__autofree char *path = datadir_find(DATADIR_PROFILES, name, ".ini");
	struct reader *reader = path ? reader_open(path) : NULL;
	int err;

	if (!reader)
		return ERROR_FAILURE;
	err = read_given(reader, profile);
	reader_close(reader);
	return err;
}

static int apply_changes(char *changes, const char *spec, struct profile *profile)
{
	while (changes) {
		char *value = strsep(&changes, ",");
		struct inifile_entry entry = { .file = spec,
					       .key = text_trim(strsep(&value, "=")) };

		if (!value)
			return error_usage("%s: '%s' is not KEY=VALUE", spec, entry.key);
		entry.value = value;
		if (set_parameter(&profile->given, &entry))
			return ERROR_USAGE;
	}
	return 0;
}

int profile_load(const char *spec, struct profile *profile)
{
	__autofree char *copy = alloc_string(spec);
	char *changes = copy;
	/* A file may have a comma in its name. */
	const char *name = strsep(&changes, access(spec, F_OK) ? "," : "");

	return read_named(name, profile)		     ?:
		       apply_changes(changes, spec, profile) ?:
							       finish(profile, spec);
}

void profile_write(const struct profile *profile, FILE *out)
{
	char text[RS_QUANTITY_SIZE];

	fprintf(out, "[disk]\nversion = %s\n", PROFILE_VERSION);
	if (*profile->description)
		fprintf(out, "description = %.*s\n", (int)strcspn(profile->description, "\r\n"),
			profile->description);
	for (const struct rs_model_param *param = rs_model_params; param->name; param++) {
		const char *value;

		for (u32 row = 0; (value = rs_model_format(&profile->given, param, row, text));
		     row++)
			fprintf(out, "%s = %s\n", param->name, value);
	}
}
