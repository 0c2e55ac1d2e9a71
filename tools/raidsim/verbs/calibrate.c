// SPDX-License-Identifier: GPL-2.0-or-later
#include "calibrate/device.h"
#include "calibrate/fit.h"
#include "calibrate/survey.h"
#include "core/raid/layout.h"
#include "dm/device.h"
#include "profile/profile.h"
#include "results/emit.h"
#include "util/alloc.h"
#include "util/text.h"
#include "util/units.h"
#include "verbs/verb.h"

enum origin {
	FROM_DEVICE,
	FROM_FIO,
	FROM_TRACE
};

struct settings {
	enum origin from;
	const char *model;
	unsigned int raid5_members;
	bool write;
	bool force;
	u64 seed;
	struct output_options output;
};

static const char *const origins[] = { "device", "fio", "trace", NULL };

static const struct option_spec specs[] = {
	{ "from", OPTION_CHOICE(struct settings, from, origins), .preset = "device",
	  .help = "measure a device, or fit to fio's JSON results or to a measured trace" },
	{ "write", OPTION_FLAG(struct settings, write),
	  .help = "measure writes and flushes too, which destroys the device's data" },
	{ "force", OPTION_FLAG(struct settings, force),
	  .help = "write even to a device that holds data" },
	{ "model", OPTION_TEXT(struct settings, model), .value_name = "PROFILE",
	  .help = "what is known of the drive, for a fit to start from" },
	{ "raid5", OPTION_UINT(struct settings, raid5_members), .min = 3, .max = RS_MAX_MEMBERS,
	  .value_name = "MEMBERS", .help = "fio ran on a RAID 5 of so many of the drive" },
	{ "seed", OPTION_COUNT(struct settings, seed), .preset = "1",
	  .help = "seeds the choice of sectors" },
	{}
};

static const struct option_group group = { "Measuring", specs };

static const struct option_use options[] = {
	{ &group, 0 }, { &output_json_group, offsetof(struct settings, output) }, {}
};

static void tell(const char *path, const struct survey *survey)
{
	const struct rs_model *const model = &survey->model;

	if (survey->kind == SURVEY_FIXED)
		error_note("%s shows no mechanics, so its profile is a fixed latency of %s", path,
			   units_time(model->latency_ns).text);
	else if (survey->kind == SURVEY_FLASH)
		error_note("%s shows no mechanics, and behaves like flash with %llu dies", path,
			   model->dies);
	else
		error_note("%s turns at %llu rpm, and its mean seek takes %s", path, model->rpm,
			   units_time(model->seek[0].mean_ns).text);
	if (survey->kind == SURVEY_CACHED)
		error_warn("%s has its read cache on, so the speed is rough; for a better profile, "
			   "turn it off with 'hdparm -A0' or 'sdparm --set RCD'",
			   path);
}

static int measure(const struct settings *settings, struct probed_device *device,
		   struct profile *profile, struct result *result)
{
	const char *const path = device->target.path;
	__autofree char *product = device_attribute(device->target.dev, "device/model");
	struct survey survey;
	int error;

	if (device->target.bytes < SURVEY_MIN_BYTES)
		return error_report("%s holds %s, and calibration needs %s", path,
				    units_size(device->target.bytes).text,
				    units_size(SURVEY_MIN_BYTES).text);
	rs_random_seed(&device->probe.random, settings->seed, 0);
	error = survey_run(&survey, &device->probe);
	if (!error) {
		tell(path, &survey);
		profile->given = survey.model;
		snprintf(profile->description, sizeof(profile->description),
			 "%s, measured by its %s", product ? text_trim(product) : basename(path),
			 settings->write ? "reads and writes" : "reads");
		result_setup(result, "device", "Device", "%s", path);
		survey_report(&survey, result);
	}
	survey_free(&survey);
	return error;
}

static int from_device(const struct settings *settings, const char *path, struct profile *profile,
		       struct result *result)
{
	struct probed_device device;
	int error = probed_device_open(&device, path, settings->write, settings->force);

	if (error)
		return error;
	error = measure(settings, &device, profile, result);
	probed_device_close(&device);
	return error;
}

static void tell_figure(const struct result *result, const char *key, const char *what)
{
	error_note("%s is %.1f%%", what, result_find_field(&result->summary, key)->value.number);
}

static int from_fio(const struct settings *settings, int count, char **paths,
		    struct profile *profile, struct result *result)
{
	struct benchmarks benchmarks = {};
	int error = 0;

	for (int i = 0; i < count && !error; i++)
		error = benchmarks_read_fio(&benchmarks, paths[i]);
	if (!error && !settings->model) {
		snprintf(profile->description, sizeof(profile->description), "Fitted to %s",
			 basename(paths[0]));
		error = fit_guess(&profile->given, &benchmarks);
	}
	if (!error)
		error = fit_benchmarks(&profile->given, &benchmarks, settings->raid5_members ?: 1,
				       result);
	if (!error)
		tell_figure(result, "worst_error_pct", "the worst error of the fit");
	return error;
}

static int from_trace(char **path, struct profile *profile, struct result *result)
{
	struct trace *const trace = trace_open(&(struct trace_options){}, path, 1);
	const int error = trace ? fit_trace(&profile->given, trace, result) : ERROR_FAILURE;

	trace_close(trace);
	if (!error)
		tell_figure(result, "demerit_pct", "the demerit of the fit");
	return error;
}

static int check_settings(const struct settings *settings, int count)
{
	if (settings->from != FROM_FIO && count > 1)
		return error_usage("only --from fio takes more than one file");
	if (settings->from != FROM_FIO && settings->raid5_members)
		return error_usage("--raid5 is for --from fio");
	if (settings->from != FROM_DEVICE && settings->write)
		return error_usage("--write is for a device");
	if (settings->from == FROM_DEVICE && settings->model)
		return error_usage("--model is for --from fio or --from trace");
	if (settings->from == FROM_TRACE && !settings->model)
		return error_usage("a trace does not show the geometry; give that with --model");
	return settings->output.json ? emit_check(&settings->output) : 0;
}

static int make_profile(const struct settings *settings, int count, char **paths,
			struct profile *profile, struct result *result)
{
	const int error = settings->model ? profile_load(settings->model, profile) : 0;

	if (error)
		return error;
	if (settings->from == FROM_DEVICE)
		return from_device(settings, paths[0], profile, result);
	if (settings->from == FROM_FIO)
		return from_fio(settings, count, paths, profile, result);
	return from_trace(paths, profile, result);
}

static int print_json(const struct output_options *output, const struct profile *profile,
		      struct result *result)
{
	__autofree char *text = NULL;
	size_t size;
	FILE *const out = alloc_check(open_memstream(&text, &size));

	profile_write(profile, out);
	fclose(out);
	result_figure_text(result, "profile", "Profile", "%s", text);
	return emit_and_free(output, result);
}

static int run(void *context, int argc, char **argv)
{
	const struct settings *const settings = context;
	const struct output_options *const output = &settings->output;
	struct profile profile = {};
	struct result *result;
	int error = check_settings(settings, argc);
	/* Opened first, so that a path which will not do costs no measurement. */
	FILE *const out = error || output->json ? NULL : output_open(output->path);

	if (error || (!out && !output->json))
		return error ?: ERROR_FAILURE;
	result = result_new("calibrate", "Calibration of %s", argv[0]);
	error = make_profile(settings, argc, argv, &profile, result);
	if (!error && !out)
		return print_json(output, &profile, result);
	if (!error)
		profile_write(&profile, out);
	result_free(result);
	return out ? output_close(out, error) : error;
}

const struct verb verb_calibrate = {
	.name = "calibrate",
	.operands = "DEVICE | FILE...",
	.min_operands = 1,
	.max_operands = VERB_ANY_NUMBER,
	.summary = "measure or fit a drive, and write its profile",
	.description =
		"A device should be idle, and is only read without --write.  It takes minutes.\n"
		"With --json the measurements come in the profile's place, for raidsim report.",
	.example = "raidsim calibrate /dev/sdb --output mydisk.ini\n"
		   "raidsim calibrate --from fio depth1.json depth4.json depth32.json",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
