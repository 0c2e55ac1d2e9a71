// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/raid/super.h"
#include "naive.h"

#define MIRRORS 3

struct desk {
	struct rs_raw_super raw[RS_SUPER_COPIES];
	struct rs_super given, decoded;
	struct rs_raw_super disks[MIRRORS][RS_SUPER_COPIES];
	struct rs_super members[MIRRORS];
	struct rs_states states;
	u64 epoch_id;
};

/* CRC-32C by its definition, a bit at a time. */
static u32 checksum(const void *data, size_t bytes)
{
	u32 crc = ~0U;

	for (const u8 *byte = data; bytes--; byte++) {
		crc ^= *byte;
		for (u32 bit = 0; bit < 8; bit++)
			crc = (crc >> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
	}
	return ~crc;
}

struct part {
	u32 offset, length;
	const char *bytes;
};

/* Format version 1, as released: these bytes, and zeroes between them. */
static const struct part image[] = {
	{ 0, 16, "RAIDSIM\0\x01\0\0\0\xed\xc3\x62\x52" },
	{ 16, 16, "0123456789abcdef" },
	{ 32, 16, "\x04\0\0\0\x03\0\0\0\x03\0\0\0\x50\0\0\0" },
	{ 48, 16, "\0\0\0\0\x05\0\0\0\0\x10\0\0\x13\0\0\0" },
	{ 64, 16, "\x02\0\0\0\x01\0\0\0\x09\0\0\0\0\0\0\0" },
	{ 80, 16, "\x08\0\0\0\0\0\0\0\xff\xff\xff\xff\xff\xff\xff\xff" },
	{ 512, 24, "\x11\0\0\0\0\0\0\0\x01\0\0\0\0\0\0\0\xff\xff\xff\xff\xff\xff\xff\xff" },
	{ 536, 24, "\x22\0\0\0\0\0\0\0\x03\0\0\0\0\0\0\0\0\x20\0\0\0\0\0\0" },
	{ 560, 24, "\x33\0\0\0\0\0\0\0\x01\0\0\0\0\0\0\0\xff\xff\xff\xff\xff\xff\xff\xff" },
	{ 2048, 16, "\0\x10\0\0\0\0\0\0\x08\0\0\0\x01\0\0\0" },
};

/* What version 2 adds or changes.  The checksum is left out. */
static const struct part image_2[] = {
	{ 8, 4, "\x02\0\0\0" },
	{ 104, 11, "\0\x94\x35\x77\0\0\0\0lab" },
	{ 240, 16, "\x07\0\0\0\0\0\0\0\x55\0\0\0\0\0\0\0" },
};

static void lay_out(struct rs_raw_super *raw, const struct part *parts, u32 count)
{
	while (count--)
		memcpy((u8 *)raw + parts[count].offset, parts[count].bytes, parts[count].length);
}

static void encode(struct desk *desk, u32 copy)
{
	rs_super_encode(&desk->raw[copy], &desk->given.identity, desk->given.role,
			&desk->given.states, checksum);
}

static enum rs_super_verdict decode(struct desk *desk, const struct rs_raw_super *second)
{
	const struct rs_raw_super *const copies[] = { &desk->raw[0], second };

	return rs_super_decode(&desk->decoded, copies, checksum);
}

/* Both copies hold the superblock of the image. */
static struct desk *new_desk(struct kunit *test)
{
	struct desk *desk = kunit_kzalloc(test, sizeof(*desk), GFP_KERNEL);
	struct rs_states *states;

	KUNIT_ASSERT_NOT_NULL(test, desk);
	memcpy(desk->given.identity.uuid, "0123456789abcdef", RS_UUID_BYTES);
	desk->given.identity.geo = geometry_of(test, RS_LEVEL_5, RS_RIGHT_ASYMMETRIC, 3, 80);
	desk->given.identity.array_sectors = 5ULL << 32;
	desk->given.identity.block_bytes = 4096;
	desk->given.identity.region_shift = 19;
	desk->given.role = 2;

	states = &desk->given.states;
	states->events = 9;
	states->settled = 8;
	states->synced_rows = RS_ALL_ROWS;
	states->roles[0] = (struct rs_role){ 0x11, 1, RS_ALL_ROWS };
	states->roles[1] = (struct rs_role){ 0x22, 3, 8192 };
	states->roles[2] = (struct rs_role){ 0x33, 1, RS_ALL_ROWS };
	rs_states_add_bad(states, 1, (struct rs_span){ 4096, 4104 });
	encode(desk, 0);
	encode(desk, 1);
	return desk;
}

static void check_decoded(struct kunit *test, struct desk *desk)
{
	const struct rs_super *a = &desk->given, *b = &desk->decoded;

	KUNIT_ASSERT_EQ(test, decode(desk, NULL), RS_SUPER_VALID);
	KUNIT_ASSERT_MEMEQ(test, a->identity.uuid, b->identity.uuid, RS_UUID_BYTES);
	KUNIT_ASSERT_TRUE(test, rs_geometry_equal(&a->identity.geo, &b->identity.geo));
	KUNIT_ASSERT_EQ(test, a->identity.array_sectors, b->identity.array_sectors);
	KUNIT_ASSERT_EQ(test, a->identity.block_bytes, b->identity.block_bytes);
	KUNIT_ASSERT_EQ(test, a->role, b->role);
	KUNIT_ASSERT_MEMEQ(test, &a->states, &b->states, offsetof(struct rs_states, bad));
	for (u32 i = 0; i < a->states.nr_bad; i++)
		KUNIT_ASSERT_MEMEQ(test, &a->states.bad[i], &b->states.bad[i],
				   offsetofend(struct rs_bad_range, member));
}

static void version_1_is_these_bytes(struct kunit *test)
{
	struct desk *desk = new_desk(test);

	KUNIT_ASSERT_EQ(test, checksum("123456789", 9), 0xe3069283);
	memset(&desk->raw[0], 0, RS_SUPER_BYTES);
	lay_out(&desk->raw[0], image, ARRAY_SIZE(image));
	check_decoded(test, desk);
}

static void version_2_is_these_bytes(struct kunit *test)
{
	struct desk *desk = new_desk(test);

	strscpy(desk->given.identity.name, "lab", RS_NAME_BYTES);
	desk->given.states.time_s = 2000000000;
	desk->given.states.epochs[0] = (struct rs_epoch){ 7, 0x55 };
	encode(desk, 1);
	memset(&desk->raw[0], 0, RS_SUPER_BYTES);
	lay_out(&desk->raw[0], image, ARRAY_SIZE(image));
	lay_out(&desk->raw[0], image_2, ARRAY_SIZE(image_2));
	desk->raw[0].checksum = cpu_to_le32(checksum(desk->raw[0].uuid, RS_SUPER_BYTES - 16));
	KUNIT_EXPECT_MEMEQ(test, &desk->raw[0], &desk->raw[1], RS_SUPER_BYTES);
	check_decoded(test, desk);
	KUNIT_EXPECT_STREQ(test, desk->decoded.identity.name, "lab");
}

static void any_superblock_round_trips(struct kunit *test)
{
	struct desk *desk = new_desk(test);
	struct rs_identity *identity = &desk->given.identity;
	struct rs_states *states = &desk->given.states;
	struct rs_random random = { 1 };

	for (u32 round = 0; round < 100; round++) {
		const struct rs_geometry geo = random_geometry(test, &random, round % RS_LEVELS);
		u64 rows;

		identity->geo = geo;
		identity->array_sectors = 1 + (rs_random_next(&random) >> (12 + round % 50));
		rows = rs_member_rows(&geo, identity->array_sectors);
		identity->region_shift = rs_region_shift(rows);
		KUNIT_ASSERT_LT(test, (rows - 1) >> identity->region_shift, RS_BITMAP_BITS);
		desk->given.role = round % 9 ? round % geo.members : RS_ROLE_SPARE;

		memset(states, 0, sizeof(*states));
		states->events = rs_random_next(&random);
		states->synced_rows = rs_random_next(&random);
		for (u32 i = 0; i < geo.members; i++)
			rs_states_assign(states, i, rs_random_next(&random));
		for (u64 i = 0; i < 2 * round; i++)
			rs_states_add_bad(states, (u32)i % geo.members,
					  (struct rs_span){ i << 33, (i << 33) + 8 + i });
		encode(desk, 0);
		check_decoded(test, desk);
	}
}

static void a_damaged_copy_is_refused_and_the_other_speaks(struct kunit *test)
{
	struct desk *desk = new_desk(test);
	u8 *bytes = (u8 *)&desk->raw[0];

	for (u32 at = 0; at < RS_SUPER_BYTES; at += at < 96 ? 1 : 31) {
		const bool version = at >= 8 && at < 12;

		bytes[at] ^= 1 << at % 8;
		KUNIT_ASSERT_NE(test, decode(desk, NULL), RS_SUPER_VALID);
		if (!version)
			KUNIT_ASSERT_EQ(test, decode(desk, &desk->raw[1]), RS_SUPER_VALID);
		bytes[at] ^= 1 << at % 8;
	}
}

static void nonsense_with_a_good_checksum_is_damage(struct kunit *test)
{
	struct desk *desk = new_desk(test);
	struct rs_raw_super *raw = &desk->raw[0];
	__le32 *const fields[] = { &raw->level,	       &raw->layout,	  &raw->members,
				   &raw->unit_sectors, &raw->block_bytes, &raw->region_shift,
				   &raw->role,	       &raw->nr_bad,	  &raw->bad[0].member };

	for (u32 i = 0; i < ARRAY_SIZE(fields); i++) {
		encode(desk, 0);
		*fields[i] = cpu_to_le32(1001);
		raw->checksum = cpu_to_le32(checksum((u8 *)raw + 16, RS_SUPER_BYTES - 16));
		KUNIT_EXPECT_EQ_MSG(test, decode(desk, NULL), RS_SUPER_DAMAGED, "field %u", i);
	}
}

static void blank_and_newer_superblocks_are_told_apart(struct kunit *test)
{
	struct desk *desk = new_desk(test);

	desk->raw[0].version = cpu_to_le32(RS_SUPER_VERSION + 1);
	KUNIT_EXPECT_EQ(test, decode(desk, &desk->raw[1]), RS_SUPER_TOO_NEW);
	encode(desk, 0);
	desk->raw[0].features = cpu_to_le64(1);
	desk->raw[0].checksum = cpu_to_le32(checksum(desk->raw[0].uuid, RS_SUPER_BYTES - 16));
	KUNIT_EXPECT_EQ(test, decode(desk, &desk->raw[1]), RS_SUPER_TOO_NEW);
	memset(&desk->raw[0], 0, RS_SUPER_BYTES);
	KUNIT_EXPECT_EQ(test, decode(desk, NULL), RS_SUPER_ABSENT);
}

static void read_disk(struct desk *desk, u32 i)
{
	const struct rs_raw_super *const copies[] = { &desk->disks[i][0], &desk->disks[i][1] };

	rs_super_decode(&desk->members[i], copies, checksum);
}

/* A commit that is cut off after @steps of its two have reached these members. */
static void cut_commit(struct desk *desk, u64 reached, u32 steps)
{
	rs_states_next_commit(&desk->states, desk->epoch_id);
	while (reached) {
		const u32 i = rs_pop_member(&reached);

		for (u32 step = 0; step < steps; step++)
			rs_super_encode(&desk->disks[i][desk->members[i].older_copy ^ step],
					&desk->given.identity, i, &desk->states, checksum);
		read_disk(desk, i);
	}
}

static void commit(struct desk *desk, u64 reached)
{
	cut_commit(desk, reached, RS_SUPER_COPIES);
}

static struct desk *new_mirror(struct kunit *test)
{
	struct desk *desk = new_desk(test);

	desk->given.identity.geo = geometry_of(test, RS_LEVEL_1, 0, MIRRORS, 8);
	desk->given.identity.region_shift = rs_region_shift(desk->given.identity.array_sectors);
	desk->epoch_id = 1;
	for (u32 i = 0; i < MIRRORS; i++)
		desk->states.roles[i] = (struct rs_role){ 100 + i, 1, RS_ALL_ROWS };
	commit(desk, 7);
	return desk;
}

/* Starts the mirror from the members offered.  Returns those that are current, or 0. */
static u64 elect(struct desk *desk, u64 offered)
{
	const struct rs_super *supers[MIRRORS];
	u64 believed = 0;

	desk->epoch_id++;
	for (u32 i = 0; i < MIRRORS; i++)
		supers[i] = offered & BIT_ULL(i) ? &desk->members[i] : NULL;
	if (rs_super_elect(&desk->states, supers, MIRRORS) < 0)
		return 0;
	for (u32 i = 0; i < MIRRORS; i++)
		if (supers[i] && rs_super_is_current(supers[i], &desk->states))
			believed |= BIT_ULL(i);
	return believed;
}

static void a_dropped_member_is_stale_whatever_its_event_count(struct kunit *test)
{
	for (u32 dropped = 0; dropped < MIRRORS; dropped++) {
		struct desk *desk = new_mirror(test);
		const u64 rest = 7 & ~BIT_ULL(dropped);

		rs_states_assign(&desk->states, dropped, 0);
		commit(desk, rest);
		KUNIT_EXPECT_EQ(test, elect(desk, 7), rest);
		desk->members[dropped].states.events += 100;
		KUNIT_EXPECT_EQ(test, elect(desk, 7), rest);
	}
}

static void a_commit_cut_short_drops_only_whom_it_names(struct kunit *test)
{
	struct desk *desk = new_mirror(test);

	cut_commit(desk, 2, 1);
	KUNIT_EXPECT_EQ(test, elect(desk, 7), 7);
	cut_commit(desk, 2, 1);
	KUNIT_EXPECT_EQ(test, elect(desk, 7), 7);
	commit(desk, 7);
	rs_states_assign(&desk->states, 0, 0);
	cut_commit(desk, 4, 1);
	KUNIT_EXPECT_EQ(test, elect(desk, 7), 6);
}

static void an_image_that_is_one_commit_old_is_stale(struct kunit *test)
{
	struct desk *desk = new_mirror(test);

	desk->decoded = desk->members[0];
	commit(desk, 7);
	desk->members[0] = desk->decoded;
	KUNIT_EXPECT_EQ(test, elect(desk, 7), 6);
}

static void members_of_two_clones_are_never_both_believed(struct kunit *test)
{
	for (u32 starts = 1; starts < RS_MAX_EPOCHS + 3; starts++) {
		struct desk *first = new_mirror(test), *second = new_mirror(test);

		second->epoch_id = 1000;
		elect(second, 7);
		commit(second, 7);
		for (u32 i = 0; i < starts; i++) {
			elect(first, 7);
			commit(first, 7);
		}
		first->members[0] = second->members[0];
		/* Once the parting is forgotten, the one that ran less is merely old. */
		KUNIT_EXPECT_EQ_MSG(test, elect(first, 7), starts <= RS_MAX_EPOCHS ? 0 : 6,
				    "%u starts", starts);
	}
}

static void a_commit_spares_the_only_good_copy(struct kunit *test)
{
	for (u32 torn = 0; torn < RS_SUPER_COPIES; torn++) {
		struct desk *desk = new_mirror(test);

		desk->disks[0][torn].events = 0;
		read_disk(desk, 0);
		KUNIT_EXPECT_EQ(test, desk->members[0].older_copy, torn);
		cut_commit(desk, 1, 1);
		KUNIT_EXPECT_EQ(test, desk->members[0].states.events, desk->states.events);
		KUNIT_EXPECT_EQ(test, desk->members[0].older_copy, !torn);
		KUNIT_EXPECT_EQ(test, elect(desk, 7), 7);
	}
}

static void run_with_only(struct desk *desk, u64 members)
{
	elect(desk, members);
	for (u64 absent = 7 & ~members; absent;)
		rs_states_assign(&desk->states, rs_pop_member(&absent), 0);
	commit(desk, members);
}

static void halves_that_each_ran_alone_are_not_merged(struct kunit *test)
{
	for (u64 half = 1; half < 7; half++) {
		struct desk *desk = new_mirror(test);

		run_with_only(desk, half);
		run_with_only(desk, half);
		run_with_only(desk, 7 & ~half);
		KUNIT_EXPECT_EQ(test, elect(desk, 7), 0);
		KUNIT_EXPECT_TRUE(test, rs_supers_diverged(&desk->members[__ffs64(half)],
							   &desk->members[__ffs64(~half)]));
		KUNIT_EXPECT_EQ(test, elect(desk, half), half);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(version_1_is_these_bytes),
	KUNIT_CASE(version_2_is_these_bytes),
	KUNIT_CASE(any_superblock_round_trips),
	KUNIT_CASE(a_damaged_copy_is_refused_and_the_other_speaks),
	KUNIT_CASE(nonsense_with_a_good_checksum_is_damage),
	KUNIT_CASE(blank_and_newer_superblocks_are_told_apart),
	KUNIT_CASE(a_dropped_member_is_stale_whatever_its_event_count),
	KUNIT_CASE(a_commit_cut_short_drops_only_whom_it_names),
	KUNIT_CASE(an_image_that_is_one_commit_old_is_stale),
	KUNIT_CASE(members_of_two_clones_are_never_both_believed),
	KUNIT_CASE(a_commit_spares_the_only_good_copy),
	KUNIT_CASE(halves_that_each_ran_alone_are_not_merged),
	{},
};

static struct kunit_suite suite = { .name = "raidsim-super", .test_cases = cases };
kunit_test_suite(suite);
