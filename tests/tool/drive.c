// SPDX-License-Identifier: GPL-2.0-or-later
/* Drives with caches, and flash, against times worked out by hand.  tests/kunit has the arm. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "core/drive/shelf.h"
#include "profile/profile.h"
#include "util/alloc.h"

#define NR_DRIVES 3
#define NR_ACCESSES 3000

/* A turn is 10 ms and passes 100 sectors, so a sector takes 100 us; on the link it takes 10. */
#define DISK                                                                               \
	"rpm=6000\nrpm_spread=0\ncylinders=1000\nheads=4\nouter_track=100\nseek_min=1ms\n" \
	"seek_max=21ms\nhead_switch=0.5ms\noverhead=0.3ms\n"
#define CACHED                                                                   \
	DISK "hit_overhead=0.1ms\nwrite_overhead=0.2ms\nlink_rate=51200000\n"    \
	     "read_cache=400\nread_segments=2\nread_ahead=50\nwrite_cache=400\n" \
	     "write_segments=8\nflush=1ms\n"
/* A page of 8 sectors takes 8 us on the link. */
#define FLASH                                                                           \
	"kind=flash\ncapacity=1G\ndies=4\npage=8\npage_read=50us\npage_program=400us\n" \
	"overhead=20us\nlink_rate=512000000\nwrite_cache=128\n"

struct rig {
	struct profile profile;
	struct rs_shelf shelf;
	struct rs_drive drives[NR_DRIVES];
	struct rs_drive_access accesses[NR_ACCESSES];
	struct rs_random random;
	size_t count;
	u64 now_ns;
};

static u64 destaged_sectors;

static void count_destage(struct rs_drive *drive, u64 sector, u32 sectors)
{
	destaged_sectors += sectors;
}

static struct rig *start_rig(struct rig *rig)
{
	rs_shelf_init(&rig->shelf);
	for (u32 slot = 0; slot < NR_DRIVES; slot++) {
		rs_drive_init(&rig->drives[slot], &rig->profile.model, 1, slot);
		rig->drives[slot].destaged = count_destage;
		rs_shelf_attach(&rig->shelf, slot, &rig->drives[slot]);
	}
	rs_random_seed(&rig->random, 1, NR_DRIVES);
	destaged_sectors = 0;
	return rig;
}

static struct rig *make_rig(const char *text)
{
	struct rig *rig = alloc_zeroed(1, sizeof(*rig));
	struct reader *reader = reader_open_memory("profile", text, strlen(text));

	assert_int_equal(profile_parse(reader, &rig->profile), 0);
	reader_close(reader);
	return start_rig(rig);
}

static struct rs_drive_access *submit(struct rig *rig, u32 slot, struct rs_drive_access access)
{
	struct rs_drive_access *place = &rig->accesses[rig->count++];

	*place = access;
	rs_shelf_submit(&rig->shelf, slot, place, rig->now_ns);
	return place;
}

/* Returns its response time, at the end of which the rig's clock then stands. */
static u64 serve(struct rig *rig, struct rs_drive_access access)
{
	const struct rs_drive_access *place = submit(rig, 0, access);

	while (rs_shelf_advance(&rig->shelf, rs_shelf_next_ns(&rig->shelf)) != place)
		assert_int_not_equal(rs_shelf_next_ns(&rig->shelf), RS_NEVER);
	rig->now_ns = place->done_ns;
	return place->done_ns - place->submit_ns;
}

static u64 serve_read(struct rig *rig, u64 sector, u32 sectors)
{
	return serve(rig, (struct rs_drive_access){ .sector = sector, .sectors = sectors });
}

static u64 serve_write(struct rig *rig, u64 sector, u32 sectors)
{
	return serve(rig, (struct rs_drive_access){ sector, sectors, .write = true });
}

static enum rs_cache_outcome outcome(const struct rig *rig)
{
	return rig->accesses[rig->count - 1].cache;
}

/* Returns when the last access is done. */
static u64 finish_all(struct rig *rig)
{
	const struct rs_drive_access *access;
	u64 done_ns = 0;

	while ((access = rs_shelf_advance(&rig->shelf, RS_NEVER))) {
		assert_true(access->done_ns >= done_ns);
		done_ns = access->done_ns;
	}
	return done_ns;
}

static void an_idle_arm_reads_ahead_as_far_as_it_may(void **state)
{
	__autofree struct rig *rig = make_rig(CACHED);

	serve_read(rig, 1000, 8);
	assert_int_equal(outcome(rig), RS_CACHE_MISS);
	/* The 20 sectors after it are still to pass, and then the last must cross the link. */
	assert_int_equal(serve_read(rig, 1020, 8), 2000 * RS_US);
	assert_int_equal(outcome(rig), RS_CACHE_HIT);
	rig->now_ns += RS_SECOND;
	assert_int_equal(serve_read(rig, 1070, 8), (100 + 80) * RS_US);
	rig->now_ns += RS_SECOND;
	serve_read(rig, 1129, 8);
	assert_int_equal(outcome(rig), RS_CACHE_MISS);
}

static void a_miss_stops_read_ahead_and_takes_the_oldest_segment(void **state)
{
	__autofree struct rig *rig = make_rig(CACHED);

	serve_read(rig, 1000, 8);
	serve_read(rig, 9000, 8);
	serve_read(rig, 1000, 8);
	assert_int_equal(outcome(rig), RS_CACHE_HIT);
	serve_read(rig, 1020, 8);
	assert_int_equal(outcome(rig), RS_CACHE_MISS);
	serve_read(rig, 1000, 8);
	assert_int_equal(outcome(rig), RS_CACHE_MISS);
}

static void a_write_empties_the_read_segment_that_it_overlaps(void **state)
{
	__autofree struct rig *rig = make_rig(CACHED);

	serve_read(rig, 1000, 8);
	serve_read(rig, 9000, 8);
	serve_write(rig, 1004, 1);
	serve_read(rig, 9000, 8);
	assert_int_equal(outcome(rig), RS_CACHE_HIT);
	serve_read(rig, 1000, 2);
	assert_int_not_equal(outcome(rig), RS_CACHE_HIT);
}

static void a_write_can_be_read_while_it_is_destaged(void **state)
{
	__autofree struct rig *rig = make_rig(DISK "write_cache=400\n");

	serve_write(rig, 200000, 8);
	assert_int_equal(serve_read(rig, 200000, 8), 300 * RS_US);
	assert_int_equal(destaged_sectors, 0);
}

/* 50 sectors take 5 ms on the platter and 0.5 ms on the link. */
static void the_link_overlaps_the_platter_unless_it_waits_for_all(void **state)
{
	__autofree struct rig *eager = make_rig(CACHED);
	__autofree struct rig *waiting = make_rig(CACHED "link_threshold=100%\n");

	serve_read(eager, 1000, 50);
	serve_read(waiting, 1000, 50);
	assert_int_equal(eager->accesses[0].transfer_ns, 5010 * RS_US);
	assert_int_equal(waiting->accesses[0].transfer_ns, 5500 * RS_US);
}

/* 16 tracks, with 12 head switches and 3 seeks between them. */
static void streams_lose_no_turn_one_request_at_a_time(void **state)
{
	__autofree struct rig *reads = make_rig(CACHED), *writes = make_rig(CACHED);
	u64 start_ns;

	serve_read(reads, 0, 25);
	start_ns = reads->now_ns - 2500 * RS_US;
	for (u64 i = 1; i < 64; i++)
		serve_read(reads, 25 * i, 25);
	assert_int_equal(reads->now_ns - start_ns, 169 * RS_MS);

	for (u64 i = 0; i < 64; i++)
		serve_write(writes, 25 * i, 25);
	serve_write(writes, 0, 0);
	assert_in_range(writes->now_ns, 170 * RS_MS, 181 * RS_MS);
}

static void a_full_cache_pushes_back_and_a_flush_waits_for_all(void **state)
{
	__autofree struct rig *rig = make_rig(CACHED);

	for (u64 i = 0; i < 8; i++)
		assert_int_equal(serve_write(rig, 40000 * (i + 1), 8), (200 + 80) * RS_US);
	assert_int_equal(destaged_sectors, 0);
	serve_write(rig, 390000, 8);
	assert_int_equal(outcome(rig), RS_CACHE_WAIT);
	assert_int_equal(destaged_sectors, 8);
	serve_write(rig, 0, 0);
	assert_int_equal(outcome(rig), RS_CACHE_WAIT);
	assert_int_equal(destaged_sectors, 9 * 8);
	assert_int_equal(serve_write(rig, 0, 0), 1200 * RS_US);
}

static void fua_waits_for_the_platter_and_destages_take_the_short_way(void **state)
{
	__autofree struct rig *forced = make_rig(CACHED), *cached = make_rig(CACHED);

	for (u64 i = 0; i < 2000; i++) {
		const u64 sector = rs_random_below(&forced->random, 399000);

		serve(forced, (struct rs_drive_access){ sector, 8, .write = true, .fua = true });
		assert_int_equal(outcome(forced), RS_CACHE_MISS);
		serve_write(cached, sector, 8);
	}
	serve_write(cached, 0, 0);
	/* Overhead, the mean seek, half a turn and 8 sectors are 17.7 ms. */
	assert_in_range(forced->now_ns, 2000 * RS_US * 17300, 2000 * RS_US * 18100);
	assert_true(4 * cached->now_ns < 3 * forced->now_ns);
}

static void measured_zones_and_seeks_are_followed(void **state)
{
	__autofree struct rig *rig =
		make_rig("rpm=6000\nrpm_spread=0\nzone=10:100:900\nzone=91:50\n"
			 "seek=1:1ms\nseek=20:2ms\nseek=100:10ms\n"
			 "write_settle=0.5ms\n");

	assert_int_equal(rig->profile.model.capacity_sectors, 900 + 91 * 50);
	serve_read(rig, 900 + 50 * 50, 10);
	assert_int_equal(rig->accesses[0].seek_ns, 6 * RS_MS);
	assert_int_equal(rig->accesses[0].transfer_ns, 2 * RS_MS);
	serve_write(rig, 0, 10);
	assert_int_equal(rig->accesses[1].seek_ns, 6500 * RS_US);
	assert_int_equal(rig->accesses[1].transfer_ns, RS_MS);
	/* A sector of each zone, and a change of cylinder: the spare track is not read. */
	serve_read(rig, 899, 2);
	assert_int_equal(rig->accesses[2].transfer_ns, (100 + 1500 + 200) * RS_US);
}

static void flash_reads_queue_only_at_their_own_die(void **state)
{
	__autofree struct rig *apart = make_rig(FLASH), *together = make_rig(FLASH);

	for (u64 i = 0; i < 4; i++) {
		submit(apart, 0, (struct rs_drive_access){ .sector = 8 * i, .sectors = 8 });
		submit(together, 0, (struct rs_drive_access){ .sector = 32 * i, .sectors = 8 });
	}
	assert_int_equal(finish_all(apart), (20 + 4 * 8 + 50) * RS_US);
	assert_int_equal(finish_all(together), (20 + 8 + 4 * 50) * RS_US);
}

static u64 mean_write_us(struct rig *rig, u64 step)
{
	const u64 start_ns = rig->now_ns;

	for (u64 i = 0; i < 400; i++)
		serve_write(rig, step * i, 8);
	serve_write(rig, 0, 0);
	return (rig->now_ns - start_ns) / 400 / RS_US;
}

/* Four dies program a page every 100 us. */
static void random_writes_slow_down_until_flash_has_rested(void **state)
{
	__autofree struct rig *rig = make_rig(FLASH "write_amplification=3x\nerased=3200\n");

	assert_in_range(mean_write_us(rig, 16), 100, 102);
	assert_in_range(mean_write_us(rig, 16), 298, 302);
	assert_in_range(mean_write_us(rig, 8), 100, 104);
	rig->now_ns += RS_SECOND;
	assert_in_range(mean_write_us(rig, 16), 100, 102);
}

static void only_unprotected_flash_makes_a_flush_wait(void **state)
{
	__autofree struct rig *plain = make_rig(FLASH);
	__autofree struct rig *safe = make_rig(FLASH "power_loss_protection=yes\n");

	assert_int_equal(serve_write(plain, 0, 8), 28 * RS_US);
	assert_int_equal(serve_write(plain, 0, 0), 400 * RS_US);
	assert_int_equal(serve_write(safe, 0, 8), 28 * RS_US);
	assert_int_equal(serve_write(safe, 0, 0), 20 * RS_US);
}

/* Bursts of all kinds of request, many of them near the one before. */
static void submit_mix(struct rig *rig, u64 gap_ns, bool on_time, bool flushes)
{
	u64 sector = 0;

	while (rig->count < NR_ACCESSES) {
		const u64 dice = rs_random_next(&rig->random);
		const u32 sectors = 1 + (u32)rs_random_below(&rig->random, dice % 16 ? 32 : 600);
		struct rs_drive_access access = { .sectors = sectors, .write = dice >> 8 & 1 };

		if (dice >> 9 & 1)
			sector = rs_random_next(&rig->random);
		access.sector = sector % (rig->profile.model.capacity_sectors - 600);
		access.priority = (dice >> 16 & 0xff) % RS_NR_PRIORITIES;
		access.fua = flushes && access.write && !(dice >> 24 & 7);
		if (flushes && !(dice >> 32 & 63))
			access = (struct rs_drive_access){ .write = true };
		sector = access.sector + sectors;
		rig->now_ns += 1 + (dice >> 40 & 1) * rs_random_below(&rig->random, gap_ns);
		while (on_time && rs_shelf_next_ns(&rig->shelf) <= rig->now_ns)
			rs_shelf_advance(&rig->shelf, rs_shelf_next_ns(&rig->shelf));
		submit(rig, (u32)(rig->count / 8 % NR_DRIVES), access);
	}
}

static void check_mix(const char *text, u64 gap_ns)
{
	__autofree struct rig *punctual = make_rig(text), *late = make_rig(text);
	__autofree struct rig *cut = make_rig(text);
	size_t back = 0;

	submit_mix(punctual, gap_ns, true, true);
	submit_mix(late, gap_ns, false, true);
	finish_all(punctual);
	finish_all(late);
	for (size_t i = 0; i < NR_ACCESSES; i++) {
		const struct rs_drive_access *a = &punctual->accesses[i];

		assert_true(a->done_ns > a->submit_ns &&
			    a->transfer_ns <= a->done_ns - a->submit_ns);
		assert_int_equal(a->done_ns - a->submit_ns, a->overhead_ns + a->queue_ns +
								    a->seek_ns + a->rotation_ns +
								    a->transfer_ns);
		assert_int_equal(a->done_ns, late->accesses[i].done_ns);
	}
	for (u32 slot = 0; slot < NR_DRIVES; slot++)
		assert_int_equal(punctual->drives[slot].buffer.writes.sectors, 0);

	submit_mix(cut, gap_ns, false, true);
	while (rs_shelf_advance(&cut->shelf, cut->now_ns / 2))
		back++;
	for (u32 slot = 0; slot < NR_DRIVES; slot++)
		while (rs_shelf_evict(&cut->shelf, slot))
			back++;
	assert_int_equal(back, NR_ACCESSES);
	assert_int_equal(rs_shelf_next_ns(&cut->shelf), RS_NEVER);
}

static void every_access_comes_back_once_however_late_the_timer(void **state)
{
	for (u64 gap_ns = RS_MS; gap_ns <= 100 * RS_MS; gap_ns *= 10) {
		check_mix(CACHED, gap_ns);
		check_mix(CACHED "order=sptf\nread_behind=yes\ncontroller=50us\n", gap_ns);
		check_mix(CACHED "order=sstf\nqueue_lag=2\nchannel_disks=3\n", gap_ns);
		check_mix(FLASH "flush=1ms\nwrite_amplification=2x\n", gap_ns / 20);
	}
}

/* The digests are of this very mix, run on the core of release 4b8439f. */
static void released_profiles_keep_their_timing(void **state)
{
	static const struct {
		const char *spec;
		u64 digest;
	} cases[] = {
		{ "tools/profiles/amdahl-6380.ini", 0xd495c5c56377c90f },
		{ "tools/profiles/amdahl-6380.ini,channel_disks=3,order=sptf", 0x2265ea13623b4585 },
		{ "tools/profiles/seagate-st3500630ns.ini", 0xf8074daa3bcdde8a },
		{ "tools/profiles/seagate-st318452lw.ini", 0x02b23c3572879d99 },
		{ "tools/profiles/fixed-latency.ini,rate=10M", 0x02666f5fba50efe1 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		__autofree struct rig *rig = alloc_zeroed(1, sizeof(*rig));
		u64 digest = 0;

		assert_int_equal(profile_load(cases[i].spec, &rig->profile), 0);
		submit_mix(start_rig(rig), 25 * RS_MS, true, false);
		finish_all(rig);
		for (const struct rs_drive_access *a = rig->accesses;
		     a < rig->accesses + NR_ACCESSES; a++)
			digest = 31 * digest + a->done_ns + 3 * a->overhead_ns + 5 * a->queue_ns +
				 7 * a->seek_ns + 11 * a->rotation_ns;
		assert_int_equal(digest, cases[i].digest);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_idle_arm_reads_ahead_as_far_as_it_may),
		cmocka_unit_test(a_miss_stops_read_ahead_and_takes_the_oldest_segment),
		cmocka_unit_test(a_write_empties_the_read_segment_that_it_overlaps),
		cmocka_unit_test(a_write_can_be_read_while_it_is_destaged),
		cmocka_unit_test(the_link_overlaps_the_platter_unless_it_waits_for_all),
		cmocka_unit_test(streams_lose_no_turn_one_request_at_a_time),
		cmocka_unit_test(a_full_cache_pushes_back_and_a_flush_waits_for_all),
		cmocka_unit_test(fua_waits_for_the_platter_and_destages_take_the_short_way),
		cmocka_unit_test(measured_zones_and_seeks_are_followed),
		cmocka_unit_test(flash_reads_queue_only_at_their_own_die),
		cmocka_unit_test(random_writes_slow_down_until_flash_has_rested),
		cmocka_unit_test(only_unprotected_flash_makes_a_flush_wait),
		cmocka_unit_test(every_access_comes_back_once_however_late_the_timer),
		cmocka_unit_test(released_profiles_keep_their_timing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
