/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The members of the testbed's array that may misbehave or be lost, and power cuts among them. */
#ifndef TEST_VICTIMS_H
#define TEST_VICTIMS_H

#include "core/types.h"

struct victims {
	u64 members; /* a set that the array can spare; empty once it has recovered */
	u64 faults, rebuilds, forced, exempt_sectors, spoilt_sectors;
	u64 degraded_starts, bare_starts; /* without some members, and with none to spare */
	u64 recovery_cuts;
};

extern struct victims victims;

/* In a healthy array: one member or more, up to as many as the level can spare. */
void choose_victims(void);
void injure_victims(void);
void grow_bad_sectors(u32 member, bool permanent);

/*
 * With a log, the only sectors that these members may take with them are their own, of writes that
 * covered a whole stripe and were not durable at a cut.
 */
void excuse_torn_sectors(u64 members);

/* The set of victims that are failed or missing. */
u64 lost_victims(void);

/* Reloads the array with @words, to rebuild the lost victims if there are any. */
void replace_victims(const char *words);

/* Brings the array back to health, and checks all of it. */
void recover(void);

/* The power goes at a seeded write or flush to one of the disks, or at a write of a superblock. */
void arm_cut(bool in_commit);

/* In place of that: a disk stores only the start of some writes, and does not answer them. */
void tear_writes(void);

/* Makes sure of the armed cut, and leaves the array stopped. */
void complete_cut(void);

/* Starts the array without the victims @missing, and cuts the power again as it recovers. */
void cut_the_start(u64 missing);

/* Starts the array without the set of victims @missing, by force if it must, and reads it all. */
void restart(u64 missing);

#endif
