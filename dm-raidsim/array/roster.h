/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The array's devices, the role that each fills, and which of its rows can be believed. */
#ifndef RS_ARRAY_ROSTER_H
#define RS_ARRAY_ROSTER_H

#include <linux/device-mapper.h>

#include "core/raid/ledger.h"
#include "core/raid/table.h"

#define RS_MAX_DEVICES (RS_MAX_MEMBERS + RS_MAX_SPARES)
#define RS_MAX_RETIRED 256

/*
 * A device.  It outlives its role, so an access that is still in flight when a
 * spare takes over can only ever blame the device that it was sent to.
 */
struct rs_member {
	struct dm_dev *dev;
	struct page *super_page; /* owned by the metadata worker */
	u32 listed; /* its place in the table, or RS_ROLE_SPARE */
	bool replaces; /* the table named it with "rebuild" */

	/* Written under state_lock. */
	u32 index; /* its role, or RS_ROLE_SPARE */
	u64 id;
	u64 valid_rows; /* 0 once it has failed */
	bool failed;
	bool unlabelled; /* a spare that does not yet say so on disk */

	/* Read errors that a rewrite did not cure. */
	atomic_t strikes;
	u64 last_strike_row;
};

/* Written under state_lock.  I/O reads the first group without it. */
struct rs_roster {
	u64 absent; /* missing or failed */
	u64 incomplete; /* absent, or not yet rebuilt to the end */
	u64 holed;
	u64 impaired; /* incomplete or holed */
	u64 synced_rows;
	bool failed; /* for good: the metadata is frozen, and writes fail */
	struct rs_member *members[RS_MAX_MEMBERS]; /* NULL if missing */

	enum rs_array_state state;
	u64 dropped; /* roles whose device failed, under this table or an earlier one */
	struct rs_ledger ledger;

	/* The ids of devices that failed, in a ring.  A volatile array has no other record. */
	u64 retired[RS_MAX_RETIRED];
	u32 nr_retired;

	u32 nr_devices;
	struct rs_member devices[RS_MAX_DEVICES];
};

struct rs_array;

/* Opens the table's devices.  On failure, sets ti->error. */
int rs_roster_open(struct rs_array *array, const struct rs_table *table);
void rs_roster_close(struct rs_array *array);

static inline struct rs_member *rs_roster_member(const struct rs_roster *roster, u32 index)
{
	/* Pairs with the release in promote(). */
	return smp_load_acquire(&roster->members[index]);
}

/*
 * Whoever sees a member absent or impaired must also see that the metadata is
 * behind: these pair with the releases in rs_roster_refresh().
 */
static inline u64 rs_roster_absent(const struct rs_roster *roster)
{
	return smp_load_acquire(&roster->absent); /* see above */
}

static inline u64 rs_roster_impaired(const struct rs_roster *roster)
{
	return smp_load_acquire(&roster->impaired); /* see above */
}

static inline bool rs_member_failed(const struct rs_member *member)
{
	return smp_load_acquire(&member->failed); /* pairs with drop() */
}

static inline bool rs_member_is_idle_spare(const struct rs_member *member)
{
	return member->index == RS_ROLE_SPARE && !member->failed;
}

static inline dev_t rs_member_devt(const struct rs_member *member)
{
	return member->dev->bdev->bd_dev;
}

/* Unlike a device number, this is not reused when the device is removed. */
static inline u64 rs_member_instance(const struct rs_member *member)
{
	return member->dev->bdev->bd_disk->diskseq << 32 | rs_member_devt(member);
}

/* These take state_lock if they need it, and work in any context. */
bool rs_member_readable(struct rs_array *array, const struct rs_member *member,
			struct rs_span rows);
u64 rs_roster_unreadable(struct rs_array *array, struct rs_span rows);
/* The members that are absent, or not rebuilt as far as @end_row.  Holes do not count. */
u64 rs_roster_lacking(const struct rs_roster *roster, u64 end_row);
void rs_roster_fail(struct rs_array *array, struct rs_member *member, const char *reason);
/* Fails the member only if the array can do without it. */
void rs_roster_evict(struct rs_array *array, struct rs_member *member, const char *reason);
void rs_roster_fill_holes(struct rs_array *array, struct rs_member *member, struct rs_span rows);
/* Returns false if the ledger can take no more. */
bool rs_roster_add_hole(struct rs_array *array, struct rs_member *member, struct rs_span rows);

/* These need state_lock. */
void rs_roster_refresh(struct rs_array *array, const char *reason);
/* Announces whatever is amiss in an array that has just started. */
void rs_roster_introduce(struct rs_array *array);
void rs_roster_advance(struct rs_array *array, struct rs_member *member, u64 valid_rows);
/* From now on the absent members miss something, and cannot come back as they are. */
void rs_roster_vacate_absent(struct rs_array *array);
enum rs_member_state rs_roster_member_state(const struct rs_roster *roster, u32 index);
u64 rs_roster_lost_sectors(const struct rs_roster *roster);

#endif
