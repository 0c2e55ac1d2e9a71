/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A time as a function of the request size s:
 *
 *	a + b s + c ln(s) + d / s + e max(s - knee, 0)
 *
 * The line is Wu's model, a cost for each request and one for each byte.  The logarithm
 * is the wait for the slowest of more and more disks; 1/s is the count of requests where
 * their total is fixed; and the knee is where a request begins to cover every disk.
 * Each of the three is used only if it helps to predict sizes that the fit has not seen.
 */
#ifndef SWEEP_CURVE_H
#define SWEEP_CURVE_H

#include "core/types.h"

#define CURVE_SIZES_MIN 3

enum curve_term {
	CURVE_CONSTANT,
	CURVE_SIZE,
	CURVE_LOG,
	CURVE_INVERSE,
	CURVE_KNEE,
	CURVE_TERMS
};

struct curve_sample {
	double kib;
	double ms;
	double scale_ms; /* errors count as shares of this */
};

struct curve {
	unsigned int terms; /* a set */
	double coefficients[CURVE_TERMS];
	double knee_kib;
	double least_kib, most_kib; /* of the samples */
	double r_squared; /* NAN if the samples are all alike */
	/* The worst error at a sample between the ends, by a fit to the others; a share. */
	double held_out_error;
};

/* Whether the figures of @sample are there, and such that a fit can use it. */
bool curve_takes(const struct curve_sample *sample);
/* Sorts @samples by size.  False if they have fewer than CURVE_SIZES_MIN sizes. */
bool curve_fit(struct curve *curve, struct curve_sample *samples, size_t count);
double curve_ms(const struct curve *curve, double kib);
/* The formula, to be freed. */
char *curve_text(const struct curve *curve);

#endif
