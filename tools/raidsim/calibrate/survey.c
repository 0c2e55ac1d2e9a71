// SPDX-License-Identifier: GPL-2.0-or-later
#include "calibrate/survey.h"

#include <math.h>
#include <stdlib.h>

#include "calibrate/fit.h"
#include "util/units.h"

#define FIXED_SMALL_READS 256
#define FIXED_LARGE_READS 32
#define FIXED_SMALL_BYTES 4096
/* Large reads that take less than this much longer than small ones show no limit on the rate. */
#define FIXED_RATE_SHARE_MIN 0.05
#define HEADS_MAX 32
#define DISK_REQUESTS 400
#define FLASH_REQUESTS 1500
#define DEEP 32
#define FLASH_DEPTH_MAX 128
#define FLASH_LARGE_BYTES (128 * KIB)
/* A device that is this much faster at depth serves several requests at once. */
#define PARALLEL_GAIN_MIN 2

static double median_random_ns(struct probe *probe, u64 bytes, unsigned int count)
{
	double latencies_ns[FIXED_SMALL_READS];

	for (unsigned int i = 0; i < count; i++) {
		const u64 place = rs_random_below(&probe->random, probe->bytes / bytes);

		latencies_ns[i] = probe_read(probe, 0, (double)(place * bytes), bytes);
	}
	return probe_quantile(latencies_ns, count, 0.5);
}

static void describe_fixed(struct rs_model *model, struct probe *probe)
{
	const u64 small_bytes = max_t(u64, FIXED_SMALL_BYTES, probe->block_bytes);
	const double small_ns = median_random_ns(probe, small_bytes, FIXED_SMALL_READS);
	const double large_ns = median_random_ns(probe, PROBE_READ_MAX_BYTES, FIXED_LARGE_READS);
	double byte_ns = 0;

	if (large_ns > small_ns * (1 + FIXED_RATE_SHARE_MIN)) {
		byte_ns = (large_ns - small_ns) / (double)(PROBE_READ_MAX_BYTES - small_bytes);
		model->rate_bytes_s = (u64)fmax(round(NSEC_PER_SEC / byte_ns / KIB), 1) * KIB;
	}
	model->kind = RS_MODEL_FIXED;
	model->latency_ns = (u64)fmax(small_ns - byte_ns * (double)small_bytes, 1);
}

static struct benchmark small_random(const struct probe *probe, bool write, unsigned int depth)
{
	return (struct benchmark){ .write = write,
				   .bytes = max_t(u64, FIXED_SMALL_BYTES, probe->block_bytes),
				   .depth = depth };
}

static bool is_parallel(struct probe *probe)
{
	struct benchmarks unused = {};
	const double iops = probe_benchmark(probe, small_random(probe, false, 1), DEEP, &unused);

	return probe_benchmark(probe, small_random(probe, false, DEEP), DISK_REQUESTS, &unused) >
	       PARALLEL_GAIN_MIN * iops;
}

/* Returns the rate of the deepest queue. */
static double sweep_flash(struct probe *probe, bool write, struct benchmarks *benchmarks)
{
	const struct benchmark large = { write, BENCHMARK_SEQUENTIAL, FLASH_LARGE_BYTES,
					 .depth = 8 };
	double iops = 0;

	probe_benchmark(probe, large, DISK_REQUESTS, benchmarks);
	for (unsigned int depth = 1; depth <= FLASH_DEPTH_MAX; depth *= 2)
		iops = probe_benchmark(probe, small_random(probe, write, depth), FLASH_REQUESTS,
				       benchmarks);
	return iops;
}

static int describe_flash(struct survey *survey, struct probe *probe)
{
	struct benchmark one_die = small_random(probe, false, DEEP);
	struct benchmarks benchmarks = {};
	const double iops = sweep_flash(probe, false, &benchmarks);

	/* Reads of one page queue at its die and show its pace, unless a buffer serves them. */
	one_die.pattern = BENCHMARK_ONE_PLACE;
	if (PARALLEL_GAIN_MIN * probe_benchmark(probe, one_die, DISK_REQUESTS, &benchmarks) > iops)
		benchmarks.count--;
	if (probe->writable) {
		struct benchmark stream = small_random(probe, true, FLASH_DEPTH_MAX);

		stream.pattern = BENCHMARK_SEQUENTIAL;
		probe_benchmark(probe, stream, FLASH_REQUESTS, &benchmarks);
		sweep_flash(probe, true, &benchmarks);
	}
	if (probe->error || fit_guess(&survey->model, &benchmarks))
		return ERROR_FAILURE;
	survey->model.capacity_sectors = probe->bytes / SECTOR_BYTES;
	if (probe->writable && survey->model.kind == RS_MODEL_FLASH)
		caches_measure_flash(survey, probe);
	return probe->error ?: fit_benchmarks(&survey->model, &benchmarks, 1, NULL);
}

static void describe_queue(struct survey *survey, struct probe *probe)
{
	struct benchmarks benchmarks = {};

	if (probe_benchmark(probe, small_random(probe, false, DEEP), DISK_REQUESTS, &benchmarks))
		fit_order(&survey->model, &benchmarks);
}

static unsigned int fewest_heads(const struct survey *survey)
{
	const double track_bytes =
		fmin(survey->places[0].track_bytes, survey->places[SURVEY_PLACES - 1].track_bytes);
	const double tracks = (double)survey->model.capacity_sectors * SECTOR_BYTES / track_bytes;

	return (unsigned int)(tracks / (double)rs_model_find("cylinders")->max) + 2;
}

/*
 * Reads do not show the number of heads.  It is chosen so that a stream, which switches heads
 * within a cylinder and seeks between two, loses as much time for each track as was measured.
 */
static void choose_heads(struct survey *survey)
{
	const double seek_ns = (double)survey->model.seek[0].min_ns;
	const double change_ns = survey->track_change_ns;
	const double heads =
		fmax(fmin(ceil(seek_ns / fmax(change_ns, 1)), HEADS_MAX), fewest_heads(survey));

	zones_fit(survey, (unsigned int)heads);
	survey->model.head_switch_ns =
		NSEC_PER_USEC * probe_whole_us((heads * change_ns - seek_ns) / (heads - 1));
}

static void describe_mechanical(struct survey *survey, struct probe *probe)
{
	struct rs_model *const model = &survey->model;

	/* The spindle's figure took in the transfer of one block. */
	if (survey->kind == SURVEY_MECHANICAL)
		survey->overhead_ns =
			fmax(survey->overhead_ns - survey->turn_ns * probe->block_bytes /
							   survey->places[0].track_bytes,
			     0);
	model->rpm = (u64)round(60.0 * NSEC_PER_SEC / survey->turn_ns);
	model->overhead_ns = NSEC_PER_USEC * probe_whole_us(survey->overhead_ns);
	zones_fit(survey, fewest_heads(survey));
	seeks_measure(survey, probe);
	choose_heads(survey);
	if (survey->kind == SURVEY_CACHED)
		caches_measure_reads(survey, probe);
	if (probe->writable)
		caches_measure_writes(survey, probe);
	describe_queue(survey, probe);
}

/* Whether a profile of @given would load. */
static int check_model(const struct rs_model *given)
{
	struct rs_model model = *given;
	char text[RS_QUANTITY_SIZE];
	const char *problem;

	for (const struct rs_model_param *param = rs_model_params; param->name; param++) {
		if (rs_model_format(given, param, 0, text) && !param->row && !param->choices &&
		    !rs_model_set(&model, param, text))
			return error_report("the measured %s, %s, is beyond what the model takes",
					    param->name, text);
	}
	problem = rs_model_finish(&model);
	return problem ? error_report("the measurements make no disk: %s", problem) : 0;
}

int survey_run(struct survey *survey, struct probe *probe)
{
	*survey = (struct survey){};
	rs_model_init(&survey->model);
	survey->model.capacity_sectors = probe->bytes / SECTOR_BYTES;
	spindle_measure(survey, probe);
	/* A device that completes on the kernel's tick keeps time like a spindle, but has no tracks. */
	if (survey->kind != SURVEY_FIXED && !zones_measure(survey, probe))
		survey->kind = SURVEY_FIXED;
	if (survey->kind != SURVEY_FIXED) {
		describe_mechanical(survey, probe);
	} else if (median_random_ns(probe, probe->block_bytes, DEEP) < FIT_FLASH_READ_MAX_NS / 2 &&
		   is_parallel(probe)) {
		survey->kind = SURVEY_FLASH;
		probe->error = describe_flash(survey, probe);
	} else {
		describe_fixed(&survey->model, probe);
	}
	return probe->error ?: check_model(&survey->model);
}

void survey_free(struct survey *survey)
{
	free(survey->seeks);
}
