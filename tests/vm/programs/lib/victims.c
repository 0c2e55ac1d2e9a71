// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <stdlib.h>
#include <unistd.h>

#include "testbed.h"
#include "traffic.h"
#include "victims.h"

/* From the first superblock to the end of the second. */
#define SUPERBLOCK_SECTORS 72

struct victims victims;

/* The stripes that were being written at a power cut, until their parity is known to be right. */
static bool *torn;

/* The victims that a rebuild was started on.  They may be in sync again by the next start. */
static u64 replaced;

/* The share of the unflushed sectors that survive the armed cut. */
static const char *keep;

static void forget_torn_stripes(void)
{
	free(torn);
	torn = calloc(bed.max_rows, sizeof(*torn));
	if (!torn)
		errx(2, "out of memory");
	for (u64 sector = 0; sector < bed.array_sectors; sector++)
		traffic.promises.sectors[sector].torn = false;
}

/* The set of a stripe's columns that these members hold. */
static u64 columns_on(u64 members, u64 stripe)
{
	u64 columns = 0;

	for_each_member(member, members) {
		const u64 contents = shape_contents(&bed.shape, stripe, member);

		columns |= hweight64(contents) == 1 ? contents : 0;
	}
	return columns;
}

void excuse_torn_sectors(u64 members)
{
	for (u64 sector = 0; has_log() && members && sector < bed.array_sectors; sector++) {
		struct promise *promise = &traffic.promises.sectors[sector];
		const u32 column = sector % bed.stripe_sectors / bed.shape.unit_sectors;

		if (promise->torn && promise->durable != STAMP_GARBAGE &&
		    columns_on(members, sector / bed.stripe_sectors) & BIT_ULL(column)) {
			promise->durable = STAMP_GARBAGE;
			victims.exempt_sectors++;
		}
	}
}

void choose_victims(void)
{
	for (u32 draws = shape_redundancy(&bed.shape); draws; draws--) {
		const u64 more = victims.members | BIT_ULL(below(bed.shape.members));

		if (shape_survives(&bed.shape, more))
			victims.members = more;
		if (!below(has_log() ? 8 : 3))
			break;
	}
}

void grow_bad_sectors(u32 member, bool permanent)
{
	tell_disk(member, "fault bad-sectors range %u+%u%s", DATA_SECTOR + below(bed.rows / 2),
		  1 + below(bed.rows / 2), permanent ? " permanent" : "");
}

static void injure(u32 member)
{
	switch (below(4)) {
	case 0:
		tell("fail %u", member);
		break;
	case 1:
		tell_disk(member, "fault %s skip %u",
			  one_of("dead", "write-error next 1", "flush-error next 1"), below(12));
		break;
	case 2:
		tell_disk(member, "fault read-error probability 25%% seed %u", below(1000));
		break;
	default:
		grow_bad_sectors(member, !below(3));
	}
	victims.faults++;
}

void injure_victims(void)
{
	/* Without a log, parity stands in for no member until the resync. */
	if (has_write_hole())
		await(ARRAY, "suspect 0 ");
	excuse_torn_sectors(victims.members);
	for_each_member(member, victims.members & ~bed.missing)
		injure(member);
}

u64 lost_victims(void)
{
	const char *status = control_status(ARRAY, 0);

	return victims.members & (members_in(status, "failed") | members_in(status, "missing"));
}

void replace_victims(const char *words)
{
	const u64 lost = victims.members ? lost_victims() : 0;
	char all_words[512] = "";

	/* A cut that is armed may come first, and a failed array rebuilds nothing. */
	if (!lost || !has_power())
		return;
	for_each_member(member, lost)
		clear_faults(member);
	append(all_words, "%s %s", rebuild_words(lost), words);
	reload(0, all_words, 0);
	replaced |= lost;
	victims.rebuilds += hweight64(lost);
}

void recover(void)
{
	replace_victims(one_of("", "catch_up"));
	work(below(30));
	check_health();
	forget_torn_stripes();
	victims.members = 0;
	replaced = 0;
}

static const char *any_share(void)
{
	return one_of("0", "10%", "50%", "50%", "90%", "100%");
}

static u32 any_disk_but(u64 unused, u32 disks)
{
	u32 disk;

	do
		disk = below(disks);
	while (unused & BIT_ULL(disk));
	return disk;
}

static void prepare_cut(void)
{
	if (!torn || status_has(ARRAY, "action idle"))
		forget_torn_stripes();
	keep = any_share();
}

void arm_cut(bool in_commit)
{
	const u32 disk = any_disk_but(bed.missing, bed.shape.members + bed.lists_spare);

	prepare_cut();
	if (in_commit)
		tell_disk(disk, "fault power-cut shelf keep %s on write range 0+%u skip %u", keep,
			  SUPERBLOCK_SECTORS, below(1 << (1 + below(2))));
	else
		tell_disk(disk, "fault power-cut shelf keep %s on write,flush skip %u", keep,
			  below(1 << below(7)));
}

/* A disk stores a write with FUA at once, so the cut itself would never tear one. */
void tear_writes(void)
{
	const u32 disk = any_disk_but(bed.missing, bed.shape.members);
	const u32 skip = below(1 << below(3));

	prepare_cut();
	clear_faults(disk);
	tell_disk(disk, "fault delay 600s on write skip %u", skip);
	tell_disk(disk, "fault torn-write skip %u seed %u", skip, below(1000));
	write_until_hit(disk);
}

void complete_cut(void)
{
	cut_power(keep);
	for (u64 sector = 0; sector < bed.array_sectors; sector++)
		if (!promise_is_durable(&traffic.promises.sectors[sector]))
			torn[sector / bed.stripe_sectors] = true;
}

/* Counts what is wrong in the unit, and writes it afresh. */
static void mend_unit(u64 first)
{
	const struct rs_span unit = { first, first + bed.shape.unit_sectors };
	const struct request *read;
	u32 spoilt = 0;

	submit(OP_READ, unit);
	read = queue_wait(&traffic.queue);
	for (u32 i = 0; i < bed.shape.unit_sectors; i++)
		spoilt += read->error || !promise_allows(&traffic.promises.sectors[first + i],
							 pattern_stamp(&read->data[i], first + i));
	victims.exempt_sectors += bed.shape.unit_sectors;
	victims.spoilt_sectors += spoilt;
	submit(OP_FUA, unit);
	drain(0);
}

static u64 out_of_sync(void)
{
	return bed.everyone & ~members_in(control_status(ARRAY, 0), "in-sync");
}

static void mend_write_holes(u64 lost)
{
	for (u64 stripe = 0; stripe < bed.array_sectors / bed.stripe_sectors; stripe++)
		for (u64 rest = torn[stripe] ? columns_on(lost, stripe) : 0; rest;)
			mend_unit(stripe * bed.stripe_sectors +
				  (u64)rs_pop_member(&rest) * bed.shape.unit_sectors);
	forget_torn_stripes();
}

void cut_the_start(u64 missing)
{
	const u32 disk = any_disk_but(missing, bed.shape.members);

	keep = any_share();
	tell_disk(disk, "fault power-cut shelf keep %s on write,flush skip %u", keep,
		  below(1 << below(5)));
	if (start(missing, "", 0))
		usleep(below(20000));
	else if (has_power() && !(has_write_hole() && victims.members))
		fail("the array does not start");
	victims.recovery_cuts += !has_power();
	cut_power(keep);
}

void restart(u64 missing)
{
	u64 lost;

	if (!start(missing, "", 0)) {
		if (!has_write_hole() || !victims.members)
			fail("the array does not start");
		must_start(missing, "force");
		victims.forced++;
		mend_write_holes(victims.members);
	}
	lost = out_of_sync();
	if (lost & ~victims.members)
		fail("a sound member is out of sync");
	victims.degraded_starts += lost != 0;
	victims.bare_starts += lost && (u32)hweight64(lost) == shape_redundancy(&bed.shape);
	excuse_torn_sectors(lost | replaced);

	/* Until they are resynced, copies may differ in what was never flushed. */
	verify(shape_parities(&bed.shape) || status_has(ARRAY, "action idle"));
}
