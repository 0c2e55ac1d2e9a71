// SPDX-License-Identifier: GPL-2.0-or-later
#include "sweep/curve.h"

#include <gsl/gsl_multifit.h>
#include <math.h>
#include <stdlib.h>

#include "util/alloc.h"

#define LINE (1U << CURVE_CONSTANT | 1U << CURVE_SIZE)
#define KNEES_MAX 32
/* Far beyond any time or size, and yet no square or ratio overflows. */
#define NUMBER_MAX 1e15
/* A further term must cut the error to this share, and none is added below the noise. */
#define GAIN_WANTED 0.7
#define NOISE 0.003

struct candidate {
	struct curve curve;
	double error; /* the root mean square over all samples, each held out in turn */
};

static bool in_range(double number)
{
	return number > 1 / NUMBER_MAX && number < NUMBER_MAX;
}

bool curve_takes(const struct curve_sample *sample)
{
	return in_range(sample->kib) && in_range(sample->scale_ms) && fabs(sample->ms) < NUMBER_MAX;
}

static double term_at(const struct curve *curve, enum curve_term term, double kib)
{
	const double values[CURVE_TERMS] = {
		[CURVE_CONSTANT] = 1,
		[CURVE_SIZE] = kib,
		[CURVE_LOG] = log(kib),
		[CURVE_INVERSE] = 1 / kib,
		[CURVE_KNEE] = fmax(kib - curve->knee_kib, 0),
	};

	return values[term];
}

double curve_ms(const struct curve *curve, double kib)
{
	double ms = 0;

	for (enum curve_term term = 0; term < CURVE_TERMS; term++)
		ms += curve->coefficients[term] * term_at(curve, term, kib);
	return ms;
}

/* Least squares gives the error of a fit without a sample from the fit with it. */
static void judge(struct candidate *candidate, const struct curve_sample *samples,
		  const gsl_matrix *rows, const gsl_vector *solution, const gsl_matrix *covariance)
{
	struct curve *curve = &candidate->curve;
	double squares = 0;

	curve->held_out_error = 0;
	for (size_t i = 0; i < rows->size1; i++) {
		gsl_vector_const_view row = gsl_matrix_const_row(rows, i);
		const struct curve_sample *sample = &samples[i];
		double ms, deviation_ms, leverage, error;

		gsl_multifit_linear_est(&row.vector, solution, covariance, &ms, &deviation_ms);
		leverage = pow(deviation_ms / sample->scale_ms, 2);
		error = leverage < 1 - 1e-9 ?
				fabs(ms - sample->ms) / sample->scale_ms / (1 - leverage) :
				INFINITY;
		squares += error * error;
		if (sample->kib > curve->least_kib && sample->kib < curve->most_kib)
			curve->held_out_error = fmax(curve->held_out_error, error);
	}
	candidate->error = sqrt(squares / (double)rows->size1);
}

static void solve(struct candidate *candidate, const struct curve_sample *samples, size_t count)
{
	struct curve *curve = &candidate->curve;
	const size_t width = hweight64(curve->terms);
	gsl_multifit_linear_workspace *work = alloc_check(gsl_multifit_linear_alloc(count, width));
	gsl_matrix *rows = alloc_check(gsl_matrix_alloc(count, width));
	gsl_matrix *covariance = alloc_check(gsl_matrix_alloc(width, width));
	gsl_vector *times = alloc_check(gsl_vector_alloc(count));
	gsl_vector *weights = alloc_check(gsl_vector_alloc(count));
	gsl_vector *solution = alloc_check(gsl_vector_alloc(width));
	double squares;

	for (size_t i = 0; i < count; i++) {
		for (size_t term = 0, column = 0; term < CURVE_TERMS; term++)
			if (curve->terms & 1U << term)
				gsl_matrix_set(rows, i, column++,
					       term_at(curve, term, samples[i].kib));
		gsl_vector_set(times, i, samples[i].ms);
		gsl_vector_set(weights, i, pow(samples[i].scale_ms, -2));
	}
	gsl_multifit_wlinear(rows, weights, times, solution, covariance, &squares, work);
	for (size_t term = 0, column = 0; term < CURVE_TERMS; term++)
		curve->coefficients[term] =
			curve->terms & 1U << term ? gsl_vector_get(solution, column++) : 0;
	judge(candidate, samples, rows, solution, covariance);

	gsl_vector_free(solution);
	gsl_vector_free(weights);
	gsl_vector_free(times);
	gsl_matrix_free(covariance);
	gsl_matrix_free(rows);
	gsl_multifit_linear_free(work);
}

/* The best of the forms with @width terms.  @line has the samples' range. */
static struct candidate best_of_width(const struct curve *line, size_t width,
				      const struct curve_sample *samples, size_t count)
{
	struct candidate best = { .error = INFINITY };

	for (unsigned int terms = LINE; terms < 1U << CURVE_TERMS; terms += LINE + 1) {
		const bool knee = terms & 1U << CURVE_KNEE;

		if (hweight64(terms) != width)
			continue;
		for (size_t i = 1; i < (knee ? count - 1 : 2); i += count / KNEES_MAX + 1) {
			struct candidate candidate = { .curve = *line };

			candidate.curve.terms = terms;
			candidate.curve.knee_kib = samples[i].kib;
			solve(&candidate, samples, count);
			if (candidate.error < best.error)
				best = candidate;
		}
	}
	return best;
}

static double r_squared(const struct curve *curve, const struct curve_sample *samples, size_t count)
{
	double mean_ms = 0, total = 0, left = 0;

	for (size_t i = 0; i < count; i++)
		mean_ms += samples[i].ms / (double)count;
	for (size_t i = 0; i < count; i++) {
		total += pow(samples[i].ms - mean_ms, 2);
		left += pow(samples[i].ms - curve_ms(curve, samples[i].kib), 2);
	}
	return total > pow(1e-9 * mean_ms, 2) ? 1 - left / total : NAN;
}

static int compare_sizes(const void *left, const void *right)
{
	const struct curve_sample *a = left, *b = right;

	return (a->kib > b->kib) - (a->kib < b->kib);
}

bool curve_fit(struct curve *curve, struct curve_sample *samples, size_t count)
{
	struct candidate best = { .curve.terms = LINE };
	size_t sizes = 0;

	qsort(samples, count, sizeof(*samples), compare_sizes);
	for (size_t i = 0; i < count; i++)
		sizes += !i || samples[i].kib > samples[i - 1].kib;
	if (sizes < CURVE_SIZES_MIN)
		return false;
	best.curve.least_kib = samples[0].kib;
	best.curve.most_kib = samples[count - 1].kib;
	solve(&best, samples, count);
	for (size_t width = 3; width <= CURVE_TERMS && 2 * width - 1 <= sizes && best.error > NOISE;
	     width++) {
		const struct candidate wider = best_of_width(&best.curve, width, samples, count);

		if (wider.error < GAIN_WANTED * best.error)
			best = wider;
	}
	*curve = best.curve;
	curve->r_squared = r_squared(curve, samples, count);
	return true;
}

char *curve_text(const struct curve *curve)
{
	__autofree char *knee = alloc_printf(" max(s - %.6g, 0)", curve->knee_kib);
	const char *const names[CURVE_TERMS] = {
		[CURVE_SIZE] = " s",
		[CURVE_LOG] = " ln(s)",
		[CURVE_INVERSE] = " / s",
		[CURVE_KNEE] = knee,
	};
	char *text = alloc_printf("%.5g", curve->coefficients[CURVE_CONSTANT] + 0.0);

	for (enum curve_term term = CURVE_SIZE; term < CURVE_TERMS; term++) {
		const double coefficient = curve->coefficients[term];

		if (curve->terms & 1U << term)
			alloc_append(&text, " %c %.5g%s", coefficient < 0 ? '-' : '+',
				     fabs(coefficient), names[term]);
	}
	return text;
}
