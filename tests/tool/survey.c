// SPDX-License-Identifier: GPL-2.0-or-later
/* Calibration of simulated disks, which it knows only by the times of its reads. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "calibrate/survey.h"
#include "core/drive/shelf.h"
#include "profile/profile.h"
#include "util/alloc.h"
#include "util/units.h"

#define AMDAHL "tools/profiles/amdahl-6380.ini"
#define BARRACUDA "tools/profiles/seagate-st3500630ns.ini"
#define CHEETAH "tools/profiles/seagate-st318452lw.ini"
#define SSD "tools/profiles/sata-ssd.ini"
#define FIXED "tools/profiles/fixed-latency.ini"

#define HOST_JITTER_NS 30000
#define CACHE_HIT_NS 100000
#define RANDOM_DISKS 20

struct bench {
	struct probe probe;
	struct profile profile;
	struct rs_shelf shelf;
	struct rs_drive drive;
	struct rs_random random;
	u64 now_ns;
	u64 last_offset_bytes;

	/* What a test may ask for. */
	u64 stall_every; /* so many reads, the host is away for up to 100 ms */
	u64 tick_ns; /* completions wait for a tick */
	u64 failing_read;
	bool caches; /* the last read */
};

static struct rs_drive_access *next_done(struct bench *bench)
{
	struct rs_drive_access *done;

	while (!(done = rs_shelf_advance(&bench->shelf, rs_shelf_next_ns(&bench->shelf))))
		;
	return done;
}

static void submit(struct bench *bench, struct rs_drive_access *access,
		   const struct source_request *request)
{
	assert_true(request->offset_bytes + request->bytes <= bench->probe.bytes);
	assert_int_equal((request->offset_bytes | request->bytes) % bench->probe.block_bytes, 0);
	assert_true(bench->probe.writable || !request->write);
	*access = (struct rs_drive_access){ .sector = request->offset_bytes / SECTOR_BYTES,
					    .sectors = (u32)(request->bytes / SECTOR_BYTES),
					    .write = request->write };
	rs_shelf_submit(&bench->shelf, 0, access, bench->now_ns);
}

static u64 serve(struct bench *bench, const struct source_request *request)
{
	struct rs_drive_access access;

	if (bench->caches && request->offset_bytes == bench->last_offset_bytes)
		return bench->now_ns + CACHE_HIT_NS;
	bench->last_offset_bytes = request->offset_bytes;
	submit(bench, &access, request);
	return next_done(bench)->done_ns;
}

static int serve_model(struct probe *probe, u64 pause_ns, const struct source_request *request,
		       struct probe_timing *timing)
{
	struct bench *const bench = container_of(probe, struct bench, probe);

	if (bench->failing_read && probe->requests >= bench->failing_read) {
		assert_int_equal(probe->requests, bench->failing_read);
		return ERROR_FAILURE;
	}
	bench->now_ns += pause_ns;
	timing->sent_ns = bench->now_ns;
	bench->now_ns = serve(bench, request);
	if (bench->tick_ns)
		bench->now_ns += bench->tick_ns - bench->now_ns % bench->tick_ns;
	bench->now_ns += rs_random_below(&bench->random, HOST_JITTER_NS);
	if (bench->stall_every && !rs_random_below(&bench->random, bench->stall_every))
		bench->now_ns += rs_random_below(&bench->random, 100 * NSEC_PER_MSEC);
	timing->done_ns = bench->now_ns;
	return 0;
}

static int load_model(struct probe *probe, struct source *source, unsigned int depth, size_t count,
		      struct probe_timing *timings)
{
	struct bench *const bench = container_of(probe, struct bench, probe);
	__autofree struct rs_drive_access *accesses = alloc_zeroed(depth, sizeof(*accesses));
	struct source_request request;

	for (size_t i = 0; i < count + depth; i++) {
		struct rs_drive_access *access = i < depth ? &accesses[i] : next_done(bench);

		if (i >= depth) {
			bench->now_ns = access->done_ns;
			timings[i - depth] =
				(struct probe_timing){ access->submit_ns, access->done_ns };
		}
		if (i < count && source->next(source, &request) > 0)
			submit(bench, access, &request);
	}
	return 0;
}

static int calibrate(struct bench *bench, const char *spec, struct survey *survey)
{
	const struct rs_model *const model = &bench->profile.model;
	int error;

	assert_int_equal(profile_load(spec, &bench->profile), 0);
	rs_shelf_init(&bench->shelf);
	rs_drive_init(&bench->drive, model, 1, 0);
	rs_shelf_attach(&bench->shelf, 0, &bench->drive);
	rs_random_seed(&bench->random, 1, 1);
	rs_random_seed(&bench->probe.random, 1, 0);
	bench->probe.serve = serve_model;
	bench->probe.load = load_model;
	bench->probe.block_bytes = bench->probe.block_bytes ?: SECTOR_BYTES;
	bench->probe.bytes = model->capacity_sectors * SECTOR_BYTES;
	bench->probe.bytes -= bench->probe.bytes % bench->probe.block_bytes;
	error = survey_run(survey, &bench->probe);
	survey_free(survey);
	return error;
}

static void expect_near(const char *spec, const char *what, double found, double wanted,
			double share)
{
	if (!(fabs(found / wanted - 1) <= share))
		fail_msg("%s: %s is %g, not %g", spec, what, found, wanted);
}

/* With no mean given the curve is a square root, whose mean is 8/15 of its rise. */
static double mean_seek_ns(const struct rs_model *model)
{
	const struct rs_seek_times *const times = &model->seek[0];

	if (times->mean_ns != RS_MODEL_UNSET)
		return (double)times->mean_ns;
	return (double)times->min_ns + (double)(times->max_ns - times->min_ns) * 8 / 15;
}

/* Sectors a nanosecond under the head, at a sector. */
static double media_rate(const struct rs_model *model, double sector)
{
	double track_sectors;

	zones_cylinder_of(model, sector, &track_sectors);
	return track_sectors / (60e9 / (double)model->rpm - (double)model->track_gap_ns);
}

static void expect_recovered(struct bench *bench, const char *spec)
{
	const struct rs_model *const truth = &bench->profile.model;
	struct survey survey;
	struct rs_model *const found = &survey.model;

	assert_int_equal(calibrate(bench, spec, &survey), 0);
	assert_int_equal(survey.kind, SURVEY_MECHANICAL);
	assert_null(rs_model_finish(found));
	expect_near(spec, "the speed", (double)found->rpm, (double)truth->rpm, 0.01);
	expect_near(spec, "the mean seek", mean_seek_ns(found), mean_seek_ns(truth), 0.05);
	for (u32 zone = 0; zone < truth->zones; zone++) {
		const double start = zones_sector_of(truth, rs_model_zone_cylinder(truth, zone));
		const double end = zones_sector_of(truth, rs_model_zone_cylinder(truth, zone + 1));
		const double middle = (start + fmin(end, (double)truth->capacity_sectors)) / 2;

		if (start < (double)truth->capacity_sectors)
			expect_near(spec, "a zone's rate", media_rate(found, middle),
				    media_rate(truth, middle), 0.05);
	}
}

static void shipped_disks_are_recovered(void **state)
{
	expect_recovered(&(struct bench){}, AMDAHL);
	expect_recovered(&(struct bench){}, BARRACUDA);
	expect_recovered(&(struct bench){}, CHEETAH);
}

static void random_disks_are_recovered(void **state)
{
	struct rs_random random;

	rs_random_seed(&random, 7, 0);
	for (unsigned int i = 0; i < RANDOM_DISKS; i++) {
		const u64 outer = 200 + rs_random_below(&random, 3000);
		const u64 rpm = 3600 + rs_random_below(&random, 11400);
		const u64 max_us = 7000 + rs_random_below(&random, 20000);
		const u64 overhead_us = rs_random_below(&random, 1000);
		char spec[256];

		snprintf(spec, sizeof(spec),
			 "%s,capacity=%llu,outer_track=%llu,inner_track=%llu,rpm=%llu,"
			 "seek_max=%lluus,write_seek_max=%lluus,overhead=%lluus",
			 BARRACUDA, outer * 770000, outer, outer * 6 / 10, rpm, max_us, max_us,
			 overhead_us);
		expect_recovered(&(struct bench){}, spec);
	}
}

static void large_blocks_do_no_harm(void **state)
{
	expect_recovered(&(struct bench){ .probe.block_bytes = 4096 }, BARRACUDA);
}

static void a_host_that_stalls_does_no_harm(void **state)
{
	expect_recovered(&(struct bench){ .stall_every = 50 }, BARRACUDA);
}

static void a_read_cache_is_noticed(void **state)
{
	struct survey survey;

	assert_int_equal(calibrate(&(struct bench){ .caches = true }, BARRACUDA, &survey), 0);
	assert_int_equal(survey.kind, SURVEY_CACHED);
	expect_near(BARRACUDA, "the speed", (double)survey.model.rpm, 7200, 0.1);
}

#define EXPECT_FIELD(field, share)                                                               \
	expect_near(spec, #field, (double)survey.model.field, (double)bench.profile.model.field, \
		    share)

static void expect_caches(const char *spec)
{
	struct bench bench = { .probe.writable = true };
	struct survey survey;

	assert_int_equal(calibrate(&bench, spec, &survey), 0);
	assert_int_equal(survey.kind, SURVEY_CACHED);
	assert_int_equal(survey.model.order, bench.profile.model.order);
	EXPECT_FIELD(read_segments, 0);
	EXPECT_FIELD(read_ahead_sectors, 0.01);
	EXPECT_FIELD(link_bytes_s, 0.1);
	EXPECT_FIELD(write_segments, 0.1);
	EXPECT_FIELD(write_cache_sectors, 0.2);
	EXPECT_FIELD(flush_ns, 0.05);
}

static void a_disks_caches_are_recovered(void **state)
{
	expect_caches(BARRACUDA
		      ",overhead=0.1ms,link_rate=280000000,read_cache=8M,read_segments=11,"
		      "read_ahead=300K,write_cache=12M,write_segments=40,flush=3ms");
	expect_caches(CHEETAH
		      ",overhead=0.2ms,link_rate=150000000,read_cache=3M,read_segments=3,"
		      "read_ahead=512K,write_cache=7M,write_segments=20,flush=1ms,order=fcfs");
}

static void expect_flash(const char *spec)
{
	struct bench bench = { .probe.writable = true };
	struct survey survey;

	assert_int_equal(calibrate(&bench, spec, &survey), 0);
	assert_int_equal(survey.kind, SURVEY_FLASH);
	EXPECT_FIELD(dies, 0.2);
	EXPECT_FIELD(page_read_ns, 0.05);
	EXPECT_FIELD(page_program_ns, 0.1);
	EXPECT_FIELD(link_bytes_s, 0.05);
	EXPECT_FIELD(amplification_ppb, 0.1);
	assert_int_equal(survey.model.power_loss_protection,
			 bench.profile.model.power_loss_protection);
	if (bench.profile.model.flush_ns)
		EXPECT_FIELD(flush_ns, 0.05);
}

static void flash_is_recovered(void **state)
{
	expect_flash(SSD
		     ",dies=8,page_read=90us,page_program=700us,flush=2ms,write_amplification=3x");
}

static void a_fixed_latency_has_no_mechanics(void **state)
{
	struct survey survey;

	assert_int_equal(calibrate(&(struct bench){}, FIXED ",rate=100M", &survey), 0);
	assert_int_equal(survey.model.kind, RS_MODEL_FIXED);
	expect_near(FIXED, "the latency", (double)survey.model.latency_ns, 10e6, 0.01);
	expect_near(FIXED, "the rate", (double)survey.model.rate_bytes_s, 100.0 * MIB, 0.01);
}

static void a_timer_tick_is_no_spindle(void **state)
{
	struct bench bench = { .tick_ns = 4 * NSEC_PER_MSEC };
	struct survey survey;

	assert_int_equal(calibrate(&bench, FIXED ",latency=1ms", &survey), 0);
	assert_int_equal(survey.kind, SURVEY_FIXED);
}

static void a_failed_read_ends_it_at_any_stage(void **state)
{
	struct survey survey;

	for (u64 read = 1; read < 2500; read += read / 2 + 1)
		assert_int_equal(
			calibrate(&(struct bench){ .failing_read = read }, CHEETAH, &survey),
			ERROR_FAILURE);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(shipped_disks_are_recovered),
		cmocka_unit_test(random_disks_are_recovered),
		cmocka_unit_test(large_blocks_do_no_harm),
		cmocka_unit_test(a_host_that_stalls_does_no_harm),
		cmocka_unit_test(a_read_cache_is_noticed),
		cmocka_unit_test(a_disks_caches_are_recovered),
		cmocka_unit_test(flash_is_recovered),
		cmocka_unit_test(a_fixed_latency_has_no_mechanics),
		cmocka_unit_test(a_timer_tick_is_no_spindle),
		cmocka_unit_test(a_failed_read_ends_it_at_any_stage),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
