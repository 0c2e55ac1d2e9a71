/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The array's devices, the role that each fills, and which of its rows can be believed. */
#ifndef RS_ARRAY_MEMBERS_H
#define RS_ARRAY_MEMBERS_H

#include "array/base/base.h"
#include "core/raid/super.h"

#define RS_MAX_DEVICES (RS_MAX_MEMBERS + RS_MAX_SPARES)
#define RS_MAX_RETIRED 256

struct rs_queue;

/*
 * A device.  It outlives its role, so an access that is still in flight when a
 * spare takes over can only ever blame the device that it was sent to.
 */
struct rs_member {
	struct dm_dev *dev;
	struct page *super_page; /* owned by the metadata worker */
	u32 listed; /* its place in the table, or RS_ROLE_SPARE */
	bool replaces; /* the table named it with "rebuild" */

	/* Written under the lock of struct rs_members. */
	u32 index; /* its role, or RS_ROLE_SPARE */
	u64 id;
	u64 valid_rows; /* 0 once it has failed */
	bool failed;
	bool unlabelled; /* a spare that does not yet say so on disk */
	u32 older_copy; /* of its superblock */
	bool joining; /* it is being filled to replace the member of its index, and is not read */
	struct rs_member *successor; /* gets all that this one is sent; stays set afterwards */

	spinlock_t lock; /* guards the next two */
	struct list_head accesses; /* those in flight that could be abandoned */
	u32 nr_accesses;
	atomic_t abandoned; /* those that were, and are still in flight */
	atomic_t jobs; /* sent from the host's queue, and not yet done */

	atomic_t errors[2]; /* failed reads; failed writes and flushes */
	/* Read errors that a rewrite did not cure. */
	atomic_t bad_places;
	u64 last_bad_row;
};

/* What is known of the members' past.  A table hands it to the one that replaces it. */
struct rs_record {
	struct rs_states states;
	u64 dropped; /* roles whose device failed, under this table or an earlier one */

	u64 copied_rows; /* to the device that is joining */
	dev_t replaced[RS_MAX_MEMBERS]; /* the device that a spare last took over from */
	u64 catching_up; /* roles that are rebuilt only where they missed writes */
	bool unreplayed; /* the log may hold writes from before a power cut */

	/* Members that failed a write, but are still read since nothing could stand in. */
	u64 broken;
	struct rs_span unsafe_rows; /* those writes lie in here, so parity may be wrong */

	/* The ids of devices that failed, in a ring.  A volatile array has no other record. */
	u64 retired[RS_MAX_RETIRED];
	u32 nr_retired;
};

/* What assembly has decided for a device.  The fields are those of struct rs_member. */
struct rs_placement {
	u32 index;
	u64 id;
	bool failed;
	bool unlabelled;
	bool joining;
	u32 older_copy;
};

struct rs_members {
	/* Fixed once the table is constructed. */
	struct rs_base *base;
	void (*changed)(struct rs_members *members); /* called under the lock */
	struct rs_queue *queues; /* one for each member, if there is a queue_depth */
	struct bio_set bios;
	struct delayed_work abandon; /* gives up waiting for failed devices */
	u32 nr_devices;

	/*
	 * Guards the rest, and the state of the parts above that must change in
	 * step with it.  No healthy I/O takes it.
	 */
	spinlock_t lock;

	/* I/O reads these without the lock. */
	u64 absent; /* missing or failed */
	u64 incomplete; /* absent, or not yet rebuilt to the end */
	u64 with_bad; /* with bad ranges */
	u64 impaired; /* incomplete or with_bad */
	u64 synced_rows;
	bool failed; /* for good: the metadata is frozen, and writes fail */
	bool commit_needed; /* no write may be acknowledged until the record is on disk */
	struct rs_member *by_role[RS_MAX_MEMBERS]; /* NULL if missing */

	enum rs_array_state state;
	bool started; /* the table has been resumed */
	bool running; /* between resume and suspend */
	bool suspect; /* some regions await a resync after a power cut */
	bool stalled; /* the record can take no more bad ranges */
	bool dirty; /* the record needs a commit */
	bool advanced; /* so it does, but the next sweep is soon enough */
	bool event_due; /* a device-mapper event */
	struct rs_member *joining; /* or NULL */
	struct rs_member *newcomer; /* it has just joined, so the next commit goes to it first */
	struct rs_record record;
	struct rs_member devices[RS_MAX_DEVICES];

	/* These need no lock. */
	atomic_t busy[RS_MAX_MEMBERS]; /* mirrors: a member's accesses and queued jobs */
	atomic64_t repaired_sectors;
	struct rs_balance balance;
};

/* Logs why a table is refused, with the device that is the cause. */
__printf(3, 4) void rs_member_blame(const struct rs_base *base, const struct rs_member *member,
				    const char *fmt, ...);

/* Opens the table's devices.  On failure, sets ti->error. */
int rs_members_open(struct rs_members *members, const struct rs_table *table);
void rs_members_close(struct rs_members *members);

static inline struct rs_member *rs_members_at(const struct rs_members *members, u32 index)
{
	/* Pairs with the release in promote(). */
	return smp_load_acquire(&members->by_role[index]);
}

/*
 * Whoever sees a member absent or impaired must also see that the metadata is
 * behind: these pair with the releases in rs_members_refresh().
 */
static inline u64 rs_members_absent(const struct rs_members *members)
{
	return smp_load_acquire(&members->absent); /* see above */
}

static inline u64 rs_members_impaired(const struct rs_members *members)
{
	return smp_load_acquire(&members->impaired); /* see above */
}

static inline struct rs_member *rs_member_successor(const struct rs_member *member)
{
	return smp_load_acquire(&member->successor); /* pairs with rs_members_replace() */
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

/* These take the lock if they need it, and work in any context. */
bool rs_member_readable(struct rs_members *members, const struct rs_member *member,
			struct rs_span rows);
u64 rs_members_unreadable(struct rs_members *members, struct rs_span rows);
/* The members that are absent, or not rebuilt as far as @end_row.  Bad ranges do not count. */
u64 rs_members_lacking(const struct rs_members *members, u64 end_row);
void rs_members_fail(struct rs_members *members, struct rs_member *member, const char *reason);
/* Fails the copy that is being made of a member.  Returns false if there is none. */
bool rs_members_stop_replacing(struct rs_members *members, u32 index);
/* After a write to @rows has failed.  A member that the array needs stays readable. */
void rs_members_write_error(struct rs_members *members, struct rs_member *member,
			    struct rs_span rows, const char *reason);
/* Those that may lack such a write to @rows, so that nothing can be worked out from them. */
u64 rs_members_unsafe(struct rs_members *members, struct rs_span rows);
/* Fails the member only if the array can do without it, and it is not being copied. */
void rs_members_evict(struct rs_members *members, struct rs_member *member, const char *reason);
void rs_members_clear_bad(struct rs_members *members, struct rs_member *member,
			  struct rs_span rows);
/* Returns false if the record can take no more. */
bool rs_members_add_bad(struct rs_members *members, struct rs_member *member, struct rs_span rows);
/* The same, for rows that a write is about to make wrong.  The write waits for the commit. */
bool rs_members_spoil(struct rs_members *members, struct rs_member *member, struct rs_span rows);

/* These need the lock. */

/* Takes over assembly's decisions, by device, all at once. */
void rs_members_install(struct rs_members *members, const struct rs_record *record,
			const struct rs_placement placements[]);
/* Starts to fill an idle spare, which takes the role only once it is whole. */
void rs_members_replace(struct rs_members *members, u32 index, struct rs_member *spare);
void rs_members_copied(struct rs_members *members, struct rs_member *member, u64 rows);
void rs_members_need_commit(struct rs_members *members);
void rs_members_raise_event(struct rs_members *members);
void rs_members_refresh(struct rs_members *members, const char *reason);
/* Announces whatever is amiss in an array that has just started. */
void rs_members_introduce(struct rs_members *members);
void rs_members_advance(struct rs_members *members, struct rs_member *member, u64 valid_rows);
/* From now on the absent members miss something, and cannot come back as they are. */
void rs_members_vacate_absent(struct rs_members *members);
enum rs_member_state rs_members_state(const struct rs_members *members, u32 index);
u64 rs_members_lost_sectors(const struct rs_members *members);

#endif
