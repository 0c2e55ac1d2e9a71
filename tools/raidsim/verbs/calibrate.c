// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "calibrate/survey.h"
#include "dm/device.h"
#include "profile/profile.h"
#include "replay/target.h"
#include "results/emit.h"
#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/text.h"
#include "util/units.h"
#include "verbs/verb.h"

struct settings {
	u64 seed;
	struct output_options output;
};

struct disk {
	struct probe probe;
	struct target target;
	void *buffer;
};

static const struct option_spec specs[] = { { "seed", OPTION_COUNT(struct settings, seed),
					      .preset = "1",
					      .help = "seeds the choice of sectors" },
					    {} };

static const struct option_group group = { "Measuring", specs };

static const struct option_use options[] = {
	{ &group, 0 }, { &output_json_group, offsetof(struct settings, output) }, {}
};

static int read_disk(struct probe *probe, u64 pause_ns, u64 offset_bytes, u64 bytes,
		     struct probe_timing *timing)
{
	const struct disk *const disk = container_of(probe, struct disk, probe);
	ssize_t got;

	if (pause_ns && interrupt_sleep(pause_ns))
		return ERROR_FAILURE;
	timing->sent_ns = units_now_ns();
	got = pread(disk->target.fd, disk->buffer, bytes, (off_t)offset_bytes);
	timing->done_ns = units_now_ns();
	if (got == (ssize_t)bytes)
		return 0;
	return error_report("%s: the read at sector %llu failed: %s", disk->target.path,
			    offset_bytes / SECTOR_BYTES, strerror(got < 0 ? errno : EIO));
}

static void tell(const char *path, const struct survey *survey)
{
	const struct rs_model *const model = &survey->model;

	if (survey->kind == SURVEY_FIXED)
		error_note("%s shows no mechanics, so its profile is a fixed latency of %s", path,
			   units_time(model->latency_ns).text);
	else
		error_note("%s turns at %llu rpm, and its mean seek takes %s", path, model->rpm,
			   units_time(model->seek[0].mean_ns).text);
	if (survey->kind == SURVEY_CACHED)
		error_warn("%s has its read cache on, so the speed is rough; for a better profile, "
			   "turn it off with 'hdparm -A0' or 'sdparm --set RCD'",
			   path);
}

static void write_profile(const struct target *target, const struct survey *survey, FILE *out)
{
	__autofree char *product = device_attribute(target->dev, "device/model");
	struct profile profile = { .given = survey->model };

	snprintf(profile.description, sizeof(profile.description), "%s, measured by its reads",
		 product ? text_trim(product) : basename(target->path));
	profile_write(&profile, out);
}

static int print_json(const struct output_options *output, const struct target *target,
		      const struct survey *survey)
{
	struct result *const result = result_new("calibrate", "Calibration of %s", target->path);
	__autofree char *profile = NULL;
	size_t size;
	FILE *const text = alloc_check(open_memstream(&profile, &size));

	write_profile(target, survey, text);
	fclose(text);
	result_setup(result, "device", "Device", "%s", target->path);
	survey_report(survey, result);
	result_figure_text(result, "profile", "Profile", "%s", profile);
	return emit_and_free(output, result);
}

static int measure(const struct settings *settings, struct disk *disk)
{
	const struct output_options *const output = &settings->output;
	/* Opened first, so that a path which will not do costs no measurement. */
	FILE *const out = output->json ? NULL : output_open(output->path);
	struct survey survey;
	int error;

	if (output->json ? emit_check(output) : !out)
		return ERROR_FAILURE;
	error = survey_run(&survey, &disk->probe);
	if (!error)
		tell(disk->target.path, &survey);
	if (!error && out)
		write_profile(&disk->target, &survey, out);
	else if (!error)
		error = print_json(output, &disk->target, &survey);
	survey_free(&survey);
	return out ? output_close(out, error) : error;
}

static int run(void *context, int argc, char **argv)
{
	const struct settings *const settings = context;
	struct disk disk = { .probe.read = read_disk };
	int error = target_open_to_read(&disk.target, argv[0]);

	if (error)
		return error;
	disk.probe.bytes = disk.target.bytes;
	disk.probe.block_bytes = disk.target.block_bytes;
	rs_random_seed(&disk.probe.random, settings->seed, 0);
	disk.buffer = alloc_check(aligned_alloc(TARGET_BUFFER_ALIGNMENT, PROBE_READ_MAX_BYTES));
	if (disk.target.bytes < SURVEY_MIN_BYTES)
		error = error_report("%s holds %s, and calibration needs %s", argv[0],
				     units_size(disk.target.bytes).text,
				     units_size(SURVEY_MIN_BYTES).text);
	else
		error = measure(settings, &disk);
	free(disk.buffer);
	target_close(&disk.target);
	return error;
}

const struct verb verb_calibrate = {
	.name = "calibrate",
	.operands = "DEVICE",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "measure a disk with reads only, and write its profile",
	.description =
		"The disk should be idle, and takes a minute or two.  The profile is for --model.\n"
		"With --json the measurements come in its place, for raidsim report.",
	.example = "raidsim calibrate /dev/sdb --output mydisk.ini",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
