// SPDX-License-Identifier: GPL-2.0-or-later
#include "mechanics.h"

/*
 * Between two uniformly drawn cylinders, x has the mean 1/3 and sqrt(x) the
 * mean 8/15.  That and the full stroke fix both coefficients.
 */
static void fit_seek_curve(struct rs_seek_curve *curve, const struct rs_seek_times *times)
{
	u64 range_ns = times->max_ns - times->min_ns;
	u64 root_ns = range_ns;

	if (times->mean_ns != RS_MODEL_UNSET)
		root_ns = div_u64(15 * (times->mean_ns - times->min_ns) - 5 * range_ns, 3);
	curve->min_ns = (s64)times->min_ns;
	curve->root_ns = (s64)root_ns;
	curve->linear_ns = (s64)range_ns - (s64)root_ns;
}

/*
 * From the start of a track to the start of the next, for a head that needs
 * @move_ns to get there.  A skew that is too small costs whole turns.
 */
static u64 step_ns(const struct rs_mechanics *mech, u64 skew_ns, u64 move_ns)
{
	u64 arrival_ns = mech->data_ns + move_ns;
	u32 angle_ns;

	div_u64_rem(skew_ns, mech->turn_ns, &angle_ns);
	return arrival_ns + rs_mechanics_rotation_ns(mech, arrival_ns, angle_ns);
}

static void init_steps(struct rs_mechanics *mech, const struct rs_model *model)
{
	u64 track_skew_ns = model->track_skew_ns, cylinder_skew_ns = model->cylinder_skew_ns;

	if (track_skew_ns == RS_MODEL_UNSET)
		track_skew_ns = mech->data_ns + model->head_switch_ns;
	if (cylinder_skew_ns == RS_MODEL_UNSET)
		cylinder_skew_ns =
			mech->data_ns + max(model->seek[0].min_ns, model->seek[1].min_ns);

	mech->track_step_ns = step_ns(mech, track_skew_ns, model->head_switch_ns);
	for (int write = 0; write < 2; write++)
		mech->cylinder_step_ns[write] =
			(mech->heads - 1) * mech->track_step_ns +
			step_ns(mech, cylinder_skew_ns, model->seek[write].min_ns);
}

static void init_zones(struct rs_mechanics *mech, const struct rs_model *model)
{
	u64 sector = 0;

	mech->nr_zones = (u32)model->zones;
	for (u32 i = 0; i < mech->nr_zones; i++) {
		struct rs_zone *zone = &mech->zones[i];

		zone->first_sector = sector;
		zone->first_cylinder = rs_model_zone_cylinder(model, i);
		zone->track_sectors = rs_model_zone_track_sectors(model, i);
		sector += model->heads * zone->track_sectors *
			  (rs_model_zone_cylinder(model, i + 1) - zone->first_cylinder);
	}
}

void rs_mechanics_init(struct rs_mechanics *mech, const struct rs_model *model,
		       struct rs_random *random)
{
	u64 nominal_ns = div_u64(60 * RS_SECOND, (u32)model->rpm);
	u64 spread_ns = div_u64(nominal_ns * model->rpm_spread_ppb, RS_RATIO_ONE);

	mech->turn_ns = (u32)(nominal_ns - spread_ns + rs_random_below(random, 2 * spread_ns + 1));
	mech->phase_ns = (u32)rs_random_below(random, mech->turn_ns);
	mech->data_ns = mech->turn_ns - (u32)model->track_gap_ns;
	mech->heads = (u32)model->heads;
	mech->head_switch_ns = model->head_switch_ns;
	mech->stroke_scale = div_u64(BIT_ULL(48) - 1, (u32)max_t(u64, model->cylinders, 3) - 2);
	fit_seek_curve(&mech->seek[0], &model->seek[0]);
	fit_seek_curve(&mech->seek[1], &model->seek[1]);
	init_steps(mech, model);
	init_zones(mech, model);
}

static const struct rs_zone *zone_of(const struct rs_mechanics *mech, u64 sector)
{
	const struct rs_zone *zone = mech->zones;

	for (u32 left = mech->nr_zones; left > 1; left -= left / 2)
		zone += zone[left / 2].first_sector <= sector ? left / 2 : 0;
	return zone;
}

/*
 * When a head that streams the whole disk from time 0 reaches the start of
 * @sector (@edge 0) or its end (@edge 1).  Angles and transfer times both come
 * from here, so one access ends exactly where its neighbour begins.
 */
static u64 stream_ns(const struct rs_mechanics *mech, u64 sector, u32 edge, bool write,
		     struct rs_track *track)
{
	const struct rs_zone *zone = zone_of(mech, sector);
	u32 offset;
	u32 tracks = (u32)div_u64_rem(sector - zone->first_sector, zone->track_sectors, &offset);

	track->cylinder = zone->first_cylinder + tracks / mech->heads;
	track->head = tracks % mech->heads;
	return track->cylinder * mech->cylinder_step_ns[write] + track->head * mech->track_step_ns +
	       div_u64((u64)(offset + edge) * mech->data_ns, zone->track_sectors);
}

void rs_mechanics_locate(const struct rs_mechanics *mech, u64 sector, u32 sectors, bool write,
			 struct rs_sweep *sweep)
{
	u64 start_ns = stream_ns(mech, sector, 0, write, &sweep->first);
	u64 end_ns = stream_ns(mech, sector + sectors - 1, 1, write, &sweep->last);

	div_u64_rem(start_ns + mech->phase_ns, mech->turn_ns, &sweep->angle_ns);
	sweep->transfer_ns = end_ns - start_ns;
}

/* Rounded down.  Free of branches, which would be taken at random. */
static u32 square_root(u32 square)
{
	u32 root = 0;

	for (u32 bit = 1U << 15; bit; bit >>= 1) {
		u32 trial = root | bit;

		root = trial * trial <= square ? trial : root;
	}
	return root;
}

u64 rs_mechanics_seek_ns(const struct rs_mechanics *mech, struct rs_track from, struct rs_track to,
			 bool write)
{
	const struct rs_seek_curve *curve = &mech->seek[write];
	u32 distance = max(from.cylinder, to.cylinder) - min(from.cylinder, to.cylinder);
	s64 root;

	if (!distance)
		return from.head == to.head ? 0 : mech->head_switch_ns;

	/* sqrt(x), in units of 2^-16 */
	root = square_root((u32)(((distance - 1) * mech->stroke_scale) >> 16));
	return (u64)(curve->min_ns +
		     (curve->root_ns + curve->linear_ns * root / 65536) * root / 65536);
}

u32 rs_mechanics_rotation_ns(const struct rs_mechanics *mech, u64 time_ns, u32 angle_ns)
{
	u32 now_ns;

	div_u64_rem(time_ns, mech->turn_ns, &now_ns);
	return angle_ns - now_ns + (angle_ns < now_ns ? mech->turn_ns : 0);
}
