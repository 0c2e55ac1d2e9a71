/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A verb is a file in this directory that defines "const struct verb verb_NAME",
 * and a line in list.h.  Every verb takes --help and --quiet without asking.
 */
#ifndef RAIDSIM_VERBS_VERB_H
#define RAIDSIM_VERBS_VERB_H

#include "util/options.h"

#define VERB_ANY_NUMBER 4096

struct verb {
	const char *name;
	/* Follows "raidsim NAME [OPTION...]" in the usage line. */
	const char *operands;
	unsigned int min_operands, max_operands;
	/* One line for the list of verbs, in lower case with no full stop. */
	const char *summary;
	/* Optional paragraphs for --help, already wrapped, with no final newline. */
	const char *description;
	/* One or more commands, a line each, with no indent or final newline. */
	const char *example;
	/* Optional: prints a part of --help that comes from a table. */
	void (*print_help)(FILE *out);
	/* May be NULL. */
	const struct option_use *options;
	size_t settings_size;
	/*
	 * @settings start as zeroes, then take the presets and the command line.
	 * @argv holds the operands alone, and ends with NULL.  Returns 0, an ERROR_ value,
	 * or an exit status of the verb's own.
	 */
	int (*run)(void *settings, int argc, char **argv);
};

#define HEADING(text)
#define VERB(name) extern const struct verb verb_##name;
#include "verbs/list.h"
#undef VERB
#undef HEADING

#endif
