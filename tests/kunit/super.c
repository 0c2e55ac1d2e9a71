// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/raid/super.h"
#include "naive.h"

#define MIRRORS 3

struct desk {
	struct rs_raw_super raw[RS_SUPER_COPIES];
	struct rs_super given, decoded;
	struct rs_super members[MIRRORS];
	struct rs_states states;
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

/* Format version 1, as released: these bytes, and zeroes between them. */
static const struct {
	u32 offset, length;
	const char *bytes;
} image[] = {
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
	for (u32 i = 0; i < ARRAY_SIZE(image); i++)
		memcpy((u8 *)&desk->raw[0] + image[i].offset, image[i].bytes, image[i].length);
	KUNIT_EXPECT_MEMEQ(test, &desk->raw[0], &desk->raw[1], RS_SUPER_BYTES);
	check_decoded(test, desk);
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
	memset(&desk->raw[0], 0, RS_SUPER_BYTES);
	KUNIT_EXPECT_EQ(test, decode(desk, NULL), RS_SUPER_ABSENT);
}

static void commit(struct desk *desk, u64 reached)
{
	desk->states.settled = desk->states.events++;
	while (reached)
		desk->members[rs_pop_member(&reached)].states = desk->states;
}

static struct desk *new_mirror(struct kunit *test)
{
	struct desk *desk = new_desk(test);

	for (u32 i = 0; i < MIRRORS; i++) {
		desk->members[i].identity.geo = geometry_of(test, RS_LEVEL_1, 0, MIRRORS, 8);
		desk->members[i].role = i;
		desk->states.roles[i] = (struct rs_role){ 100 + i, 1, RS_ALL_ROWS };
	}
	commit(desk, 7);
	return desk;
}

/* Starts the mirror from the members offered.  Returns those that are current, or 0. */
static u64 elect(struct desk *desk, u64 offered)
{
	const struct rs_super *supers[MIRRORS];
	u64 believed = 0;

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

	commit(desk, 2);
	KUNIT_EXPECT_EQ(test, elect(desk, 7), 7);
	commit(desk, 7);
	rs_states_assign(&desk->states, 0, 0);
	commit(desk, 4);
	KUNIT_EXPECT_EQ(test, elect(desk, 7), 6);
}

static void a_member_restored_from_an_old_image_is_stale(struct kunit *test)
{
	struct desk *desk = new_mirror(test);

	desk->given = desk->members[0];
	commit(desk, 7);
	commit(desk, 7);
	desk->members[0] = desk->given;
	KUNIT_EXPECT_EQ(test, elect(desk, 7), 6);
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
	KUNIT_CASE(any_superblock_round_trips),
	KUNIT_CASE(a_damaged_copy_is_refused_and_the_other_speaks),
	KUNIT_CASE(nonsense_with_a_good_checksum_is_damage),
	KUNIT_CASE(blank_and_newer_superblocks_are_told_apart),
	KUNIT_CASE(a_dropped_member_is_stale_whatever_its_event_count),
	KUNIT_CASE(a_commit_cut_short_drops_only_whom_it_names),
	KUNIT_CASE(a_member_restored_from_an_old_image_is_stale),
	KUNIT_CASE(halves_that_each_ran_alone_are_not_merged),
	{},
};

static struct kunit_suite suite = { .name = "raidsim-super", .test_cases = cases };
kunit_test_suite(suite);
