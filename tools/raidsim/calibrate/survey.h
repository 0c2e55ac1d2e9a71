/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What timed requests can tell of a drive.  Documentation/man/raidsim-calibrate.rst gives the method. */
#ifndef RAIDSIM_CALIBRATE_SURVEY_H
#define RAIDSIM_CALIBRATE_SURVEY_H

#include "calibrate/probe.h"
#include "core/drive/model.h"
#include "results/result.h"

#define SURVEY_PLACES 33
#define SURVEY_MIN_BYTES (16 * PROBE_READ_MAX_BYTES)

enum survey_kind {
	SURVEY_FIXED,
	SURVEY_MECHANICAL,
	SURVEY_CACHED, /* mechanical, but a read cache hides the platter's angle */
	SURVEY_FLASH, /* no mechanics, and many requests at once */
};

struct survey_seek {
	double stroke; /* the distance: 0 to the next cylinder, 1 across all */
	double ns; /* off by up to half a turn */
};

struct survey {
	enum survey_kind kind;
	struct rs_model model; /* as a profile gives it */

	/* The rest is of mechanical disks only. */
	double turn_ns;
	double overhead_ns;
	struct survey_place {
		double offset_bytes;
		double track_bytes;
	} places[SURVEY_PLACES];
	/* What streaming loses at the end of each track. */
	double track_change_ns;
	struct survey_seek *seeks;
	size_t nr_seeks;
	double mean_seek_error_ns; /* one standard error */
};

/* Call survey_free() whether or not this fails. */
int survey_run(struct survey *survey, struct probe *probe);
void survey_free(struct survey *survey);
void survey_report(const struct survey *survey, struct result *result);

/* The steps of survey_run(), in order. */

/* Sets the kind and, if there is a spindle, the turn and the overhead. */
void spindle_measure(struct survey *survey, struct probe *probe);
/* Sets the places and the track change.  False if the disk turns out to have no tracks. */
bool zones_measure(struct survey *survey, struct probe *probe);
/* Sets the model's geometry, for so many heads. */
void zones_fit(struct survey *survey, unsigned int heads);
/* Sets the seeks, and the model's curve. */
void seeks_measure(struct survey *survey, struct probe *probe);
/* These set the model's read cache and link, its write cache, and what a flush costs on flash. */
void caches_measure_reads(struct survey *survey, struct probe *probe);
void caches_measure_writes(struct survey *survey, struct probe *probe);
void caches_measure_flash(struct survey *survey, struct probe *probe);

/* Of a model with a geometry: the first sector of a cylinder, or the end of the last. */
double zones_sector_of(const struct rs_model *model, double cylinder);
/* The inverse.  It also gives the sectors of a track there. */
double zones_cylinder_of(const struct rs_model *model, double sector, double *track_sectors);

#endif
