// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/emit.h"
#include "sweep/clients.h"
#include "sweep/curve.h"
#include "sweep/fits.h"
#include "sweep/input.h"
#include "sweep/peak.h"
#include "sweep/series.h"
#include "util/alloc.h"
#include "util/text.h"
#include "util/units.h"
#include "verbs/verb.h"

#define SIZES_MAX 64

struct size_list {
	double kibs[SIZES_MAX];
	size_t count;
};

struct settings {
	struct size_list sizes;
	u64 bound_ns;
	u64 peak_ns;
	struct output_options output;
};

static const char *parse_sizes(const char *text, void *field)
{
	__autofree char *copy = alloc_string(text);
	struct size_list *sizes = field;
	u64 bytes;

	for (char *rest = copy; rest;) {
		if (units_parse_size(text_trim(strsep(&rest, ",")), &bytes) || !bytes)
			return "is not a list of sizes such as 24K,3M";
		if (sizes->count == SIZES_MAX)
			return "makes more than 64 sizes";
		sizes->kibs[sizes->count++] = (double)bytes / KIB;
	}
	return NULL;
}

static const struct option_spec specs[] = {
	{ "sizes", OPTION_CUSTOM(struct settings, sizes, parse_sizes), .value_name = "SIZE,...",
	  .help = "predict the mean response time of these request sizes" },
	{ "bound", OPTION_TIME(struct settings, bound_ns), .min = 1,
	  .help = "find the peak load that keeps the mean response time within this" },
	{ "peak", OPTION_TIME(struct settings, peak_ns), .min = 1,
	  .help = "how long that peak lasts" },
	{}
};

static const struct option_group group = { "Options", specs };

static const struct option_use options[] = {
	{ &group, 0 }, { &output_table_group, offsetof(struct settings, output) }, {}
};

static int analyse(const struct settings *settings, const struct result_table *points,
		   const char *path, struct result *result)
{
	const struct size_list *sizes = &settings->sizes;
	size_t by_size, by_clients;

	if (settings->bound_ns) {
		if (!result_find_field(&points->columns, "iops"))
			return error_at(path, 0, "--bound needs a column iops");
		result_setup_number(result, "bound_ms", "Bound on the mean",
				    (double)settings->bound_ns / NSEC_PER_MSEC);
		result_setup_number(result, "peak_s", "Length of the peak",
				    (double)settings->peak_ns / NSEC_PER_SEC);
		peak_add_table(result, points, settings->bound_ns, settings->peak_ns);
	}
	by_size = fits_add(result, points, sizes->kibs, sizes->count);
	by_clients = clients_add_fits(result, points);
	if (by_size || ((settings->bound_ns || by_clients) && !sizes->count))
		return 0;
	return error_at(path, 0, "no series has %d sizes; sweep with --vary sizes=4K..1M%s",
			CURVE_SIZES_MIN, sizes->count ? "" : " or --vary depth=1..64");
}

/* A fit is no better than the sweep under it, so it says what that was. */
static void describe_sweep(const struct result *sweep, struct result *result)
{
	const struct result_table *points = result_find_table(sweep, "points");
	size_t missed = 0;

	for (size_t i = 0; i < sweep->setup.count; i++) {
		const struct result_field *field = &sweep->setup.items[i];

		if (field->value.text)
			result_setup(result, field->key, field->label, "%s", field->value.text);
		else
			result_setup_number(result, field->key, field->label, field->value.number);
	}
	for (size_t row = 0; row < result_table_rows(points); row++)
		missed += series_missed_load(points, row);
	if (!missed)
		return;
	result_note(result, "%zu of %zu points missed their load, and are left out.", missed,
		    result_table_rows(points));
	error_warn("%s", result->notes[result->nr_notes - 1]);
}

static int run(void *context, int argc, char **argv)
{
	const struct settings *settings = context;
	struct result *sweep, *result;
	int err;

	if (!settings->bound_ns != !settings->peak_ns)
		return error_usage("--bound and --peak go together");
	sweep = sweep_input_load(argv[0]);
	if (!sweep)
		return ERROR_FAILURE;
	result = result_new("fit", "Fit to %s", argv[0]);
	describe_sweep(sweep, result);
	err = analyse(settings, result_find_table(sweep, "points"), argv[0], result);
	err = err ?: emit_result(&settings->output, result);
	result_free(result);
	result_free(sweep);
	return err;
}

const struct verb verb_fit = {
	.name = "fit",
	.operands = "SWEEP.json|SWEEP.csv",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "fit response time against size or clients, and bound the peak load",
	.description =
		"Fits each series of a sweep, as a whole and step by step.  fio's JSON output\n"
		"for a job of fio-jobs/sweeps/ will do as well.",
	.example = "raidsim fit sizes.json --sizes 24K,3M\n"
		   "raidsim fit load.json --bound 200ms --peak 5s",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
