// SPDX-License-Identifier: GPL-2.0-or-later
/* The generator's sizes, places and arrivals, against the distributions that they claim. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>

#include "util/alloc.h"
#include "workload/generator.h"

#define COUNT 50000
#define DISKS 10
#define BLOCK (4 * KIB)
#define UNIT (40 * KIB)
#define STRIPE (DISKS * UNIT)
#define CAPACITY (10000 * STRIPE)

static struct source_request requests[COUNT];

/* Fills in requests[], for options given as "key=value key=value". */
static void draw(const char *options, u64 seed)
{
	static const struct workload_shape shape = { CAPACITY, UNIT, DISKS };
	char *copy = alloc_string(options), *rest = copy;
	struct workload workload = {};
	struct generator generator;

	options_preset(&workload_group, &workload);
	while (rest) {
		char *value = strsep(&rest, " ");
		const char *key = strsep(&value, "=");

		assert_null(options_store(options_find(&workload_group, key), &workload, value));
	}
	assert_int_equal(generator_init(&generator, &workload, &shape, seed), 0);
	for (struct source_request *request = requests; request < requests + COUNT; request++) {
		generator_next(&generator, request);
		assert_true(request->bytes && request->offset_bytes + request->bytes <= CAPACITY);
		assert_int_equal((request->bytes | request->offset_bytes) % BLOCK, 0);
	}
	free(copy);
}

/* The share of requests "r" that meet @condition is @wanted, within four standard errors. */
#define assert_share(condition, wanted)                                                        \
	do {                                                                                   \
		const double share = (wanted);                                                 \
		double count = 0;                                                              \
                                                                                               \
		for (const struct source_request *r = requests + 1; r < requests + COUNT; r++) \
			count += (condition);                                                  \
		assert_float_equal(count / (COUNT - 1), share,                                 \
				   4 * sqrt(share * (1 - share) / COUNT) + 1e-9);              \
	} while (0)

static void test_constant_sizes(void **state)
{
	draw("sizes=3units", 1);
	assert_share(r->bytes == 3 * UNIT, 1);
	draw("sizes=1.5stripes", 1);
	assert_share(r->bytes == 15 * UNIT, 1);
}

static void test_weighted_sizes(void **state)
{
	draw("sizes=4K/7:unit/2:1M/1", 1);
	assert_share(r->bytes == 4 * KIB, 0.7);
	assert_share(r->bytes == UNIT, 0.2);
	assert_share(r->bytes == MIB, 0.1);
}

static void test_geometric_sizes(void **state)
{
	draw("sizes=geometric:4", 1);
	for (int units = 1; units < 10; units++)
		assert_share(r->bytes == units * UNIT, 0.25 * pow(0.75, units - 1));
}

static void test_exponential_sizes_round_up_to_blocks(void **state)
{
	draw("sizes=exponential:1", 1);
	for (int blocks = 1; blocks < 6; blocks++)
		assert_share(r->bytes == blocks * BLOCK, exp(1 - blocks) - exp(-blocks));
}

static void test_normal_sizes_are_positive_and_whole_units(void **state)
{
	draw("sizes=normal:300:300", 1);
	assert_share(r->bytes % UNIT == 0, 1);
	for (int units = 1; units < 100; units += 11)
		assert_share(r->bytes > units * UNIT, gsl_cdf_gaussian_Q(10.0 * units - 300, 300) /
							      gsl_cdf_gaussian_Q(-300, 300));
}

static void test_uniform_placement(void **state)
{
	draw("placement=uniform", 1);
	assert_share(r->offset_bytes < CAPACITY / 4, 0.25);
	assert_share(r->offset_bytes % UNIT == 0, 0.1);
	draw("placement=uniform:unit span=400M", 1);
	assert_share(r->offset_bytes % UNIT == 0 && r->offset_bytes < 400 * MIB, 1);
	assert_share(r->offset_bytes < 100 * MIB, 0.25);
}

static void test_aligned_placement(void **state)
{
	draw("placement=aligned sizes=13units", 1);
	assert_share(r->offset_bytes % STRIPE == 0, 0.5);
	assert_share(r->offset_bytes % STRIPE == 0 || (r->offset_bytes + r->bytes) % STRIPE == 0,
		     1);
	draw("placement=aligned sizes=12K", 1);
	assert_share(r->offset_bytes % UNIT + r->bytes <= UNIT, 1);
	assert_share(r->offset_bytes % STRIPE / UNIT == 7, 1.0 / DISKS);
}

static void test_skewed_placement(void **state)
{
	draw("placement=skewed:5", 1);
	for (unsigned int disk = 0; disk < DISKS; disk++)
		assert_share(r->offset_bytes % STRIPE / UNIT == disk,
			     (gsl_cdf_gaussian_P(disk + 1, 5) - gsl_cdf_gaussian_P(disk, 5)) /
				     (gsl_cdf_gaussian_P(DISKS, 5) - 0.5));
}

static void test_sequential_and_read_shares(void **state)
{
	draw("sequential=30% reads=80% sizes=geometric:2", 1);
	assert_share(r->offset_bytes == r[-1].offset_bytes + r[-1].bytes, 0.3);
	assert_share(r->write, 0.2);
}

static void test_poisson_arrivals_and_batches(void **state)
{
	draw("rate=1/ms", 1);
	for (u64 us = 100; us < 5000; us *= 3)
		assert_share(r->arrival_ns - r[-1].arrival_ns > us * NSEC_PER_USEC,
			     exp(-(double)us / 1000));
	draw("rate=1/ms batch=4", 1);
	assert_share(r->arrival_ns == r[-1].arrival_ns, 0.75);
	assert_share(r->arrival_ns - r[-1].arrival_ns > NSEC_PER_MSEC, 0.25 * exp(-1));
}

static void test_only_the_seed_changes_the_requests(void **state)
{
	u64 offset_bytes;

	draw("depth=4", 7);
	offset_bytes = requests[COUNT - 1].offset_bytes;
	draw("rate=5 batch=3", 7);
	assert_int_equal(requests[COUNT - 1].offset_bytes, offset_bytes);
	draw("depth=4", 8);
	assert_int_not_equal(requests[COUNT - 1].offset_bytes, offset_bytes);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_constant_sizes),
		cmocka_unit_test(test_weighted_sizes),
		cmocka_unit_test(test_geometric_sizes),
		cmocka_unit_test(test_exponential_sizes_round_up_to_blocks),
		cmocka_unit_test(test_normal_sizes_are_positive_and_whole_units),
		cmocka_unit_test(test_uniform_placement),
		cmocka_unit_test(test_aligned_placement),
		cmocka_unit_test(test_skewed_placement),
		cmocka_unit_test(test_sequential_and_read_shares),
		cmocka_unit_test(test_poisson_arrivals_and_batches),
		cmocka_unit_test(test_only_the_seed_changes_the_requests),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
