/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A persistent array of seeded shape on a shelf of raidsim-disks, and the commands that run it. */
#ifndef TEST_TESTBED_H
#define TEST_TESTBED_H

#include "control.h"
#include "core/raid/layout.h"
#include "core/random.h"
#include "pattern.h"
#include "shape.h"

#define ARRAY "torture"
#define DATA_SECTOR 2048
#define REGION_ROWS 8192
#define MAX_DISKS 16

struct disk {
	char name[16], number[16]; /* major:minor */
	const char *device; /* below it */
	bool has_faults;
};

struct testbed {
	struct rs_random dice;
	struct shape shape;
	const char *words; /* for every table */
	u64 stripe_sectors;
	u64 rows, array_sectors; /* as the array is now */
	u64 max_rows; /* that the disks have room for */
	u64 everyone; /* the set of all members */

	/* The members in their order, and then the spare, which a table has if @lists_spare. */
	struct disk disks[MAX_DISKS];
	bool lists_spare;

	/* Of the running array. */
	int fd; /* negative once it has stopped */
	u64 missing;

	/* What was done since the array was last found sound, to be shown if it is not. */
	char history[1 << 16];
	u64 cuts;
};

extern struct testbed bed;

static inline u32 next_member(u64 set, u32 from)
{
	return set >> from ? from + __ffs64(set >> from) : MAX_DISKS;
}

#define for_each_member(member, set)                                       \
	for (u32 member = next_member(set, 0); member < bed.shape.members; \
	     member = next_member(set, member + 1))

#define one_of(...)                                                    \
	({                                                             \
		static const char *const _choices[] = { __VA_ARGS__ }; \
		_choices[below(ARRAY_SIZE(_choices))];                 \
	})

#define PRINTF(string, first) __attribute__((format(printf, string, first)))
#define append(text, ...) append_within(text, sizeof(text), __VA_ARGS__)
#define note(...) append(bed.history, __VA_ARGS__)

u32 below(u64 bound);
PRINTF(3, 4) void append_within(char *text, size_t size, const char *format, ...);
PRINTF(1, 2) _Noreturn void fail(const char *format, ...);

/* Makes a disk of each device, with the words that @options returns.  The last is the spare. */
void testbed_init(u64 seed, const char *level, u32 count, char *const *devices,
		  const char *(*options)(void));
void testbed_destroy(void);

/* Whole stripes of so many rows are the length of the tables from now on. */
void set_rows(u64 rows);

/* Reads or writes the device below a disk, whose cache is emptied first. */
void transfer(u32 disk, struct rs_span span, struct sector *data, bool write);

/* The spare loses its metadata, and its rows hold noise. */
void erase_spare(void);

bool has_log(void);

/* Whether a power cut can leave parity wrong, so that a start without a member needs force. */
bool has_write_hole(void);

/* Every table has other settings, for none of them may matter.  It lasts until the next call. */
struct control_table array_table(u64 missing, const char *words, enum control_flags flags);

/* Returns false if the table is refused. */
bool start(u64 missing, const char *words, enum control_flags flags);
void must_start(u64 missing, const char *words);
void stop(void);
void reload(u64 missing, const char *words, enum control_flags flags);
void suspend(void);
void resume(void);

/* Messages to the array, and to a disk. */
PRINTF(1, 2) void tell(const char *format, ...);
PRINTF(2, 3) void tell_disk(u32 disk, const char *format, ...);

/* The words that rebuild a set of members.  They last until the next call. */
const char *rebuild_words(u64 members);

/* From now on, another process reads the status and the tables during some commands above. */
void watch_commands(void);

bool status_has(const char *name, const char *words);
void await(const char *name, const char *words);
bool has_power(void);

/* The set of members to which an array's status gives this state. */
u64 members_in(const char *status, const char *state);

/* Whether the array's status has this disk as that member. */
bool serves_as(u32 disk, u32 member);

/* Fails unless this is a table of the array that lists at least the set of members @present. */
void check_table(const char *table, u64 present);

#endif
