/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Where a sector lies on the platters, and how long the arm and the spindle
 * take to bring it under the head.
 */
#ifndef RS_CORE_MECHANICS_H
#define RS_CORE_MECHANICS_H

#include "model.h"
#include "core/random.h"

struct rs_zone {
	u64 first_sector;
	u32 first_cylinder;
	u32 track_sectors;
	u64 start_ns[2]; /* while streaming from sector 0; indexed by "is a write" */
};

/* min + root * sqrt(x) + linear * x, with x from 0 (next cylinder) to 1 (full stroke) */
struct rs_seek_curve {
	s64 min_ns;
	s64 root_ns;
	s64 linear_ns;
};

/* One spindle.  Constant once initialised. */
struct rs_mechanics {
	u32 turn_ns;
	u32 phase_ns;
	u32 data_ns; /* the part of a turn that holds data */
	u32 heads;
	u32 nr_zones;
	const struct rs_model *model;
	u64 stroke_scale; /* 2^48 / (the longest distance - 1) */
	/* While streaming: from the start of one track, or cylinder, to the next. */
	u64 track_step_ns;
	u64 cylinder_step_ns[2];
	struct rs_seek_curve seek[2];
	struct rs_zone zones[RS_MODEL_MAX_ZONES];
};

struct rs_track {
	u32 cylinder;
	u32 head;
};

/* A run of sectors, as the head meets it. */
struct rs_sweep {
	struct rs_track first;
	struct rs_track last;
	u32 angle_ns; /* it starts under the head when time % turn_ns is this */
	u64 transfer_ns;
};

static inline u32 rs_track_distance(struct rs_track a, struct rs_track b)
{
	return max(a.cylinder, b.cylinder) - min(a.cylinder, b.cylinder);
}

/* @model is finished, mechanical and kept.  Draws the spindle's speed and phase from @random. */
void rs_mechanics_init(struct rs_mechanics *mech, const struct rs_model *model,
		       struct rs_random *random);

/* @sectors is not 0. */
void rs_mechanics_locate(const struct rs_mechanics *mech, u64 sector, u32 sectors, bool write,
			 struct rs_sweep *sweep);

/* When a head that reads the whole disk from time 0 has passed @sector, and on which track. */
u64 rs_mechanics_stream_ns(const struct rs_mechanics *mech, u64 sector, struct rs_track *track);

/* How many of its track's sectors come just before @sector, in a wait of @wait_ns for it. */
u32 rs_mechanics_passed_before(const struct rs_mechanics *mech, u64 sector, u64 wait_ns);

u64 rs_mechanics_seek_ns(const struct rs_mechanics *mech, struct rs_track from, struct rs_track to,
			 bool write);

/* How long after @time_ns the platter next stands at @angle_ns: less than a turn. */
u32 rs_mechanics_rotation_ns(const struct rs_mechanics *mech, u64 time_ns, u32 angle_ns);

#endif
