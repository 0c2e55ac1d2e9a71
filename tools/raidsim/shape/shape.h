/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The description of an array, for every verb that builds or predicts one: its
 * geometry, its policies and its disks, but not which devices it lies on.
 */
#ifndef RAIDSIM_SHAPE_SHAPE_H
#define RAIDSIM_SHAPE_SHAPE_H

#include "core/raid/table.h"
#include "profile/profile.h"
#include "util/options.h"

#define SHAPE_DEFAULT_UNIT_BYTES 65536

enum shape_switch {
	SHAPE_DEFAULT,
	SHAPE_OFF,
	SHAPE_ON
};

struct shape {
	/* As the user gave them.  The names of the options are those of the fields. */
	enum rs_level level;
	unsigned int members;
	u64 unit_bytes; /* 0: from the stripe, or the default */
	u64 stripe_bytes; /* of data; 0: from the unit */
	enum rs_layout layout;
	u64 missing; /* a set of members */

	enum rs_write_policy write_policy;
	enum rs_read_policy read_policy;
	enum shape_switch write_copy;
	bool write_merge;
	bool read_through;
	unsigned int queue_depth; /* jobs at each member; 0 is no limit */
	enum rs_parity_schedule parity_schedule;
	u64 sync_rate_bytes_s;
	bool write_combine;
	u64 stripe_cache_bytes;
	bool fast_marks;
	bool sync_yield;
	enum shape_switch log; /* --consistency; by default as the array has it */

	const char *model; /* for profile_load(); NULL for plain devices */
	/* These four change the profile; NULL leaves it be. */
	const char *drive_order, *controller, *channel_disks, *channel_paths;
	u64 seed;

	/* Worked out by shape_finish(). */
	struct rs_table table; /* the geometry and every setting's value; no devices */
	struct profile profile; /* if there is a model */
};

extern const struct option_group shape_group;
/* All but the geometry, for an array that exists already. */
extern const struct option_group shape_policy_group;
/* Nor the disks: what a running array can change. */
extern const struct option_group shape_setting_group;

/*
 * Checks the description and loads its profile.  It may be called again after a
 * change.  A policy that the level has no use for is left out of the table.
 */
int shape_finish(struct shape *shape);

/* Takes the geometry of an array that exists. */
void shape_adopt(struct shape *shape, const struct rs_geometry *geo);

/* "level 5, 5 members, 64 KiB unit", to be freed. */
char *shape_describe(const struct rs_geometry *geo);

#endif
