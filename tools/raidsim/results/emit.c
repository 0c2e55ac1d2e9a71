// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/emit.h"

#include <strings.h>

#include "results/page.h"
#include "results/plot.h"
#include "results/print.h"
#include "results/store.h"

enum form {
	FORM_TEXT,
	FORM_JSON,
	FORM_CSV,
	FORM_PAGE
};

static bool to_file(const struct output_options *options)
{
	return options->path && strcmp(options->path, "-") != 0;
}

static enum form choose_form(const struct output_options *options)
{
	const char *suffix;

	if (options->json || options->csv)
		return options->json ? FORM_JSON : FORM_CSV;
	if (!to_file(options))
		return FORM_TEXT;
	suffix = strrchr(options->path, '.') ?: "";
	if (!strcasecmp(suffix, ".html") || !strcasecmp(suffix, ".htm"))
		return FORM_PAGE;
	if (!strcasecmp(suffix, ".csv"))
		return FORM_CSV;
	return strcasecmp(suffix, ".txt") ? FORM_JSON : FORM_TEXT;
}

int emit_check(const struct output_options *options)
{
	FILE *out;

	if (!to_file(options))
		return 0;
	out = output_open(options->path);
	if (!out)
		return ERROR_FAILURE;
	output_close(out, ERROR_FAILURE);
	return choose_form(options) == FORM_PAGE ? plot_check() : 0;
}

static int print_form(FILE *out, enum form form, const struct result *result)
{
	const struct result_run run = { result->title, result };

	if (form == FORM_PAGE)
		return page_print(out, NULL, &run, 1);
	if (form == FORM_CSV)
		return print_csv(out, &run, 1, NULL);
	if (form == FORM_JSON)
		store_print(out, result);
	else
		print_text(out, result);
	return 0;
}

int emit_result(const struct output_options *options, const struct result *result)
{
	const enum form form = choose_form(options);
	FILE *out = output_open(options->path);
	const int err = out ? output_close(out, print_form(out, form, result)) : ERROR_FAILURE;

	/* Also when the file failed, so that the figures of a long run are not lost with it. */
	if (to_file(options) && !options->json && !options->csv)
		print_text(stdout, result);
	return err;
}
