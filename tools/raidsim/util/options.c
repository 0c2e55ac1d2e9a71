// SPDX-License-Identifier: GPL-2.0-or-later
#include "util/options.h"

#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "util/alloc.h"
#include "util/text.h"
#include "util/units.h"

#define GIVEN_MAX 256
#define HELP_INDENT 30
#define HELP_WIDTH 80

static struct {
	const struct option_spec *spec;
	const char *text;
} given[GIVEN_MAX];
static unsigned int nr_given;

static const char *const value_names[] = {
	[OPTION_TYPE_FLAG] = "",
	[OPTION_TYPE_SWITCH] = "on|off",
	[OPTION_TYPE_UINT] = "N",
	[OPTION_TYPE_COUNT] = "N",
	[OPTION_TYPE_SIZE] = "SIZE",
	[OPTION_TYPE_TIME] = "TIME",
	[OPTION_TYPE_BANDWIDTH] = "SIZE/s",
	[OPTION_TYPE_REAL] = "X",
	[OPTION_TYPE_RATE] = "RATE",
	[OPTION_TYPE_SHARE] = "PERCENT",
	[OPTION_TYPE_TEXT] = "TEXT",
	[OPTION_TYPE_OUTPUT] = "FILE",
	[OPTION_TYPE_LIST] = "TEXT",
	[OPTION_TYPE_CHOICE] = "WORD",
	[OPTION_TYPE_CUSTOM] = "VALUE",
};

static const char *value_name(const struct option_spec *spec)
{
	return spec->value_name ?: value_names[spec->type];
}

static const char *choice_at(const struct option_spec *spec, unsigned int index)
{
	return spec->nr_choices && index >= spec->nr_choices ? NULL : spec->choices[index];
}

static char *join_choices(const struct option_spec *spec, const char *separator)
{
	char *text = alloc_string("");

	for (unsigned int i = 0; choice_at(spec, i); i++)
		alloc_append(&text, "%s%s", i ? separator : "", choice_at(spec, i));
	return text;
}

static const char *phrase(const char *start, const char *end)
{
	static char text[512];

	snprintf(text, sizeof(text), "%s %s", start, end);
	return text;
}

static const char *store_choice(const struct option_spec *spec, const char *text,
				unsigned int *field)
{
	__autofree char *choices = join_choices(spec, ", ");

	for (unsigned int i = 0; choice_at(spec, i); i++) {
		if (text_same_name(choice_at(spec, i), text)) {
			*field = i;
			return NULL;
		}
	}
	return phrase("is not one of", choices);
}

static struct units_text bound_text(const struct option_spec *spec, double bound)
{
	struct units_text result;

	if (spec->type == OPTION_TYPE_SIZE || spec->type == OPTION_TYPE_BANDWIDTH)
		return units_size((u64)bound);
	if (spec->type == OPTION_TYPE_TIME)
		return units_time((u64)bound);
	snprintf(result.text, sizeof(result.text), "%.12g", bound);
	return result;
}

static const char *check_bounds(const struct option_spec *spec, double value)
{
	if (value < spec->min)
		return phrase("is less than", bound_text(spec, spec->min).text);
	if (spec->max > 0 && value > spec->max)
		return phrase("is more than", bound_text(spec, spec->max).text);
	return NULL;
}

static const char *store_uint(const struct option_spec *spec, const char *text, unsigned int *field)
{
	u64 value;
	const char *problem = units_parse_count(text, &value) ?: check_bounds(spec, (double)value);

	if (problem)
		return problem;
	if (value > UINT_MAX)
		return "is too large";
	*field = (unsigned int)value;
	return NULL;
}

static const char *store_in_list(const char *text, struct option_list *list)
{
	if (list->count == OPTION_LIST_MAX)
		return "is one value too many";
	list->values[list->count++] = text;
	return NULL;
}

const char *options_store(const struct option_spec *spec, void *base, const char *text)
{
	void *field = (char *)base + spec->offset;
	double *real = field;
	u64 *whole = field;

	switch (spec->type) {
	case OPTION_TYPE_FLAG:
	case OPTION_TYPE_SWITCH:
		return units_parse_switch(text, field);
	case OPTION_TYPE_UINT:
		return store_uint(spec, text, field);
	case OPTION_TYPE_COUNT:
		return units_parse_count(text, whole) ?: check_bounds(spec, (double)*whole);
	case OPTION_TYPE_SIZE:
		return units_parse_size(text, whole) ?: check_bounds(spec, (double)*whole);
	case OPTION_TYPE_TIME:
		return units_parse_time(text, whole) ?: check_bounds(spec, (double)*whole);
	case OPTION_TYPE_BANDWIDTH:
		return units_parse_bandwidth(text, whole) ?: check_bounds(spec, (double)*whole);
	case OPTION_TYPE_REAL:
		return units_parse_real(text, real) ?: check_bounds(spec, *real);
	case OPTION_TYPE_RATE:
		return units_parse_rate(text, real) ?: check_bounds(spec, *real);
	case OPTION_TYPE_SHARE:
		return units_parse_share(text, real) ?: check_bounds(spec, *real);
	case OPTION_TYPE_TEXT:
	case OPTION_TYPE_OUTPUT:
		*(const char **)field = text;
		return *text ? NULL : "is empty";
	case OPTION_TYPE_LIST:
		return store_in_list(text, field);
	case OPTION_TYPE_CHOICE:
		return store_choice(spec, text, field);
	case OPTION_TYPE_CUSTOM:
		return spec->parse(text, field);
	}
	abort();
}

void options_preset(const struct option_group *group, void *base)
{
	for (const struct option_spec *spec = group->specs; spec->name; spec++) {
		const char *problem = spec->preset ? options_store(spec, base, spec->preset) : NULL;

		if (problem) {
			error_report("bug: the default of --%s %s", spec->name, problem);
			abort();
		}
	}
}

const struct option_spec *options_find(const struct option_group *group, const char *name)
{
	for (const struct option_spec *spec = group->specs; spec->name; spec++)
		if (text_same_name(spec->name, name))
			return spec;
	return NULL;
}

/* nr_given if it was not. */
static unsigned int find_given(const char *name)
{
	unsigned int i = 0;

	while (i < nr_given && !text_same_name(given[i].spec->name, name))
		i++;
	return i;
}

static void note_given(const struct option_spec *spec, const char *text)
{
	const unsigned int i = find_given(spec->name);

	if (i == GIVEN_MAX)
		return;
	given[i].spec = spec;
	given[i].text = text;
	nr_given += i == nr_given;
}

bool options_given(const char *name)
{
	return find_given(name) < nr_given;
}

const char *options_given_text(const char *name)
{
	return options_given(name) ? given[find_given(name)].text : NULL;
}

/* Never by abbreviation, which a later option could make ambiguous. */
static bool answers_to(const struct option_spec *spec, const char *word)
{
	if (word[1] == '-')
		return text_same_name(spec->name, word + 2);
	return spec->letter && word[1] == spec->letter && !word[2];
}

static const struct option_spec *look_up(const struct option_use *use, const char *word)
{
	for (; use && use->group; use++)
		for (const struct option_spec *spec = use->group->specs; spec->name; spec++)
			if (answers_to(spec, word))
				return spec;
	return NULL;
}

/* Groups may share an option, such as --seed.  Each gets the value, and it is listed once. */
static const char *store_everywhere(const struct option_use *use, void *settings, const char *name,
				    const char *value)
{
	const char *problem = NULL;

	for (; use->group && !problem; use++) {
		const struct option_spec *spec = options_find(use->group, name);

		if (spec)
			problem = options_store(spec, (char *)settings + use->offset, value);
	}
	return problem;
}

static bool listed_earlier(const struct option_use *first, const struct option_use *use,
			   const struct option_spec *spec)
{
	while (first < use && !options_find(first->group, spec->name))
		first++;
	return first < use;
}

/* Returns how many arguments the option at @argv[0] took. */
static int parse_one(const struct option_use *uses, void *settings, int argc, char **argv)
{
	const char *equals = strchr(argv[0], '=');
	__autofree char *word = alloc_printf("%.*s", (int)strcspn(argv[0], "="), argv[0]);
	const char *value, *problem;
	const struct option_spec *spec = look_up(uses, word);

	if (!spec)
		return error_usage("unknown option '%s'", word);
	if (equals)
		value = equals + 1;
	else if (spec->type == OPTION_TYPE_FLAG)
		value = "on";
	else if (argc > 1 && !text_after(argv[1], "--"))
		value = argv[1];
	else
		return error_usage("--%s needs a value", spec->name);

	problem = store_everywhere(uses, settings, spec->name, value);
	if (problem)
		return error_usage("--%s: '%s' %s", spec->name, value, problem);
	note_given(spec, value);
	return equals || spec->type == OPTION_TYPE_FLAG ? 1 : 2;
}

static bool is_same_file(const char *a, const char *b)
{
	struct stat first, second;

	return !stat(a, &first) && !stat(b, &second) && S_ISREG(first.st_mode) &&
	       first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

static int check_output(unsigned int index, int nr_operands, char **operands)
{
	const char *name = given[index].spec->name, *path = given[index].text;

	for (int i = 0; i < nr_operands; i++)
		if (is_same_file(path, operands[i]))
			return error_usage("--%s would replace the input %s", name, operands[i]);
	for (unsigned int i = 0; i < nr_given; i++) {
		const enum option_type type = given[i].spec->type;

		if (i == index || (type != OPTION_TYPE_TEXT && type != OPTION_TYPE_OUTPUT))
			continue;
		if (is_same_file(path, given[i].text) ||
		    (type == OPTION_TYPE_OUTPUT && !strcmp(path, given[i].text)))
			return error_usage("--%s would replace %s, the file of --%s", name, path,
					   given[i].spec->name);
	}
	return 0;
}

int options_parse(const struct option_use *uses, void *settings, int argc, char **argv)
{
	bool options_ended = false;
	int nr_operands = 0;

	nr_given = 0;
	for (const struct option_use *use = uses; use && use->group; use++)
		options_preset(use->group, (char *)settings + use->offset);

	for (int i = 0, taken; i < argc; i += taken) {
		taken = 1;
		if (options_ended || argv[i][0] != '-' || !argv[i][1])
			argv[nr_operands++] = argv[i];
		else if (!strcmp(argv[i], "--"))
			options_ended = true;
		else
			taken = parse_one(uses, settings, argc - i, argv + i);
		if (taken < 0)
			return taken;
	}
	if (options_given("json") && options_given("csv"))
		return error_usage("choose one of --json and --csv");
	for (unsigned int i = 0; i < nr_given; i++)
		if (given[i].spec->type == OPTION_TYPE_OUTPUT && check_output(i, nr_operands, argv))
			return ERROR_USAGE;
	return nr_operands;
}

static void print_wrapped(FILE *out, int column, const char *text)
{
	while (*text) {
		const int length = (int)strcspn(text, " ");

		if (column > HELP_INDENT && column + 1 + length > HELP_WIDTH) {
			fputc('\n', out);
			column = 0;
		}
		column += fprintf(out, "%*s%.*s", column < HELP_INDENT ? HELP_INDENT - column : 1,
				  "", length, text);
		text += length + strspn(text + length, " ");
	}
	fputc('\n', out);
}

void options_print_row(FILE *out, const char *term, const char *text)
{
	int column = fprintf(out, "  %s", term);

	if (column > HELP_INDENT - 2) {
		fputc('\n', out);
		column = 0;
	}
	print_wrapped(out, column, text);
}

static void print_option_help(FILE *out, const struct option_spec *spec)
{
	__autofree char *text = alloc_string(spec->help ?: "");
	__autofree char *term = NULL;

	if (spec->letter)
		alloc_append(&term, "-%c, ", spec->letter);
	alloc_append(&term, "--%s %s", spec->name, value_name(spec));

	if (spec->type == OPTION_TYPE_CHOICE) {
		__autofree char *choices = join_choices(spec, ", ");

		alloc_append(&text, ": %s", choices);
	}
	if (spec->preset)
		alloc_append(&text, " (default %s)", spec->preset);
	options_print_row(out, text_trim(term), text);
}

void options_print_help(FILE *out, const struct option_use *uses)
{
	const char *title = "";

	for (const struct option_use *use = uses; use && use->group; use++) {
		if (strcmp(title, use->group->title) != 0)
			fprintf(out, "\n%s:\n", use->group->title);
		title = use->group->title;
		for (const struct option_spec *spec = use->group->specs; spec->name; spec++)
			if (!listed_earlier(uses, use, spec))
				print_option_help(out, spec);
	}
}

static char *completions(const struct option_spec *spec)
{
	char *text;

	if (spec->type == OPTION_TYPE_CHOICE)
		return join_choices(spec, " ");
	text = alloc_string(value_name(spec));
	for (char *bar = text; (bar = strchr(bar, '|'));)
		*bar = ' ';
	return text;
}

void options_print_list(FILE *out, const struct option_use *uses)
{
	for (const struct option_use *use = uses; use && use->group; use++) {
		for (const struct option_spec *spec = use->group->specs; spec->name; spec++) {
			__autofree char *values = completions(spec);

			if (!listed_earlier(uses, use, spec))
				fprintf(out, "--%s%s%s\n", spec->name, *values ? " " : "", values);
		}
	}
}
