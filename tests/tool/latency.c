// SPDX-License-Identifier: GPL-2.0-or-later
/* The latency distribution, against sorted samples and closed formulas. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include "results/latency.h"
#include "util/alloc.h"

#include <cmocka.h>

#define SAMPLES 20000

static struct latency *empty(void)
{
	return alloc_zeroed(1, sizeof(struct latency));
}

static bool near(double value, double expected, double share)
{
	return fabs(value - expected) <= share * fabs(expected);
}

static int by_value(const void *a, const void *b)
{
	return (*(const u64 *)a > *(const u64 *)b) - (*(const u64 *)a < *(const u64 *)b);
}

static void quantiles_are_within_a_thousandth_from_nanoseconds_to_hours(void **state)
{
	__autofree u64 *samples = alloc_zeroed(SAMPLES, sizeof(u64));
	__autofree struct latency *latency = empty();
	unsigned short seed[3] = { 1, 2, 3 };

	for (unsigned int i = 0; i < SAMPLES; i++) {
		samples[i] = (u64)exp(30 * erand48(seed));
		latency_add(latency, samples[i]);
	}
	qsort(samples, SAMPLES, sizeof(u64), by_value);
	for (unsigned int rank = 1; rank <= SAMPLES; rank += 37)
		assert_true(near(latency_quantile_ns(latency, (double)rank / SAMPLES),
				 (double)samples[rank - 1], 0.001));
	assert_true(latency_quantile_ns(latency, 1) == (double)samples[SAMPLES - 1]);
}

static void a_small_variance_survives_a_large_mean_and_a_merge(void **state)
{
	__autofree struct latency *low = empty();
	__autofree struct latency *high = empty();
	const u64 hour_ns = 3600000000000;

	for (u64 i = 0; i < 1000; i++)
		latency_add(i < 300 ? low : high, hour_ns + i);
	latency_merge(high, low);
	assert_true(latency_mean_ns(high) == (double)hour_ns + 499.5);
	assert_true(near(latency_variance_ns2(high), 1000.0 * 1001 / 12, 1e-9));
	assert_int_equal(high->min_ns, hour_ns);
}

static void the_distance_between_shifted_uniforms_is_the_shift(void **state)
{
	__autofree struct latency *a = empty();
	__autofree struct latency *b = empty();

	for (u64 i = 0; i < SAMPLES; i++) {
		latency_add(a, 1000 * i);
		latency_add(b, 1000 * (i + SAMPLES / 10));
	}
	assert_true(near(latency_distance(a, b), 0.1, 0.002));
	assert_true(latency_distance(a, a) == 0);
	assert_true(near(latency_cdf(a, 1000 * SAMPLES / 4), 0.25, 0.003));
}

static void extremes_fit_and_a_reset_forgets_them(void **state)
{
	__autofree struct latency *latency = empty();
	__autofree struct latency *fresh = empty();

	latency_add(latency, 0);
	latency_add(latency, U64_MAX);
	assert_true(latency_cdf(latency, 0) == 0.5);
	latency_reset(latency);
	assert_int_equal(latency->count, 0);
	assert_memory_equal(latency->buckets, fresh->buckets, sizeof(fresh->buckets));
	assert_true(isnan(latency_mean_ns(latency)) && isnan(latency_quantile_ns(latency, 0.5)));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(quantiles_are_within_a_thousandth_from_nanoseconds_to_hours),
		cmocka_unit_test(a_small_variance_survives_a_large_mean_and_a_merge),
		cmocka_unit_test(the_distance_between_shifted_uniforms_is_the_shift),
		cmocka_unit_test(extremes_fit_and_a_reset_forgets_them),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
