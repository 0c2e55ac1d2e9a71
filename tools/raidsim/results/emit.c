// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/emit.h"

#include "results/gnuplot.h"
#include "results/page.h"
#include "results/print.h"
#include "results/store.h"

int emit_check(const struct output_options *options)
{
	FILE *out;

	if (!output_to_file(options))
		return 0;
	output_warn_of_ending(options->path, output_format(options));
	out = output_open(options->path);
	if (!out)
		return ERROR_FAILURE;
	output_close(out, ERROR_FAILURE);
	return output_format(options) == OUTPUT_PAGE ? gnuplot_check() : 0;
}

static int print_form(FILE *out, enum output_format form, const struct result *result)
{
	const struct result_run run = { result->title, result };

	if (form == OUTPUT_PAGE)
		return page_print(out, NULL, &run, 1);
	if (form == OUTPUT_CSV)
		return print_csv(out, &run, 1, NULL);
	if (form == OUTPUT_JSON)
		store_print(out, result);
	else
		print_text(out, result);
	return 0;
}

int emit_result(const struct output_options *options, const struct result *result)
{
	const enum output_format form = output_format(options);
	FILE *out = output_open(options->path);
	const int err = out ? output_close(out, print_form(out, form, result)) : ERROR_FAILURE;

	output_warn_of_ending(options->path, form);
	/* Also when the file failed, so that the figures of a long run are not lost with it. */
	if (output_to_file(options) && !options->json && !options->csv)
		print_text(stdout, result);
	return err;
}

int emit_and_free(const struct output_options *options, struct result *result)
{
	const int err = emit_result(options, result);

	result_free(result);
	return err;
}
