// SPDX-License-Identifier: GPL-2.0-or-later
/* How much a track holds, from the outer edge to the inner. */
#include <math.h>

#include "calibrate/survey.h"
#include "util/units.h"

#define ROUGH_STEPS 5
#define FINE_STEPS 25
/* A step is widened until it covers this much of a track: easy to time, and seldom off it. */
#define STEP_SHARE_MIN 0.06
#define STEP_MAX_BYTES (2 * MIB)
#define STREAM_READS 12
#define CHANGE_READS 192
#define USUAL_ZONES 16
/* Cylinders beyond the capacity, which move the zones' borders. */
#define SPARE_MAX_PERCENT 6
/* Tracks that differ by less than this are alike, as far as we can tell. */
#define TRACK_TOLERANCE 0.015

/*
 * Reads every @step_bytes downwards, to @offset_bytes.  Each read ends a whole number of turns
 * after the one before, less the share of a turn that a step takes up.  The median ignores the
 * steps that change track.
 */
static double step_share(const struct survey *survey, struct probe *probe, double offset_bytes,
			 double step_bytes, unsigned int steps)
{
	double shares[FINE_STEPS];

	offset_bytes = fmin(offset_bytes, (double)probe->bytes - (steps + 1) * step_bytes);
	probe_block(probe, offset_bytes + steps * step_bytes);
	for (unsigned int i = 0; i < steps; i++) {
		probe_block(probe, offset_bytes + (steps - 1 - i) * step_bytes);
		shares[i] = -remainder(probe->interval_ns / survey->turn_ns, 1);
	}
	return probe_quantile(shares, steps, 0.5);
}

/* 0 if no step, however long, moves the time of completion.  *@step_bytes is a hint, and kept. */
static double track_by_angle(const struct survey *survey, struct probe *probe, double offset_bytes,
			     double *step_bytes)
{
	const double step_max_bytes = fmin(STEP_MAX_BYTES, (double)probe->bytes / (FINE_STEPS + 1));

	while (*step_bytes <= step_max_bytes) {
		double share = step_share(survey, probe, offset_bytes, *step_bytes, ROUGH_STEPS);

		if (share >= STEP_SHARE_MIN)
			share = step_share(survey, probe, offset_bytes, *step_bytes, FINE_STEPS);
		if (share >= STEP_SHARE_MIN)
			return *step_bytes / share;
		*step_bytes *= 2;
	}
	return 0;
}

/* A drive that reads ahead streams with no turn lost, so its rate stands in for the angle. */
static double track_by_rate(const struct survey *survey, struct probe *probe, double offset_bytes)
{
	const double span_bytes = (STREAM_READS + 1) * PROBE_READ_MAX_BYTES;
	double ns = 0;

	offset_bytes = fmin(offset_bytes, (double)probe->bytes - span_bytes);
	for (unsigned int i = 0; i <= STREAM_READS; i++) {
		probe_read(probe, 0, offset_bytes + i * (double)PROBE_READ_MAX_BYTES,
			   PROBE_READ_MAX_BYTES);
		ns += i ? probe->interval_ns : 0;
	}
	return ns ? STREAM_READS * PROBE_READ_MAX_BYTES * survey->turn_ns / ns : 0;
}

/*
 * A long read that follows on from the last waits one turn for its first sector, or as many as
 * the overhead takes, and then passes its tracks.  What remains is lost in changing tracks.
 */
static double track_change_ns(const struct survey *survey, struct probe *probe)
{
	const double track_bytes = survey->places[0].track_bytes;
	const double tracks = PROBE_READ_MAX_BYTES / track_bytes;
	const double waits = floor(survey->overhead_ns / survey->turn_ns) + 1;
	/* All within the first zone, however many there are. */
	const u64 room = probe->bytes / RS_MODEL_MAX_ZONES / PROBE_READ_MAX_BYTES;
	const unsigned int reads = (unsigned int)fmax(fmin(CHANGE_READS / tracks, (double)room), 2);
	double ns = 0;

	probe_block(probe, 0);
	for (unsigned int i = 0; i < reads; i++) {
		probe_read(probe, 0, probe->block_bytes + i * (double)PROBE_READ_MAX_BYTES,
			   PROBE_READ_MAX_BYTES);
		ns += probe->interval_ns - (waits + tracks) * survey->turn_ns;
	}
	return fmax(ns / (reads * tracks), 0);
}

bool zones_measure(struct survey *survey, struct probe *probe)
{
	double step_bytes = probe->block_bytes;

	for (unsigned int i = 0; i < SURVEY_PLACES; i++) {
		struct survey_place *const place = &survey->places[i];

		place->offset_bytes =
			floor((double)probe->bytes * i / (SURVEY_PLACES - 1) / probe->block_bytes) *
			probe->block_bytes;
		place->track_bytes =
			survey->kind == SURVEY_CACHED ?
				track_by_rate(survey, probe, place->offset_bytes) :
				track_by_angle(survey, probe, place->offset_bytes, &step_bytes);
		if (!place->track_bytes)
			return false;
		step_bytes = fmax(step_bytes / 2, probe->block_bytes);
	}
	if (survey->kind == SURVEY_MECHANICAL)
		survey->track_change_ns = track_change_ns(survey, probe);
	return true;
}

static double zone_cylinders(const struct rs_model *model, u32 zone)
{
	return rs_model_zone_cylinder(model, zone + 1) - rs_model_zone_cylinder(model, zone);
}

static double cylinder_sectors(const struct rs_model *model, u32 zone)
{
	return (double)model->heads * rs_model_zone_track_sectors(model, zone);
}

double zones_sector_of(const struct rs_model *model, double cylinder)
{
	double sector = 0;

	for (u32 zone = 0; zone < model->zones && cylinder > 0; zone++) {
		sector +=
			fmin(cylinder, zone_cylinders(model, zone)) * cylinder_sectors(model, zone);
		cylinder -= zone_cylinders(model, zone);
	}
	return sector;
}

double zones_cylinder_of(const struct rs_model *model, double sector, double *track_sectors)
{
	u32 zone = 0;

	for (; zone + 1 < model->zones; zone++) {
		const double sectors = zone_cylinders(model, zone) * cylinder_sectors(model, zone);

		if (sector < sectors)
			break;
		sector -= sectors;
	}
	*track_sectors = rs_model_zone_track_sectors(model, zone);
	return rs_model_zone_cylinder(model, zone) + sector / cylinder_sectors(model, zone);
}

/* Sets the fewest cylinders that hold the capacity. */
static void set_zones(struct rs_model *model, u32 zones)
{
	const u64 mean_sectors = (model->outer_track_sectors + model->inner_track_sectors + 2) / 2;

	model->zones = zones;
	model->cylinders = max_t(u64, model->capacity_sectors / model->heads / mean_sectors, zones);
	while (zones_sector_of(model, (double)model->cylinders) < (double)model->capacity_sectors)
		model->cylinders++;
}

/* The root mean square of the shares by which @model's tracks differ from those measured. */
static double track_error(const struct survey *survey, const struct rs_model *model)
{
	double squares = 0;

	for (unsigned int i = 0; i < SURVEY_PLACES; i++) {
		const struct survey_place *const place = &survey->places[i];
		double sectors;

		zones_cylinder_of(model, place->offset_bytes / SECTOR_BYTES, &sectors);
		squares += pow(sectors * SECTOR_BYTES / place->track_bytes - 1, 2);
	}
	return sqrt(squares / SURVEY_PLACES);
}

/* So few places cannot tell many zones apart: any but the usual have to be clearly better. */
static void choose_zones(struct survey *survey)
{
	struct rs_model trial = survey->model;
	double best_error;

	set_zones(&survey->model, USUAL_ZONES);
	best_error = track_error(survey, &survey->model) - TRACK_TOLERANCE / 3;
	for (u32 zones = 2; zones <= USUAL_ZONES; zones++) {
		u64 fewest;

		set_zones(&trial, zones);
		fewest = trial.cylinders;
		for (unsigned int percent = 0; percent <= SPARE_MAX_PERCENT; percent++) {
			double error;

			trial.cylinders = fewest + fewest * percent / 100;
			error = track_error(survey, &trial);
			if (error < best_error) {
				best_error = error;
				survey->model = trial;
			}
		}
	}
}

void zones_fit(struct survey *survey, unsigned int heads)
{
	const double outer = survey->places[0].track_bytes / SECTOR_BYTES;
	const double inner = survey->places[SURVEY_PLACES - 1].track_bytes / SECTOR_BYTES;
	struct rs_model *const model = &survey->model;

	model->heads = heads;
	if (inner > outer * (1 - TRACK_TOLERANCE)) {
		model->outer_track_sectors = (u64)fmax(round((outer + inner) / 2), 1);
		model->inner_track_sectors = model->outer_track_sectors;
		set_zones(model, 1);
		return;
	}
	model->outer_track_sectors = (u64)fmax(round(outer), 1);
	model->inner_track_sectors = (u64)fmax(round(inner), 1);
	choose_zones(survey);
}
