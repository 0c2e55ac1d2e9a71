// SPDX-License-Identifier: GPL-2.0-or-later
/* Finds the verb, reads its options, runs it, and turns its result into an exit status. */
#include <stdlib.h>

#include "files/output.h"
#include "util/alloc.h"
#include "util/interrupt.h"
#include "verbs/verb.h"

static const struct {
	const char *heading;
	const struct verb *verb;
} entries[] = {
#define HEADING(text) { .heading = (text) },
#define VERB(name) { .verb = &verb_##name },
#include "verbs/list.h"
};

/* Stands in front of each verb's own settings. */
struct common_settings {
	bool help, quiet;
	max_align_t verb_settings[];
};

static const struct option_spec common_specs[] = {
	{ "quiet", OPTION_FLAG(struct common_settings, quiet), .letter = 'q',
	  .help = "show no progress or notes" },
	{ "help", OPTION_FLAG(struct common_settings, help), .letter = 'h',
	  .help = "show this help" },
	{}
};

static const struct option_group common_group = { "General", common_specs };

static const struct verb *find_verb(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(entries); i++)
		if (entries[i].verb && !strcmp(entries[i].verb->name, name))
			return entries[i].verb;
	error_usage("unknown %s '%s'", name[0] == '-' ? "option" : "verb", name);
	return NULL;
}

/* The verb's groups and then the common one, as offsets into struct common_settings. */
static struct option_use *all_options(const struct verb *verb)
{
	struct option_use *uses;
	size_t count = 0;

	while (verb->options && verb->options[count].group)
		count++;
	uses = alloc_zeroed(count + 2, sizeof(*uses));
	for (size_t i = 0; i < count; i++) {
		uses[i] = verb->options[i];
		uses[i].offset += offsetof(struct common_settings, verb_settings);
	}
	uses[count].group = &common_group;
	return uses;
}

static void print_overview(FILE *out)
{
	fputs("Usage: raidsim VERB [OPTION...] [OPERAND...]\n"
	      "       raidsim --version\n\n"
	      "Builds, breaks, measures and predicts device-mapper RAID arrays.\n",
	      out);
	for (size_t i = 0; i < ARRAY_SIZE(entries); i++) {
		const struct verb *verb = entries[i].verb;

		if (verb)
			fprintf(out, "  %-12s%s\n", verb->name, verb->summary);
		else
			fprintf(out, "\n%s:\n", entries[i].heading);
	}
	fputs("\n'raidsim VERB --help' describes a verb and gives an example.\n", out);
}

static int print_verb_help(const struct verb *verb)
{
	__autofree struct option_use *uses = all_options(verb);

	printf("Usage: raidsim %s [OPTION...]%s%s\n\n", verb->name, verb->operands ? " " : "",
	       verb->operands ?: "");
	printf("raidsim %s: %s.\n", verb->name, verb->summary);
	if (verb->description)
		printf("\n%s\n", verb->description);
	if (verb->print_help)
		verb->print_help(stdout);
	options_print_help(stdout, uses);

	fputs("\nExample:\n  ", stdout);
	for (const char *c = verb->example; *c; c++)
		printf("%c%s", *c, *c == '\n' ? "  " : "");
	putchar('\n');
	return 0;
}

static int print_help(const char *name)
{
	const struct verb *verb;

	if (!name) {
		print_overview(stdout);
		return 0;
	}
	verb = find_verb(name);
	return verb ? print_verb_help(verb) : ERROR_USAGE;
}

/* "raidsim --complete" lists the verbs, and "raidsim --complete VERB" its options. */
static int print_completions(const char *name)
{
	__autofree struct option_use *uses = NULL;
	const struct verb *verb;

	if (!name) {
		for (size_t i = 0; i < ARRAY_SIZE(entries); i++)
			if (entries[i].verb)
				puts(entries[i].verb->name);
		return 0;
	}
	verb = find_verb(name);
	if (!verb)
		return ERROR_USAGE;
	uses = all_options(verb);
	options_print_list(stdout, uses);
	return 0;
}

static int run_verb(const struct verb *verb, int argc, char **argv)
{
	__autofree struct option_use *uses = all_options(verb);
	__autofree struct common_settings *common =
		alloc_zeroed(1, sizeof(*common) + verb->settings_size);

	error_set_verb(verb->name);
	argc = options_parse(uses, common, argc, argv);
	if (argc < 0)
		return argc;
	if (common->help)
		return print_verb_help(verb);
	if ((unsigned int)argc < verb->min_operands)
		return error_usage("%s needs %s", verb->name, verb->operands);
	if ((unsigned int)argc > verb->max_operands)
		return error_usage("unexpected operand '%s'", argv[verb->max_operands]);

	argv[argc] = NULL;
	error_set_quiet(common->quiet);
	return verb->run(common->verb_settings, argc, argv);
}

static int dispatch(int argc, char **argv)
{
	const struct verb *verb;

	if (argc < 2) {
		print_overview(stderr);
		return ERROR_USAGE;
	}
	if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h") || !strcmp(argv[1], "help"))
		return print_help(argv[2]);
	if (!strcmp(argv[1], "--complete"))
		return print_completions(argv[2]);
	if (!strcmp(argv[1], "--version")) {
		puts("raidsim " RS_VERSION);
		return 0;
	}
	verb = find_verb(argv[1]);
	return verb ? run_verb(verb, argc - 2, argv + 2) : ERROR_USAGE;
}

int main(int argc, char **argv)
{
	int result;

	interrupt_init();
	result = output_close(stdout, dispatch(argc, argv));
	interrupt_exit(abs(result));
}
