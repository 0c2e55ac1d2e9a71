// SPDX-License-Identifier: GPL-2.0-or-later
#include <endian.h>
#include <stdlib.h>
#include <unistd.h>

#include "changes.h"
#include "testbed.h"
#include "traffic.h"
#include "victims.h"

/* Under a rate limit, the array takes a step of its action in this time. */
#define STEP_US 125000
#define STEPS 4

/* As metadata.rst has it. */
struct superblock {
	u8 magic[8];
	u32 version, checksum;
	u8 before[80], since_format_2[416], after[3584];
};

#define SECOND_COPY_SECTOR 64
#define SUMMED_FROM 16

/* Words that stretch an action on so many rows over a few steps. */
static const char *slowly(const char *words, u64 rows)
{
	static char text[64];

	snprintf(text, sizeof(text), "%s sync_rate %llu", words,
		 rows * SECTOR_BYTES * 1000000 / STEP_US / STEPS);
	return text;
}

/* Returns false once the action is over, or the power has gone. */
static bool work_for_a_step(void)
{
	if (!work(below(20)))
		return false;
	usleep(STEP_US);
	return has_power() && !status_has(ARRAY, "action idle");
}

static bool end_in_cut(void)
{
	const bool interrupted = !has_power();

	complete_cut();
	return interrupted;
}

/* The cut comes amid the action, in the commit that ends it, or else just after. */
static bool cut_the_action(void)
{
	write_a_little();
	for (u32 steps = below(STEPS); steps && work_for_a_step(); steps--)
		;
	arm_cut(below(2));
	while (work_for_a_step())
		;
	return end_in_cut();
}

static void fail_victims(void)
{
	choose_victims();
	for_each_member(member, victims.members)
		tell("fail %u", member);
}

bool replace_in_place(void)
{
	const u32 member = below(bed.shape.members), spare = bed.shape.members;
	bool interrupted;

	erase_spare();
	bed.lists_spare = true;
	reload(0, slowly("", bed.rows), 0);
	if (below(2))
		grow_bad_sectors(below(2) ? member : below(bed.shape.members), false);
	tell("replace %u %s", member, bed.disks[spare].number);
	if (!below(4)) {
		work_for_a_step();
		reload(0, slowly("", bed.rows), 0);
	}
	interrupted = cut_the_action();

	/* Without the new device, the old one is either current or known to be stale. */
	if (!below(4)) {
		bed.lists_spare = false;
		victims.members = BIT_ULL(member);
	}
	restart(0);
	if (serves_as(spare, member)) {
		const struct disk old = bed.disks[member];

		bed.disks[member] = bed.disks[spare];
		bed.disks[spare] = old;
	} else if (!interrupted && !lost_victims()) {
		fail("member %u was replaced, and is back", member);
	}
	write_a_little();
	bed.lists_spare = false;
	reload(0, "", 0);
	return interrupted;
}

/* One region, so that a catch-up has to know which. */
static struct rs_span stripes_of_a_region(void)
{
	const u64 start = (u64)below((bed.rows - 1) / REGION_ROWS + 1) * REGION_ROWS;
	const u32 unit = bed.shape.unit_sectors;

	return (struct rs_span){ (start + unit - 1) / unit,
				 min(start + REGION_ROWS, bed.rows) / unit };
}

bool catch_up(void)
{
	bool interrupted;

	/* A new table starts with a clean bitmap. */
	reload(0, "", 0);
	traffic.confined = stripes_of_a_region();
	work(below(20));
	fail_victims();

	for (u32 starts = below(3); starts; starts--) {
		write_a_little();
		if (below(2)) {
			stop();
			must_start(victims.members, "");
		} else {
			arm_cut(!below(4));
			work(below(40));
			complete_cut();
			restart(victims.members);
		}
		if (below(2))
			traffic.confined = stripes_of_a_region();
	}
	write_a_little();

	/* A catch-up that is cut off goes on as a rebuild, which would hide a region that it missed. */
	replace_victims(slowly("catch_up", bed.rows));
	if (below(2)) {
		while (work_for_a_step())
			;
		arm_cut(false);
		complete_cut();
		interrupted = false;
	} else {
		interrupted = cut_the_action();
	}
	traffic.confined = (struct rs_span){};
	restart(0);
	return interrupted;
}

static u32 stripes_of_room(void)
{
	return (bed.max_rows - bed.rows) / bed.shape.unit_sectors;
}

bool can_grow(void)
{
	return stripes_of_room();
}

/* A read-only table finds out without changing anything. */
static bool has_the_length(void)
{
	if (!start(0, "force", CONTROL_READ_ONLY))
		return false;
	stop();
	return true;
}

bool grow(void)
{
	const u64 old_rows = bed.rows;
	const u32 new_rows = (1 + below(stripes_of_room() / 3 + 1)) * bed.shape.unit_sectors;
	const bool in_reload = below(2);
	bool interrupted;

	if (!below(4))
		fail_victims();
	if (in_reload) {
		/* The old table then has nothing left to commit. */
		reload(0, "", 0);
		arm_cut(true);
	}
	set_rows(old_rows + new_rows);
	reload(0, slowly("grow", new_rows), 0);

	if (in_reload && !has_power()) {
		interrupted = end_in_cut();
		if (!has_the_length())
			set_rows(old_rows);
	} else if (in_reload) {
		while (work_for_a_step())
			;
		interrupted = end_in_cut();
	} else {
		interrupted = cut_the_action();
	}
	restart(0);
	write_a_little();
	return interrupted;
}

static u32 checksum(const struct superblock *super)
{
	u32 crc = U32_MAX;

	for (u32 i = SUMMED_FROM; i < sizeof(*super); i++) {
		crc ^= ((const u8 *)super)[i];
		for (u32 bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? 0x82f63b78 : 0);
	}
	return ~crc;
}

/* Both copies must be of format 2.  If @downgrade, they are then of format 1. */
static void visit_superblocks(u32 member, bool downgrade)
{
	static struct sector *data;

	data = data ?: sectors_alloc(sizeof(struct superblock) / SECTOR_BYTES);
	for (u64 at = 0; at <= SECOND_COPY_SECTOR; at += SECOND_COPY_SECTOR) {
		struct superblock *super = (struct superblock *)data;
		const struct rs_span span = { at, at + sizeof(*super) / SECTOR_BYTES };

		transfer(member, span, data, false);
		if (le32toh(super->version) != 2 || le32toh(super->checksum) != checksum(super))
			fail("member %u has no superblock of format 2 at sector %llu", member, at);
		if (!downgrade)
			continue;
		memset(super->since_format_2, 0, sizeof(super->since_format_2));
		super->version = htole32(1);
		super->checksum = htole32(checksum(super));
		transfer(member, span, data, true);
	}
}

bool can_upgrade(void)
{
	return shape_parities(&bed.shape) <= 1 && !bed.words[0];
}

bool upgrade(void)
{
	bool interrupted;

	if (!below(3)) {
		fail_victims();
		write_a_little();
	}
	stop();
	for_each_member(member, bed.everyone)
		visit_superblocks(member, true);
	note("went back to format 1\n");

	must_start(0, "");
	arm_cut(true);
	write_a_little();
	interrupted = end_in_cut();

	restart(0);
	write_a_little();
	stop();
	for_each_member(member, bed.everyone & ~victims.members)
		visit_superblocks(member, false);
	must_start(0, "");
	return interrupted;
}
