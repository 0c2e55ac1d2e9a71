// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/point/point.h"

#include <math.h>

#include "experiment/point/iolog.h"

static const struct option_spec specs[] = {
	{ "data-disks", OPTION_UINT(struct point, data_disks), .min = 1, .max = RS_MAX_MEMBERS,
	  .help = "members that hold data; the level adds copies or parity" },
	{ "shadows-last", OPTION_SWITCH(struct point, shadows_last), .preset = "off",
	  .help = "cable level 10 as 01, with the second copies after all the first" },
	{ "target-factor", OPTION_REAL(struct point, target_factor), .min = 1, .max = 1000,
	  .help = "steer to so many times the percentile of an idle level 0" },
	{ "requests", OPTION_COUNT(struct point, requests), .preset = "10000", .min = 10,
	  .max = SCRIPT_REQUESTS_MAX, .help = "how many to measure" },
	{ "quick-requests", OPTION_COUNT(struct point, quick_requests), .preset = "500", .min = 10,
	  .max = SCRIPT_REQUESTS_MAX, .help = "how many to measure under --quick" },
	{ "predicted-requests", OPTION_COUNT(struct point, predicted_requests), .preset = "100000",
	  .min = 10, .max = 1e9, .help = "how many to simulate" },
	{ "duration", OPTION_TIME(struct point, duration_ns), .min = NSEC_PER_SEC,
	  .max = 1e6 * NSEC_PER_SEC, .help = "measure for no longer than about this" },
	{}
};

const struct option_group point_group = { "Run", specs };

static int count_members(struct point *point)
{
	struct shape *array = &point->array;

	switch (array->level) {
	case RS_LEVEL_0:
		array->members = point->data_disks;
		return 0;
	case RS_LEVEL_5:
		array->members = point->data_disks + 1;
		return 0;
	case RS_LEVEL_6:
		array->members = point->data_disks + 2;
		return 0;
	default:
		array->members = 2 * point->data_disks;
		if (array->level == RS_LEVEL_1 && point->data_disks > 1)
			return error_report(
				"level 1 has one data disk; a stripe of mirrors is level 10");
		return 0;
	}
}

int point_finish(struct point *point)
{
	int err = point->data_disks ? count_members(point) : 0;

	if (!err && !point->array.members)
		return error_report("neither data_disks nor members is set");
	if (point->shadows_last && point->array.level == RS_LEVEL_10)
		point->array.level = RS_LEVEL_01;
	return err ?: shape_finish(&point->array) ?: workload_check(&point->workload);
}

struct workload_shape point_shape(const struct point *point, u64 capacity_bytes)
{
	const struct rs_geometry *geo = &point->array.table.geo;

	return (struct workload_shape){
		.capacity_bytes = capacity_bytes,
		.unit_bytes = (u64)geo->unit_sectors * SECTOR_BYTES,
		.data_disks = geo->columns,
	};
}

/* Disk accesses for each that holds a request's own data, when it writes so many units. */
static double write_cost(const struct rs_geometry *geo, double units)
{
	const double stripes = floor(units / geo->columns);
	const double rest = units - stripes * geo->columns;

	if (!geo->parities)
		return (double)geo->members / geo->columns;
	return (stripes * geo->members +
		(rest > 0 ? fmin(2 * (rest + geo->parities), geo->members) : 0)) /
	       units;
}

void point_annotate(const struct point *point, struct outcome *outcome)
{
	const struct rs_geometry *geo = &point->array.table.geo;
	const double reads = point->workload.read_share;
	double *values = outcome->values;

	values[MEASURE_DATA_DISKS] = geo->columns;
	values[MEASURE_READ_PCT] = 100 * reads;
	values[MEASURE_DISK_MIB_S] = values[MEASURE_MIB_S] / geo->members;
	values[MEASURE_REQUEST_UNITS] =
		values[MEASURE_REQUEST_KIB] * KIB / SECTOR_BYTES / geo->unit_sectors;
	/* Patterson, Gibson and Katz count accesses, and take them all to be equally long. */
	values[MEASURE_SIMPLE_PCT] =
		100 / (reads + (1 - reads) * write_cost(geo, ceil(values[MEASURE_REQUEST_UNITS])));
	if (point->workload.target_ns)
		values[MEASURE_TARGET_MS] = (double)point->workload.target_ns / NSEC_PER_MSEC;
}

void point_break_down(const struct point *point, const struct point_steps *steps,
		      struct outcome *outcome)
{
	const double requests = (double)steps->requests;
	/* Two accesses if a request reads before it writes, and more if it has more for each disk. */
	const double in_a_row = fmax(1 + fmin((double)steps->pre_reading_stripes / requests, 1),
				     (double)steps->accesses / requests / point->array.members);
	double *values = outcome->values;

	values[MEASURE_WAIT_MS] = values[MEASURE_MEAN_MS];
	for (enum measure step = MEASURE_OVERHEAD_MS; step <= MEASURE_ACCESS_MS; step++) {
		if (steps->modelled == (step == MEASURE_ACCESS_MS))
			continue;
		values[step] = in_a_row * steps->ns[step] / (double)steps->accesses / NSEC_PER_MSEC;
		values[MEASURE_WAIT_MS] = fmax(values[MEASURE_WAIT_MS] - values[step], 0);
	}
}
