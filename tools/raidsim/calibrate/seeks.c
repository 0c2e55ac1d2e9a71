// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The seek curve.  A read of a random sector waits half a turn on average, so what else it takes
 * is fitted against its distance.  No sector is read twice on purpose, so a cache does no harm.
 */
#include <gsl/gsl_multifit.h>
#include <math.h>

#include "calibrate/survey.h"
#include "util/alloc.h"
#include "util/progress.h"
#include "util/units.h"

#define SEEKS_PER_ROUND 1000
#define SEEKS_MAX 20000
/* Rounds go on until the standard error of the mean seek is this share of it. */
#define MEAN_ERROR_SHARE 0.008
#define MEAN_ERROR_MIN_NS 20e3
/* A read that is further off the curve than this many turns was disturbed, or hit a cache. */
#define OUTLIER_TURNS 0.75

/* The curve of core/drive/mechanics.c: min + root * sqrt(stroke) + linear * stroke. */
enum {
	MIN,
	ROOT,
	LINEAR,
	TERMS
};

/* The terms' means between two random cylinders. */
static const double mean_terms[TERMS] = { 1, 8.0 / 15, 1.0 / 3 };

struct arm {
	struct survey *survey;
	struct probe *probe;
	double cylinders; /* that the capacity fills */
	double cylinder;
};

static void seek_to(struct arm *arm, double position)
{
	struct survey *const survey = arm->survey;
	const double cylinder = position * arm->cylinders;
	const double sector = zones_sector_of(&survey->model, cylinder);
	const double distance = fabs(cylinder - arm->cylinder);
	const double latency_ns = probe_block(arm->probe, sector * SECTOR_BYTES);
	double track_sectors, transfer_ns;

	zones_cylinder_of(&survey->model, sector, &track_sectors);
	transfer_ns = survey->turn_ns * arm->probe->block_bytes / SECTOR_BYTES / track_sectors;
	arm->cylinder = cylinder;
	survey->seeks[survey->nr_seeks++] = (struct survey_seek){
		.stroke = distance / (double)survey->model.cylinders,
		.ns = latency_ns - survey->overhead_ns - survey->turn_ns / 2 - transfer_ns,
	};
}

/* Every other distance is drawn so that short and full strokes, which pin the ends, are common. */
static void run_round(struct arm *arm)
{
	for (unsigned int i = 0; i < SEEKS_PER_ROUND / 2; i++) {
		const double stroke = pow(probe_draw(arm->probe), 2);
		const double from = (1 - stroke) * probe_draw(arm->probe);

		seek_to(arm, from);
		seek_to(arm, from + stroke);
	}
}

static double curve_ns(const double *curve, double stroke)
{
	return curve[MIN] + curve[ROOT] * sqrt(stroke) + curve[LINEAR] * stroke;
}

/* Refits @curve to the seeks within @limit_ns of it.  Returns the mean's standard error. */
static double refit(const struct survey *survey, double *curve, double limit_ns)
{
	const size_t count = survey->nr_seeks;
	gsl_multifit_linear_workspace *work = alloc_check(gsl_multifit_linear_alloc(count, TERMS));
	__autofree double *terms = alloc_zeroed(count, sizeof(mean_terms));
	__autofree double *times_ns = alloc_zeroed(count, sizeof(double));
	double covariances[TERMS][TERMS], squares, mean_ns, error_ns;
	gsl_matrix_view x = gsl_matrix_view_array(terms, count, TERMS);
	gsl_matrix_view covariance = gsl_matrix_view_array(covariances[0], TERMS, TERMS);
	gsl_vector_view y = gsl_vector_view_array(times_ns, count);
	gsl_vector_view solution = gsl_vector_view_array(curve, TERMS);
	gsl_vector_const_view mean = gsl_vector_const_view_array(mean_terms, TERMS);

	/* A row of zeroes has no say in the fit. */
	for (size_t i = 0; i < count; i++) {
		const struct survey_seek *const seek = &survey->seeks[i];

		if (fabs(seek->ns - curve_ns(curve, seek->stroke)) > limit_ns)
			continue;
		terms[i * TERMS + MIN] = 1;
		terms[i * TERMS + ROOT] = sqrt(seek->stroke);
		terms[i * TERMS + LINEAR] = seek->stroke;
		times_ns[i] = seek->ns;
	}
	gsl_multifit_linear(&x.matrix, &y.vector, &solution.vector, &covariance.matrix, &squares,
			    work);
	gsl_multifit_linear_est(&mean.vector, &solution.vector, &covariance.matrix, &mean_ns,
				&error_ns);
	gsl_multifit_linear_free(work);
	return error_ns;
}

static double curve_mean_ns(const double *curve)
{
	return curve[MIN] + curve[ROOT] * mean_terms[ROOT] + curve[LINEAR] * mean_terms[LINEAR];
}

/* The limit closes in by steps, so that a few long stalls cannot drag the curve off the rest. */
static double fit(const struct survey *survey, double *curve)
{
	memset(curve, 0, TERMS * sizeof(*curve));
	refit(survey, curve, NSEC_PER_SEC + survey->turn_ns);
	refit(survey, curve, 4 * survey->turn_ns);
	return refit(survey, curve, OUTLIER_TURNS * survey->turn_ns);
}

/* The model wants a curve that never falls.  The ends give way, since the mean is best known. */
static void set_curve(struct rs_seek_times *times, const double *curve)
{
	const u64 mean_us = probe_whole_us(curve_mean_ns(curve));
	const u64 min_us = min(probe_whole_us(curve[MIN]), mean_us);
	const u64 rise_us = mean_us - min_us;
	u64 max_us = probe_whole_us(curve_ns(curve, 1));

	max_us = min(max(max_us, min_us + (15 * rise_us + 10) / 11), min_us + 3 * rise_us);
	times->min_ns = min_us * NSEC_PER_USEC;
	times->mean_ns = mean_us * NSEC_PER_USEC;
	times->max_ns = max_us * NSEC_PER_USEC;
}

void seeks_measure(struct survey *survey, struct probe *probe)
{
	struct arm arm = { .survey = survey, .probe = probe };
	double curve[TERMS], track_sectors, wanted_ns;
	struct progress progress;

	arm.cylinders = zones_cylinder_of(&survey->model, (double)survey->model.capacity_sectors,
					  &track_sectors);
	survey->seeks = alloc_zeroed(SEEKS_MAX, sizeof(*survey->seeks));
	progress_start(&progress, "Timing seeks", SEEKS_MAX);
	probe_block(probe, 0);
	do {
		progress_update(&progress, survey->nr_seeks);
		run_round(&arm);
		survey->mean_seek_error_ns = fit(survey, curve);
		wanted_ns = fmax(MEAN_ERROR_SHARE * curve_mean_ns(curve), MEAN_ERROR_MIN_NS);
		progress.total = (u64)fmin((double)survey->nr_seeks *
						   pow(survey->mean_seek_error_ns / wanted_ns, 2),
					   SEEKS_MAX);
	} while (survey->nr_seeks < progress.total && !probe->error);
	progress_clear();
	set_curve(&survey->model.seek[0], curve);
}
