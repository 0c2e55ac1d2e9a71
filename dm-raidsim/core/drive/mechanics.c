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
	u64 switch_ns = model->head_switch_ns + model->write_settle_ns;
	u64 next_ns[2] = { model->seek[0].min_ns, model->seek[1].min_ns + model->write_settle_ns };

	if (track_skew_ns == RS_MODEL_UNSET)
		track_skew_ns = mech->data_ns + switch_ns;
	if (cylinder_skew_ns == RS_MODEL_UNSET)
		cylinder_skew_ns = mech->data_ns + max(next_ns[0], next_ns[1]);

	mech->track_step_ns = step_ns(mech, track_skew_ns, model->head_switch_ns);
	for (int write = 0; write < 2; write++)
		mech->cylinder_step_ns[write] = (mech->heads - 1) * mech->track_step_ns +
						step_ns(mech, cylinder_skew_ns, next_ns[write]);
}

/* How long a stream stays in @zone.  It skips the tracks that hold only spares. */
static u64 zone_ns(const struct rs_mechanics *mech, const struct rs_zone *zone, u64 sectors,
		   bool write)
{
	u32 last = (u32)div_u64(sectors - 1, zone->track_sectors);

	return (last / mech->heads + 1) * mech->cylinder_step_ns[write] -
	       (mech->heads - 1 - last % mech->heads) * mech->track_step_ns;
}

static void init_zones(struct rs_mechanics *mech, const struct rs_model *model)
{
	u64 sector = 0, start_ns[2] = { 0, 0 };

	mech->nr_zones = (u32)model->zones;
	for (u32 i = 0; i < mech->nr_zones; i++) {
		struct rs_zone *zone = &mech->zones[i];

		zone->first_sector = sector;
		zone->first_cylinder = rs_model_zone_cylinder(model, i);
		zone->track_sectors = rs_model_zone_track_sectors(model, i);
		sector += rs_model_zone_sectors(model, i);
		for (int write = 0; write < 2; write++) {
			zone->start_ns[write] = start_ns[write];
			start_ns[write] += zone_ns(mech, zone, sector - zone->first_sector, write);
		}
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
	mech->model = model;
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
	return zone->start_ns[write] + tracks / mech->heads * mech->cylinder_step_ns[write] +
	       track->head * mech->track_step_ns +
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

u64 rs_mechanics_stream_ns(const struct rs_mechanics *mech, u64 sector, struct rs_track *track)
{
	return stream_ns(mech, sector, 1, false, track);
}

u32 rs_mechanics_passed_before(const struct rs_mechanics *mech, u64 sector, u64 wait_ns)
{
	const struct rs_zone *zone = zone_of(mech, sector);
	u64 passed =
		div_u64(min_t(u64, wait_ns, mech->data_ns) * zone->track_sectors, mech->data_ns);
	u32 offset;

	div_u64_rem(sector - zone->first_sector, zone->track_sectors, &offset);
	return (u32)min_t(u64, offset, passed);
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

/* Straight lines between the measured points, and level beyond them. */
static u64 measured_seek_ns(const struct rs_model *model, u32 distance)
{
	const struct rs_seek_point *point = model->seek_points;
	u32 span, past;

	for (u32 left = (u32)model->nr_seek_points; left > 1; left -= left / 2)
		point += point[left / 2].distance <= distance ? left / 2 : 0;
	if (distance <= point->distance || point == &model->seek_points[model->nr_seek_points - 1])
		return point->ns;
	span = point[1].distance - point->distance;
	past = distance - point->distance;
	return div_u64((u64)point->ns * (span - past) + (u64)point[1].ns * past, span);
}

u64 rs_mechanics_seek_ns(const struct rs_mechanics *mech, struct rs_track from, struct rs_track to,
			 bool write)
{
	const struct rs_seek_curve *curve = &mech->seek[write];
	u64 settle_ns = write ? mech->model->write_settle_ns : 0;
	u32 distance = rs_track_distance(from, to);
	s64 root;

	if (!distance)
		return from.head == to.head ? 0 : mech->model->head_switch_ns + settle_ns;
	if (mech->model->nr_seek_points)
		return measured_seek_ns(mech->model, distance) + settle_ns;

	/* sqrt(x), in units of 2^-16 */
	root = square_root((u32)(((distance - 1) * mech->stroke_scale) >> 16));
	return settle_ns + (u64)(curve->min_ns +
				 (curve->root_ns + curve->linear_ns * root / 65536) * root / 65536);
}

u32 rs_mechanics_rotation_ns(const struct rs_mechanics *mech, u64 time_ns, u32 angle_ns)
{
	u32 now_ns;

	div_u64_rem(time_ns, mech->turn_ns, &now_ns);
	return angle_ns - now_ns + (angle_ns < now_ns ? mech->turn_ns : 0);
}
