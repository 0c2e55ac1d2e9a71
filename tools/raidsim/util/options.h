/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One table declares an option's name, type, range, default and help.  Parsing,
 * --help and completion all come from it:
 *
 *	static const struct option_spec specs[] = {
 *		{ "duration", OPTION_TIME(struct settings, duration_ns),
 *		  .preset = "30s", .help = "how long to run" },
 *		{}
 *	};
 *	static const struct option_group group = { "Options", specs };
 */
#ifndef RAIDSIM_UTIL_OPTIONS_H
#define RAIDSIM_UTIL_OPTIONS_H

#include <stdio.h>

#include "util/error.h"

enum option_type {
	OPTION_TYPE_FLAG,
	OPTION_TYPE_SWITCH,
	OPTION_TYPE_UINT,
	OPTION_TYPE_COUNT,
	OPTION_TYPE_SIZE,
	OPTION_TYPE_TIME,
	OPTION_TYPE_BANDWIDTH,
	OPTION_TYPE_REAL,
	OPTION_TYPE_RATE,
	OPTION_TYPE_SHARE,
	OPTION_TYPE_TEXT,
	OPTION_TYPE_OUTPUT,
	OPTION_TYPE_LIST,
	OPTION_TYPE_CHOICE,
	OPTION_TYPE_CUSTOM,
};

#define OPTION_LIST_MAX 64

/* The values of an option that may be repeated. */
struct option_list {
	const char *values[OPTION_LIST_MAX];
	unsigned int count;
};

struct option_spec {
	const char *name;
	enum option_type type;
	size_t offset;
	const char *help;
	/* What --help calls the value, if not the type's own word. */
	const char *value_name;
	/* The default, as a user would type it.  Without one the field is left alone. */
	const char *preset;
	/* Bounds, in the field's unit.  A max of 0 is no bound. */
	double min, max;
	/* CHOICE: the words, indexed by value and ended by NULL, or counted by nr_choices. */
	const char *const *choices;
	unsigned int nr_choices;
	/* CUSTOM: returns NULL or a phrase, like the parsers in units.h. */
	const char *(*parse)(const char *text, void *field);
	/* A one-letter form, if any. */
	char letter;
};

/* Does not compile unless the field has the type that the option stores. */
#define OPTION_FIELD(kind, ctype, owner, field)                                   \
	.type = OPTION_TYPE_##kind, .offset = _Generic(((owner *)0)->field, ctype \
						       : offsetof(owner, field))

#define OPTION_FLAG(owner, field) OPTION_FIELD(FLAG, bool, owner, field)
#define OPTION_SWITCH(owner, field) OPTION_FIELD(SWITCH, bool, owner, field) /* on|off */
#define OPTION_UINT(owner, field) OPTION_FIELD(UINT, unsigned int, owner, field)
#define OPTION_COUNT(owner, field) OPTION_FIELD(COUNT, u64, owner, field)
#define OPTION_SIZE(owner, field) OPTION_FIELD(SIZE, u64, owner, field) /* bytes */
#define OPTION_TIME(owner, field) OPTION_FIELD(TIME, u64, owner, field) /* ns */
#define OPTION_BANDWIDTH(owner, field) OPTION_FIELD(BANDWIDTH, u64, owner, field) /* bytes/s */
#define OPTION_REAL(owner, field) OPTION_FIELD(REAL, double, owner, field)
#define OPTION_RATE(owner, field) OPTION_FIELD(RATE, double, owner, field) /* per second */
#define OPTION_SHARE(owner, field) OPTION_FIELD(SHARE, double, owner, field) /* 0 to 1 */
/* The text is not copied. */
#define OPTION_TEXT(owner, field) OPTION_FIELD(TEXT, const char *, owner, field)
/* A file to write.  The parser refuses one that another argument names too. */
#define OPTION_OUTPUT(owner, field) OPTION_FIELD(OUTPUT, const char *, owner, field)
#define OPTION_LIST(owner, field) OPTION_FIELD(LIST, struct option_list, owner, field)
/* The field is an enum or an unsigned int. */
#define OPTION_CHOICE(owner, field, words) \
	OPTION_FIELD(CHOICE, unsigned int, owner, field), .choices = (words)
#define OPTION_CUSTOM(owner, field, parser) \
	.type = OPTION_TYPE_CUSTOM, .offset = offsetof(owner, field), .parse = (parser)

struct option_group {
	const char *title;
	const struct option_spec *specs; /* ended by {} */
};

/* A group, and where in a verb's settings its structure lies.  Lists end with {}. */
struct option_use {
	const struct option_group *group;
	size_t offset;
};

/* Stores every preset of @group in the structure at @base. */
void options_preset(const struct option_group *group, void *base);
/* Ignores case, and takes '_' and ' ' for '-'.  NULL if there is no such option. */
const struct option_spec *options_find(const struct option_group *group, const char *name);
/* Parses @text into @spec's field.  Returns NULL, or a phrase that lasts until the next call. */
const char *options_store(const struct option_spec *spec, void *base, const char *text);

/*
 * Applies the presets and then @argv, which lacks the program and the verb.
 * Moves the operands to the front of @argv and returns their number.
 */
int options_parse(const struct option_use *uses, void *settings, int argc, char **argv);
/* Whether the command line named this option. */
bool options_given(const char *name);
/* The last value that it gave the option, as typed; or NULL. */
const char *options_given_text(const char *name);

void options_print_help(FILE *out, const struct option_use *uses);
/* A term and its wrapped explanation, in the columns of --help. */
void options_print_row(FILE *out, const char *term, const char *text);
/* For completion, a line an option: "--name", then its choices or its value's name. */
void options_print_list(FILE *out, const struct option_use *uses);

#endif
