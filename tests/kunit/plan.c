// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Plans are carried out on a model of one stripe, with a word for each sector.  It has
 * no Q, so at level 6 a row's reads are held to the sets from which Q can be made.
 */
#include "core/raid/claim.h"
#include "naive.h"

#define ROUNDS 1500
#define ROWS RANDOM_UNIT_SECTORS

struct model {
	struct rs_random random;
	struct rs_geometry geo;
	struct rs_span piece;
	struct rs_plan plan;
	u64 top; /* the stripe's first row; the arrays below count from it */
	u32 parity;
	u64 parities;
	u64 covered[ROWS]; /* the members on which the piece has a sector */
	u64 read[ROWS], written[ROWS]; /* by the plan's extents */
	u32 reads;
	u64 stored[ROWS][RS_MAX_MEMBERS];
};

static struct model *new_model(struct kunit *test, u64 seed)
{
	struct model *model = kunit_kzalloc(test, sizeof(*model), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, model);
	rs_random_seed(&model->random, seed, 0);
	return model;
}

static u64 xor_of(const struct model *model, u32 row, u64 members)
{
	u64 sum = 0;

	while (members)
		sum ^= model->stored[row][rs_pop_member(&members)];
	return sum;
}

/* Draws a stripe of random data with good parity, and a piece that is less than all of it. */
static void draw(struct kunit *test, struct model *model)
{
	const struct rs_geometry *geo = &model->geo;
	u64 stripe, row;

	model->geo = random_geometry(test, &model->random, random_parity_level(&model->random));
	do {
		model->piece = random_span(&model->random, geo, 2);
		stripe = div_u64(model->piece.start, geo->stripe_sectors);
		model->piece.end = min(model->piece.end, (stripe + 1) * geo->stripe_sectors);
	} while (model->piece.end - model->piece.start == geo->stripe_sectors);
	model->top = stripe * geo->unit_sectors;
	model->parity = naive_parity(geo, stripe);
	model->parities = naive_parities(geo, stripe);

	for (row = 0; row < geo->unit_sectors; row++) {
		for (u32 i = 0; i < geo->members; i++)
			model->stored[row][i] = rs_random_next(&model->random);
		model->stored[row][model->parity] ^= xor_of(model, row, geo->everyone);
		model->covered[row] = 0;
	}
	for (u64 sector = model->piece.start; sector < model->piece.end; sector++) {
		const u64 member = naive_place(geo, sector, &row);

		model->covered[row - model->top] |= member;
	}
}

static u64 random_member(struct model *model)
{
	return BIT_ULL(rs_random_below(&model->random, model->geo.members));
}

static u64 random_members(struct model *model, u32 count)
{
	u64 members = 0;

	while (hweight64(members) < count)
		members |= random_member(model);
	return members;
}

/* Notes which members the plan's extents access in each row, and returns their number. */
static u32 mark_extents(struct kunit *test, struct model *model, bool write, u64 *marks)
{
	u32 extents = 0;

	memset(marks, 0, ROWS * sizeof(*marks));
	for (u32 i = 0; i < model->geo.members; i++) {
		struct rs_span rows = {};

		for (; rs_plan_next_extent(&model->plan, i, write, &rows); extents++) {
			KUNIT_ASSERT_GE(test, rows.start, model->top);
			KUNIT_ASSERT_LE(test, rows.end, model->top + model->geo.unit_sectors);
			for (u64 row = rows.start; row < rows.end; row++)
				marks[row - model->top] |= BIT_ULL(i);
		}
	}
	return extents;
}

static void plan_write(struct kunit *test, struct model *model, struct rs_condition condition)
{
	KUNIT_ASSERT_TRUE(test, rs_plan_write(&model->plan, &model->geo, model->piece, &condition));
	model->reads = mark_extents(test, model, false, model->read);
	mark_extents(test, model, true, model->written);
}

static u64 solved_in(const struct model *model, u32 row)
{
	for (u32 i = 0; i < model->plan.nr_bands; i++)
		if (span_holds(model->plan.bands[i].rows, model->top + row))
			return model->plan.bands[i].solve;
	return 0;
}

/* Solving is the last resort, and takes as many members as there are columns. */
static void check_level_6_reads(struct kunit *test, const struct model *model, u32 row,
				struct rs_condition condition)
{
	const u64 rmw = model->covered[row] | (model->parities & ~condition.absent);
	const u64 rcw = model->geo.everyone & ~(model->covered[row] | model->parities);
	const bool may_update = !condition.parity_stale && !(rmw & condition.unreadable);
	const u64 read = model->read[row];

	if (may_update || !(rcw & condition.unreadable)) {
		KUNIT_ASSERT_TRUE(test, read == rcw || (may_update && read == rmw));
		KUNIT_ASSERT_EQ(test, solved_in(model, row), 0);
	} else {
		KUNIT_ASSERT_EQ(test, hweight64(read), model->geo.columns);
		KUNIT_ASSERT_EQ(test, solved_in(model, row), model->geo.everyone & ~read);
	}
}

/* Absent members are kept up to date too: they are what the parity has to stand for. */
static void check_write(struct kunit *test, struct model *model, struct rs_condition condition)
{
	const u64 parity = model->parities;

	plan_write(test, model, condition);
	for (u32 row = 0; row < model->geo.unit_sectors; row++) {
		const u64 covered = model->covered[row];
		const u64 old = xor_of(model, row, model->read[row]);

		KUNIT_ASSERT_EQ(test, model->read[row] & condition.unreadable, 0);
		if (!covered) {
			KUNIT_ASSERT_EQ(test, model->read[row] | model->written[row], 0);
			continue;
		}
		KUNIT_ASSERT_EQ(test, model->written[row], (covered | parity) & ~condition.absent);
		if (!(parity & ~condition.absent)) {
			KUNIT_ASSERT_EQ(test, model->read[row], 0);
			continue;
		}
		if (model->geo.level == RS_LEVEL_6) {
			check_level_6_reads(test, model, row, condition);
			continue;
		}
		for (u64 rest = covered; rest;)
			model->stored[row][rs_pop_member(&rest)] = rs_random_next(&model->random);
		KUNIT_ASSERT_EQ(test, old ^ xor_of(model, row, covered),
				xor_of(model, row, model->geo.everyone & ~parity));
	}
}

/* The contiguous member reads that a method needs. */
static u32 naive_reads(const struct model *model, enum rs_method method)
{
	u64 above = 0;
	u32 reads = 0;

	for (u32 row = 0; row < model->geo.unit_sectors; row++) {
		u64 read = model->covered[row] | model->parities;

		if (method == RS_METHOD_RECONSTRUCT)
			read = model->geo.everyone & ~read;
		if (!model->covered[row])
			read = 0;
		reads += hweight64(read & ~above);
		above = read;
	}
	return reads;
}

static void auto_takes_the_fewest_reads_and_rmw_on_a_tie(struct kunit *test)
{
	struct model *model = new_model(test, 1);

	for (u32 round = 0; round < ROUNDS; round++) {
		u32 rmw, rcw;

		draw(test, model);
		rmw = naive_reads(model, RS_METHOD_RMW);
		rcw = naive_reads(model, RS_METHOD_RECONSTRUCT);
		check_write(test, model, (struct rs_condition){});
		KUNIT_ASSERT_EQ(test, model->reads, min(rmw, rcw));
		KUNIT_ASSERT_EQ(test, model->plan.method == RS_METHOD_RMW, rmw <= rcw);
	}
}

static void a_policy_forces_its_method(struct kunit *test)
{
	struct model *model = new_model(test, 2);

	for (u32 round = 0; round < ROUNDS; round++) {
		const enum rs_write_policy policy = round % 2 ? RS_WRITE_RMW : RS_WRITE_RECONSTRUCT;
		const enum rs_method method = round % 2 ? RS_METHOD_RMW : RS_METHOD_RECONSTRUCT;

		draw(test, model);
		check_write(test, model, (struct rs_condition){ .policy = policy });
		KUNIT_ASSERT_EQ(test, model->plan.method, method);
		KUNIT_ASSERT_EQ(test, model->reads, naive_reads(model, method));
	}
}

static void stale_parity_is_never_built_on(struct kunit *test)
{
	struct model *model = new_model(test, 3);

	for (u32 round = 0; round < ROUNDS; round++) {
		const enum rs_write_policy policy = round % RS_WRITE_POLICIES;

		draw(test, model);
		for (u32 row = 0; row < ROWS; row++)
			model->stored[row][model->parity] = rs_random_next(&model->random);
		check_write(test, model,
			    (struct rs_condition){ .policy = policy, .parity_stale = true });
	}
}

static void parity_is_right_with_members_lost_or_unreadable(struct kunit *test)
{
	struct model *model = new_model(test, 4);

	for (u32 round = 0; round < 2 * ROUNDS; round++) {
		struct rs_condition condition = { .policy = round % RS_WRITE_POLICIES };

		draw(test, model);
		condition.unreadable = random_members(
			model, 1 + rs_random_below(&model->random, model->geo.parities));
		condition.absent = condition.unreadable & rs_random_next(&model->random);
		condition.parity_stale = round % 4 == 0;
		check_write(test, model, condition);
	}
}

static void too_many_unreadable_members_give_a_right_plan_or_none(struct kunit *test)
{
	struct model *model = new_model(test, 5);
	u32 refused = 0;

	for (u32 round = 0; round < ROUNDS; round++) {
		struct rs_condition condition = {};

		draw(test, model);
		condition.unreadable = random_members(model, model->geo.parities + 1);
		if (rs_plan_write(&model->plan, &model->geo, model->piece, &condition))
			check_write(test, model, condition);
		else
			refused++;
		condition.absent = condition.unreadable;
		KUNIT_ASSERT_FALSE(
			test, rs_plan_write(&model->plan, &model->geo, model->piece, &condition));
	}
	KUNIT_EXPECT_TRUE(test, refused > 0 && refused < ROUNDS);
}

static void a_read_takes_peers_only_in_rows_that_need_them(struct kunit *test)
{
	struct model *model = new_model(test, 6);

	for (u32 round = 0; round < ROUNDS; round++) {
		u64 lost, unread, needed = 0;
		bool served;

		draw(test, model);
		lost = random_members(model, 1 + round % 3);
		for (u32 row = 0; row < model->geo.unit_sectors; row++)
			needed |= model->covered[row] & lost;
		served = rs_plan_read(&model->plan, &model->geo, model->piece, lost);
		KUNIT_ASSERT_EQ(test, served, !needed || hweight64(lost) <= model->geo.parities);
		if (!served)
			continue;

		/* Q is not read if P will do. */
		unread = lost;
		if (hweight64(lost) < model->geo.parities)
			unread |= model->parities & ~BIT_ULL(model->parity);
		mark_extents(test, model, false, model->read);
		KUNIT_ASSERT_EQ(test, mark_extents(test, model, true, model->written), 0);
		for (u32 row = 0; row < model->geo.unit_sectors; row++)
			KUNIT_ASSERT_EQ(test, model->read[row],
					model->covered[row] & lost ? model->geo.everyone & ~unread :
								     model->covered[row]);
	}
}

static void clipping_keeps_exactly_the_rows_asked_for(struct kunit *test)
{
	struct model *model = new_model(test, 7);
	u64 clipped[ROWS];

	for (u32 round = 0; round < ROUNDS; round++) {
		struct rs_span rows;

		draw(test, model);
		plan_write(test, model, (struct rs_condition){});
		rows.start = model->top + rs_random_below(&model->random, ROWS);
		rows.end = rows.start + 1 + rs_random_below(&model->random, 8);
		rs_plan_clip(&model->plan, rows);
		mark_extents(test, model, false, clipped);
		for (u32 row = 0; row < ROWS; row++)
			KUNIT_ASSERT_EQ(test, clipped[row],
					span_holds(rows, model->top + row) ? model->read[row] : 0);
	}
}

static void check_whole_stripes(struct kunit *test, const struct rs_geometry *geo,
				struct rs_span piece)
{
	const struct rs_condition healthy = {};
	const struct rs_span lock = rs_lock_span(geo, piece);
	struct rs_plan plan;

	KUNIT_ASSERT_TRUE(test, rs_plan_write(&plan, geo, piece, &healthy));
	KUNIT_ASSERT_EQ(test, plan.method, RS_METHOD_FULL_STRIPE);
	KUNIT_ASSERT_EQ(test, plan.read, 0);
	KUNIT_ASSERT_EQ(test, lock.start * geo->columns, piece.start);
	KUNIT_ASSERT_EQ(test, lock.end * geo->columns, piece.end);
	KUNIT_ASSERT_LE(test, lock.end - lock.start, RS_PIECE_ROWS);
	for (u32 i = 0; i < geo->members; i++) {
		struct rs_span rows = {};

		KUNIT_ASSERT_TRUE(test, rs_plan_next_extent(&plan, i, true, &rows));
		KUNIT_ASSERT_MEMEQ(test, &rows, &lock, sizeof(rows));
	}
}

static void only_a_requests_ends_are_partial_stripes(struct kunit *test)
{
	struct rs_random random = { 8 };

	for (u32 round = 0; round < ROUNDS; round++) {
		const struct rs_geometry geo =
			random_geometry(test, &random, random_parity_level(&random));
		const struct rs_span all = random_span(&random, &geo, round % 2 ? 4 : 1000);

		for (struct rs_span piece = all; piece.start < all.end; piece.start = piece.end) {
			piece.end = rs_piece_end(&geo, (struct rs_span){ piece.start, all.end });
			KUNIT_ASSERT_TRUE(test, piece.start < piece.end && piece.end <= all.end);
			if (piece.end - piece.start >= geo.stripe_sectors) {
				check_whole_stripes(test, &geo, piece);
				continue;
			}
			KUNIT_ASSERT_TRUE(test, piece.start == all.start || piece.end == all.end);
			KUNIT_ASSERT_EQ(test, div_u64(piece.start, geo.stripe_sectors),
					div_u64(piece.end - 1, geo.stripe_sectors));
		}
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(auto_takes_the_fewest_reads_and_rmw_on_a_tie),
	KUNIT_CASE(a_policy_forces_its_method),
	KUNIT_CASE(stale_parity_is_never_built_on),
	KUNIT_CASE(parity_is_right_with_members_lost_or_unreadable),
	KUNIT_CASE(too_many_unreadable_members_give_a_right_plan_or_none),
	KUNIT_CASE(a_read_takes_peers_only_in_rows_that_need_them),
	KUNIT_CASE(clipping_keeps_exactly_the_rows_asked_for),
	KUNIT_CASE(only_a_requests_ends_are_partial_stripes),
	{},
};

static struct kunit_suite suite = { .name = "raidsim-plan", .test_cases = cases };
kunit_test_suite(suite);
