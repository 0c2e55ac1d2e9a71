// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdlib.h>
#include <unistd.h>

#include "files/output.h"
#include "results/export.h"
#include "results/page.h"
#include "results/print.h"
#include "results/store.h"
#include "util/alloc.h"
#include "verbs/verb.h"

#define RUNS_MAX OPTION_LIST_MAX

struct settings {
	struct output_options output;
	const char *title;
	const char *table;
	const char *figures;
	unsigned int figure_format;
	struct option_list labels;
	bool csv, text;
};

static const struct option_spec specs[] = {
	{ "title", OPTION_TEXT(struct settings, title), .help = "the heading of the page" },
	{ "label", OPTION_LIST(struct settings, labels), .value_name = "NAME",
	  .help = "the name of a run, once for each RESULT; otherwise its file's" },
	{ "text", OPTION_FLAG(struct settings, text), .help = "print text, not a page" },
	{ "csv", OPTION_FLAG(struct settings, csv), .help = "print one table as CSV, not a page" },
	{ "table", OPTION_TEXT(struct settings, table), .value_name = "KEY",
	  .help = "the table or chart for --csv, or 'summary'; otherwise the first table" },
	{ "figures", OPTION_TEXT(struct settings, figures), .value_name = "DIRECTORY",
	  .help = "write each chart there as a file of its own, with its data as CSV" },
	{ "figure-format", OPTION_CHOICE(struct settings, figure_format, gnuplot_format_names),
	  .preset = "svg", .help = "the format of those files" },
	{}
};

static const struct option_group group = { "Options", specs };
static const struct option_use uses[] = {
	{ &group, 0 },
	{ &output_file_group, offsetof(struct settings, output) },
	{},
};

/* --figures by itself asks for nothing else. */
static bool prints(const struct settings *settings)
{
	return !settings->figures || settings->output.path || settings->csv || settings->text;
}

static int check(struct settings *settings, int argc)
{
	const enum output_format by_name = output_format(&settings->output);

	if (settings->table || (by_name == OUTPUT_CSV && !settings->text))
		settings->csv = true;
	if (by_name == OUTPUT_TEXT && output_to_file(&settings->output) && !settings->csv)
		settings->text = true;
	if (settings->csv && settings->text)
		return error_usage("--text goes with neither --csv nor --table");
	if (settings->labels.count && settings->labels.count != (unsigned int)argc)
		return error_usage("%u labels for %d results; give --label once for each",
				   settings->labels.count, argc);
	if (options_given("figure-format") && !settings->figures)
		return error_usage("--figure-format is for --figures DIRECTORY; give that too");
	if (prints(settings) && !settings->csv && !settings->text && !settings->output.path &&
	    isatty(STDOUT_FILENO))
		return error_usage("a page is no use on a terminal; add --output FILE.html");
	output_warn_of_ending(settings->output.path, settings->csv  ? OUTPUT_CSV :
						     settings->text ? OUTPUT_TEXT :
								      OUTPUT_PAGE);
	return 0;
}

/* The file's name alone, unless another run has the same. */
static char *name_run(int argc, char **argv, int run)
{
	const char *name = basename(argv[run]);
	const char *suffix;

	for (int i = 0; i < argc; i++)
		if (i != run && !strcmp(basename(argv[i]), basename(argv[run])))
			name = argv[run];
	suffix = strrchr(name, '.');
	if (!suffix || strcmp(suffix, ".json") != 0)
		return alloc_string(name);
	return alloc_printf("%.*s", (int)(suffix - name), name);
}

static int print_runs(FILE *out, const struct settings *settings, const struct result_run *runs,
		      int count)
{
	if (settings->csv)
		return print_csv(out, runs, count, settings->table);
	if (!settings->text)
		return page_print(out, settings->title, runs, count);
	for (int i = 0; i < count; i++) {
		fputs(i ? "\n" : "", out);
		print_text(out, runs[i].result);
	}
	return 0;
}

static int run(void *context, int argc, char **argv)
{
	struct settings *settings = context;
	struct result *results[RUNS_MAX] = {};
	struct result_run runs[RUNS_MAX] = {};
	char *names[RUNS_MAX] = {};
	int err = check(settings, argc);

	for (int i = 0; i < argc && !err; i++) {
		names[i] = name_run(argc, argv, i);
		results[i] = store_load(argv[i]);
		runs[i].name = settings->labels.count ? settings->labels.values[i] : names[i];
		runs[i].result = results[i];
		if (!results[i])
			err = ERROR_FAILURE;
	}
	if (!err && prints(settings)) {
		FILE *out = output_open(settings->output.path);

		err = out ? output_close(out, print_runs(out, settings, runs, argc)) :
			    ERROR_FAILURE;
	}
	if (!err && settings->figures)
		err = export_figures(settings->figures, settings->figure_format, runs, argc);
	for (int i = 0; i < argc; i++) {
		result_free(results[i]);
		free(names[i]);
	}
	return err;
}

const struct verb verb_report = {
	.name = "report",
	.operands = "RESULT.json...",
	.min_operands = 1,
	.max_operands = RUNS_MAX,
	.summary = "turn saved results into an HTML page, figures or CSV",
	.description =
		"Reads what other verbs saved with --output FILE.json.  Several results are\n"
		"set side by side, and their charts are laid over each other.",
	.example = "raidsim report before.json after.json --output compare.html\n"
		   "raidsim report run.json --figures plots --figure-format pdf\n"
		   "raidsim report run.json --table members",
	.options = uses,
	.settings_size = sizeof(struct settings),
	.run = run,
};
