// SPDX-License-Identifier: GPL-2.0-or-later
/* A survey as figures, tables and charts. */
#include <math.h>

#include "calibrate/survey.h"
#include "util/units.h"

#define SEEKS_DRAWN_MAX 4000

static const char *const kinds[] = {
	[SURVEY_FIXED] = "none",
	[SURVEY_MECHANICAL] = "measured",
	[SURVEY_CACHED] = "cached",
	[SURVEY_FLASH] = "flash",
};

static double ms(double ns)
{
	return ns / NSEC_PER_MSEC;
}

static double rate_mib_s(const struct survey *survey, double track_bytes)
{
	return track_bytes / MIB * NSEC_PER_SEC / survey->turn_ns;
}

static void report_zones(const struct survey *survey, struct result *result)
{
	struct result_table *const table = result_table(result, "zones", "Tracks");
	struct chart_series *const series =
		chart_series(result_chart(result, "zones", "Media rate", "Address (GiB)", "MiB/s"),
			     CHART_LINE_POINTS, "measured");

	result_figure(result, "outer_mib_s", "Outer rate",
		      rate_mib_s(survey, survey->places[0].track_bytes));
	result_figure(result, "inner_mib_s", "Inner rate",
		      rate_mib_s(survey, survey->places[SURVEY_PLACES - 1].track_bytes));
	result_column(table, "offset_bytes", "Address");
	result_column(table, "track_bytes", "Track");
	result_column(table, "mib_s", "Media rate");
	for (unsigned int i = 0; i < SURVEY_PLACES; i++) {
		const struct survey_place *const place = &survey->places[i];

		result_cell(table, place->offset_bytes);
		result_cell(table, round(place->track_bytes));
		result_cell(table, rate_mib_s(survey, place->track_bytes));
		chart_point(series, place->offset_bytes / GIB,
			    rate_mib_s(survey, place->track_bytes));
	}
}

static void report_seeks(const struct survey *survey, struct result *result)
{
	const struct rs_seek_times *const times = &survey->model.seek[0];
	struct chart_series *const series =
		chart_series(result_chart(result, "seeks", "Seeks, give or take half a turn",
					  "Distance (share of the stroke)", "Time (ms)"),
			     CHART_DOTS, "measured");

	result_figure(result, "seek_min_ms", "Shortest seek", ms((double)times->min_ns));
	result_figure(result, "seek_mean_ms", "Mean seek", ms((double)times->mean_ns));
	result_figure(result, "seek_mean_error_ms", "Its standard error",
		      ms(survey->mean_seek_error_ns));
	result_figure(result, "seek_max_ms", "Longest seek", ms((double)times->max_ns));
	for (size_t i = 0; i < min_t(size_t, survey->nr_seeks, SEEKS_DRAWN_MAX); i++)
		chart_point(series, survey->seeks[i].stroke, ms(survey->seeks[i].ns));
}

void survey_report(const struct survey *survey, struct result *result)
{
	const struct rs_model *const model = &survey->model;

	result_figure_text(result, "mechanics", "Mechanics", "%s", kinds[survey->kind]);
	result_figure(result, "capacity_bytes", "Capacity",
		      (double)model->capacity_sectors * SECTOR_BYTES);
	if (survey->kind == SURVEY_FLASH) {
		result_figure(result, "dies", "Dies", (double)model->dies);
		result_figure(result, "page_read_ms", "Page read", ms((double)model->page_read_ns));
		return;
	}
	if (survey->kind == SURVEY_FIXED) {
		result_figure(result, "latency_ms", "Latency", ms((double)model->latency_ns));
		result_figure(result, "rate_mib_s", "Rate",
			      model->rate_bytes_s == RS_MODEL_UNSET ?
				      NAN :
				      (double)model->rate_bytes_s / MIB);
		return;
	}
	result_figure(result, "rpm", "Speed", 60.0 * NSEC_PER_SEC / survey->turn_ns);
	result_figure(result, "overhead_ms", "Overhead", ms(survey->overhead_ns));
	report_seeks(survey, result);
	report_zones(survey, result);
}
