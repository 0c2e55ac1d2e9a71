// SPDX-License-Identifier: GPL-2.0-or-later
/* The working set from a sample, against the same from a table with room for everything. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "core/random.h"
#include "traces/analysis/footprint.h"
#include "util/units.h"

#define REQUESTS 400000
#define SMALL_TABLE_CHUNKS 80000
#define SHORT_WINDOWS 2

static void measure(struct footprint *footprint, size_t chunks_max, u64 stride_bytes)
{
	struct rs_random random;

	rs_random_seed(&random, 1, 0);
	footprint_init(footprint);
	footprint->chunks_max = chunks_max;
	for (u64 i = 0; i < REQUESTS; i++) {
		const struct trace_request request = {
			.time_ns = i * 4 * NSEC_PER_MSEC,
			.offset_bytes = rs_random_next(&random) % 100000 * stride_bytes,
			.bytes = 4 * KIB << i % 7,
			.volume = i % 3,
		};

		footprint_add(footprint, &request);
		assert_in_range(footprint->chunks.count, 1, chunks_max);
	}
	footprint_settle(footprint);
	footprint_free(footprint);
}

static void an_estimate_is_close_and_short_windows_stay_exact(void **state)
{
	static const u64 strides_bytes[] = { 300 * KIB, MIB, GIB };
	static struct footprint exact, sampled;

	for (size_t i = 0; i < ARRAY_SIZE(strides_bytes); i++) {
		measure(&exact, 2UL * REQUESTS, strides_bytes[i]);
		measure(&sampled, SMALL_TABLE_CHUNKS, strides_bytes[i]);
		assert_true(sampled.is_estimate && !exact.is_estimate);
		for (unsigned int window = 0; window < FOOTPRINT_WINDOWS; window++) {
			const u64 pages = exact.windows[window].total_pages;
			const u64 slack = window < SHORT_WINDOWS ? 0 : pages * 3 / 100;

			assert_in_range(sampled.windows[window].total_pages, pages - slack,
					pages + slack);
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_estimate_is_close_and_short_windows_stay_exact),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
