// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/drive/shelf.h"
#include "words.h"

#define NR_DRIVES 4
#define NR_ACCESSES 64

/* A turn is 10 ms and passes 100 sectors; a cylinder holds 400. */
#define TURN_NS (10 * RS_MS)
#define DISK                                                                         \
	"rpm 6000 rpm_spread 0 cylinders 1000 heads 4 outer_track 100 seek_min 1ms " \
	"seek_max 21ms head_switch 0.5ms "

struct rig {
	struct rs_model model;
	struct rs_shelf shelf;
	struct rs_drive drives[NR_DRIVES];
	struct rs_drive_access accesses[NR_ACCESSES];
	struct rs_random random;
	unsigned int submitted;
};

static const char *read_model(struct kunit *test, struct rs_model *model, const char *text)
{
	struct words *words = split_words(test, text);

	rs_model_init(model);
	for (unsigned int i = 0; i < words->count; i += 2) {
		const struct rs_model_param *param = rs_model_find(words->word[i]);

		KUNIT_ASSERT_NOT_NULL(test, param);
		KUNIT_ASSERT_TRUE(test, rs_model_set(model, param, words->word[i + 1]));
	}
	return rs_model_finish(model) ?: "";
}

static void seed_rig(struct rig *rig, u64 seed)
{
	rs_shelf_init(&rig->shelf);
	for (u32 slot = 0; slot < NR_DRIVES; slot++) {
		rs_drive_init(&rig->drives[slot], &rig->model, seed, slot);
		rs_shelf_attach(&rig->shelf, slot, &rig->drives[slot]);
	}
	rs_random_seed(&rig->random, seed, NR_DRIVES);
}

static struct rig *make_rig(struct kunit *test, const char *model)
{
	struct rig *rig = kunit_kzalloc(test, sizeof(*rig), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, rig);
	KUNIT_ASSERT_STREQ(test, read_model(test, &rig->model, model), "");
	seed_rig(rig, 1);
	return rig;
}

static struct rs_drive_access *submit(struct rig *rig, u32 slot, struct rs_drive_access access,
				      u64 now_ns)
{
	struct rs_drive_access *place = &rig->accesses[rig->submitted++ % NR_ACCESSES];

	*place = access;
	rs_shelf_submit(&rig->shelf, slot, place, now_ns);
	return place;
}

static struct rs_drive_access reading(u64 sector, u32 sectors)
{
	return (struct rs_drive_access){ .sector = sector, .sectors = sectors };
}

static struct rs_drive_access anywhere(struct rig *rig)
{
	return reading(rs_random_below(&rig->random, rig->model.capacity_sectors - 50), 50);
}

/* Returns when the last access is done. */
static u64 finish_all(struct rig *rig)
{
	struct rs_drive_access *access;
	u64 done_ns = 0;

	while ((access = rs_shelf_advance(&rig->shelf, RS_NEVER)))
		done_ns = access->done_ns;
	return done_ns;
}

#define EXPECT_NEAR(test, value, wanted, margin)                        \
	do {                                                            \
		KUNIT_EXPECT_GE(test, value, (u64)(wanted) - (margin)); \
		KUNIT_EXPECT_LE(test, value, (u64)(wanted) + (margin)); \
	} while (0)

static void seeks_match_the_data_sheet(struct kunit *test)
{
	struct rig *rig = make_rig(test, DISK "seek_mean 9ms write_seek_min 2ms");
	const struct rs_mechanics *mech = &rig->drives[0].media.mech;
	struct rs_track edge = { 0, 0 };
	u64 sum_ns = 0, last_ns = 0;

	for (u32 distance = 1; distance < 1000; distance++) {
		u64 seek_ns =
			rs_mechanics_seek_ns(mech, edge, (struct rs_track){ distance }, false);

		KUNIT_ASSERT_GT(test, seek_ns, last_ns);
		sum_ns += seek_ns * (1000 - distance);
		last_ns = seek_ns;
	}
	EXPECT_NEAR(test, last_ns, 21 * RS_MS, RS_US);
	EXPECT_NEAR(test, div_u64(sum_ns, 999 * 500), 9 * RS_MS, 30 * RS_US);
	KUNIT_EXPECT_EQ(test, rs_mechanics_seek_ns(mech, edge, (struct rs_track){ 1 }, false),
			RS_MS);
	KUNIT_EXPECT_EQ(test, rs_mechanics_seek_ns(mech, edge, (struct rs_track){ 1 }, true),
			2 * RS_MS);
}

static void rewriting_costs_a_turn(struct kunit *test)
{
	struct rig *rig = make_rig(test, DISK "overhead 0.3ms");
	struct rs_drive_access access = reading(12345, 8);
	u64 read_ns;

	submit(rig, 0, access, 0);
	read_ns = finish_all(rig);
	access.write = true;
	submit(rig, 0, access, read_ns + 20 * RS_US);
	KUNIT_EXPECT_EQ(test, finish_all(rig) - read_ns, TURN_NS);
}

/* 64 x 25 sectors are 16 tracks, with 12 head switches and 3 seeks between them. */
static u64 streaming_ns(struct kunit *test, const char *model)
{
	struct rig *rig = make_rig(test, model);
	const struct rs_drive_access *first = &rig->accesses[0];
	u64 end_ns;

	for (u64 i = 0; i < NR_ACCESSES; i++)
		submit(rig, 0, reading(25 * i, 25), 0);
	end_ns = finish_all(rig);
	return end_ns - (first->done_ns - first->transfer_ns);
}

static void queued_neighbours_stream(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, streaming_ns(test, DISK "overhead 1ms"), 16 * TURN_NS + 9 * RS_MS);
	/* Without skew, each change of track just misses its sector. */
	KUNIT_EXPECT_EQ(test, streaming_ns(test, DISK "track_skew 0 cylinder_skew 0"),
			31 * TURN_NS);
}

static void inner_zones_are_slower(struct kunit *test)
{
	struct rig *rig = make_rig(test, DISK "inner_track 50 zones 2");
	struct rs_drive_access *outer = submit(rig, 0, reading(0, 50), 0);
	struct rs_drive_access *inner = submit(rig, 0, reading(299950, 50), 0);

	finish_all(rig);
	KUNIT_EXPECT_EQ(test, rig->model.capacity_sectors, 300000);
	KUNIT_EXPECT_EQ(test, outer->transfer_ns, TURN_NS / 2);
	KUNIT_EXPECT_EQ(test, inner->transfer_ns, TURN_NS);
	KUNIT_EXPECT_EQ(test, rig->drives[0].media.arm.cylinder, 999);
}

static void the_last_of_n_platters_takes_n_over_n_plus_1(struct kunit *test)
{
	struct rig *rig = make_rig(test, DISK);
	u64 sum_ns = 0;

	for (u64 seed = 0; seed < 2000; seed++) {
		seed_rig(rig, seed);
		for (u32 slot = 0; slot < NR_DRIVES; slot++)
			submit(rig, slot, reading(0, 1), 0);
		sum_ns += finish_all(rig) - TURN_NS / 100;
	}
	EXPECT_NEAR(test, div_u64(sum_ns, 2000), TURN_NS * 4 / 5, 150 * RS_US);
}

static void priority_goes_first_but_does_not_preempt(struct kunit *test)
{
	static const int order[] = { 0, 3, 2, 1 };
	struct rig *rig = make_rig(test, "kind fixed latency 1ms rate 512000");

	for (int i = 0; i < 4; i++) {
		struct rs_drive_access access = reading(0, 1);

		access.priority = i ? RS_NR_PRIORITIES - i : RS_PRIORITY_IDLE;
		submit(rig, 0, access, 0);
	}
	finish_all(rig);
	for (int i = 0; i < 4; i++)
		KUNIT_EXPECT_EQ(test, rig->accesses[order[i]].done_ns, (i + 1) * 2 * RS_MS);
}

static u64 batch_ns(struct kunit *test, const char *model)
{
	struct rig *rig = make_rig(test, model);

	for (int i = 0; i < NR_ACCESSES; i++)
		submit(rig, 0, anywhere(rig), 0);
	return finish_all(rig);
}

static void shortest_positioning_beats_first_come(struct kunit *test)
{
	u64 fcfs_ns = batch_ns(test, DISK);

	KUNIT_EXPECT_LT(test, 3 * batch_ns(test, DISK "order sptf"), 2 * fcfs_ns);
	KUNIT_EXPECT_EQ(test, batch_ns(test, DISK "order sptf queue_depth 1"), fcfs_ns);
}

/* How long a far access waits behind a stream that does not end for five seconds. */
static u64 starvation_ns(struct kunit *test, const char *model)
{
	struct rig *rig = make_rig(test, model);
	struct rs_drive_access far = reading(399000, 8), *done;
	u64 sector = 0;

	for (; sector < 150; sector += 50)
		submit(rig, 0, reading(sector, 50), 0);
	rs_shelf_submit(&rig->shelf, 0, &far, 0);
	for (; (done = rs_shelf_advance(&rig->shelf, RS_NEVER)) != &far; sector += 50)
		if (done->done_ns < 5 * RS_SECOND)
			submit(rig, 0, reading(sector, 50), done->done_ns);
	return far.queue_ns;
}

static void ageing_ends_starvation(struct kunit *test)
{
	KUNIT_EXPECT_GT(test, starvation_ns(test, DISK "order sptf ageing 0"), 5 * RS_SECOND);
	/* It is 21 to 31 ms away. */
	EXPECT_NEAR(test, starvation_ns(test, DISK "order sptf ageing 10%"), 270 * RS_MS,
		    70 * RS_MS);
}

static void the_controller_takes_one_command_at_a_time(struct kunit *test)
{
	struct rig *rig =
		make_rig(test, "kind fixed latency 5ms controller 1ms controller_per_sector 10us");

	for (u32 slot = 0; slot < NR_DRIVES; slot++)
		submit(rig, slot, reading(0, 100), 0);
	finish_all(rig);
	for (u32 slot = 0; slot < NR_DRIVES; slot++)
		KUNIT_EXPECT_EQ(test, rig->accesses[slot].done_ns, (7 + 2 * slot) * RS_MS);
}

static void evicted_commands_leave_the_controller_free(struct kunit *test)
{
	struct rig *rig = make_rig(test, "kind fixed latency 5ms controller 100ms");

	for (u32 i = 0; i < 3; i++)
		submit(rig, 0, reading(0, 8), 0);
	while (rs_shelf_evict(&rig->shelf, 0))
		;
	submit(rig, 0, reading(0, 8), RS_MS);
	finish_all(rig);
	KUNIT_EXPECT_EQ(test, rig->accesses[3].done_ns, 106 * RS_MS);
}

#define CROWDED DISK "order sptf controller 0.2ms overhead 0.1ms channel_disks 4 channel_paths 2"

/* Submits at fixed times, and on time or only at the very end lets the shelf advance. */
static struct rig *run_crowded(struct kunit *test, bool on_time)
{
	struct rig *rig = make_rig(test, CROWDED);

	for (u32 i = 0; i < NR_ACCESSES; i++) {
		while (on_time && rs_shelf_next_ns(&rig->shelf) <= 3 * RS_MS * i)
			rs_shelf_advance(&rig->shelf, rs_shelf_next_ns(&rig->shelf));
		submit(rig, i % NR_DRIVES, anywhere(rig), 3 * RS_MS * i);
	}
	finish_all(rig);
	return rig;
}

static void shared_paths_are_never_overbooked(struct kunit *test)
{
	const struct rs_drive_access *all = run_crowded(test, true)->accesses;
	u32 misses = 0;

	for (const struct rs_drive_access *a = all; a < all + NR_ACCESSES; a++) {
		u64 connect_ns = a->done_ns - a->transfer_ns;
		int transfers = 0;

		for (const struct rs_drive_access *b = all; b < all + NR_ACCESSES; b++)
			transfers += b->done_ns - b->transfer_ns <= connect_ns &&
				     connect_ns < b->done_ns;
		KUNIT_EXPECT_LE(test, transfers, 2);
		KUNIT_EXPECT_EQ(test, div_u64(a->rotation_ns, TURN_NS), a->channel_misses);
		KUNIT_EXPECT_EQ(test, connect_ns - a->submit_ns,
				a->overhead_ns + a->queue_ns + a->seek_ns + a->rotation_ns);
		misses += a->channel_misses;
	}
	KUNIT_EXPECT_GT(test, misses, 0);
}

static void a_late_timer_changes_nothing(struct kunit *test)
{
	struct rig *punctual = run_crowded(test, true), *late = run_crowded(test, false);

	for (int i = 0; i < NR_ACCESSES; i++)
		KUNIT_EXPECT_EQ(test, late->accesses[i].done_ns, punctual->accesses[i].done_ns);
}

static void impossible_disks_are_refused(struct kunit *test)
{
	static const char *const cases[][2] = {
		{ "rpm 7200", "needs rpm, cylinders" },
		{ "kind fixed", "needs a latency" },
		{ DISK "latency 1ms", "kind fixed" },
		{ DISK "inner_track 101", "larger than outer_track" },
		{ DISK "capacity 400001", "more than the tracks" },
		{ DISK "seek_mean 2ms", "seek_mean" },
		{ DISK "write_seek_min 22ms", "less than its seek_min" },
		{ DISK "track_gap 6ms", "half a turn" },
	};
	struct rs_model *model = &make_rig(test, DISK)->model;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		KUNIT_EXPECT_NOT_NULL_MSG(test,
					  strstr(read_model(test, model, cases[i][0]), cases[i][1]),
					  "%s", cases[i][0]);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(seeks_match_the_data_sheet),
	KUNIT_CASE(rewriting_costs_a_turn),
	KUNIT_CASE(queued_neighbours_stream),
	KUNIT_CASE(inner_zones_are_slower),
	KUNIT_CASE(the_last_of_n_platters_takes_n_over_n_plus_1),
	KUNIT_CASE(priority_goes_first_but_does_not_preempt),
	KUNIT_CASE(shortest_positioning_beats_first_come),
	KUNIT_CASE(ageing_ends_starvation),
	KUNIT_CASE(the_controller_takes_one_command_at_a_time),
	KUNIT_CASE(evicted_commands_leave_the_controller_free),
	KUNIT_CASE(shared_paths_are_never_overbooked),
	KUNIT_CASE(a_late_timer_changes_nothing),
	KUNIT_CASE(impossible_disks_are_refused),
	{},
};

static struct kunit_suite suite = { .name = "raidsim-shelf", .test_cases = cases };
kunit_test_suite(suite);
