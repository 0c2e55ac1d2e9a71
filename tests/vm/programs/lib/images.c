// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdlib.h>
#include <unistd.h>

#include "images.h"
#include "testbed.h"
#include "traffic.h"
#include "victims.h"

/* By then a running array has put its writes on record. */
#define RECORDED_AFTER_S 10

static struct sector *images[MAX_DISKS];

/* Whether the array may have suspect parity, and so refuse to start without a member. */
static bool write_hole;

static struct rs_span whole_disk(void)
{
	return (struct rs_span){ 0, DATA_SECTOR + bed.max_rows };
}

static void exchange_with_images(u64 members)
{
	static struct sector *spare;

	note("exchanged members %#llx with their images\n", members);
	for_each_member(member, members) {
		struct sector *found = spare ?: sectors_alloc(whole_disk().end);

		transfer(member, whole_disk(), found, false);
		transfer(member, whole_disk(), images[member], true);
		spare = images[member];
		images[member] = found;
	}
}

/* Of an array that is running, suspended or stopped.  It runs afterwards. */
static void take_images(u64 members)
{
	const u32 how = below(3);

	submit(OP_FLUSH, (struct rs_span){});
	drain(0);
	if (how == 1)
		suspend();
	if (how == 2)
		stop();
	for_each_member(member, members) {
		images[member] = images[member] ?: sectors_alloc(whole_disk().end);
		transfer(member, whole_disk(), images[member], false);
	}
	note("took images of members %#llx\n", members);
	if (how == 1)
		resume();
	if (how == 2)
		must_start(0, "");
	write_hole = !how && has_write_hole();
}

static void crash(void)
{
	cut_power(one_of("0", "50%", "100%"));
	write_hole = has_write_hole();
}

static void stop_or_crash(void)
{
	if (below(2))
		stop();
	else
		crash();
}

/* Neither none nor all, and most often one. */
static u64 some_members(void)
{
	return below(3) ? BIT_ULL(below(bed.shape.members)) : 1 + below(bed.everyone - 1);
}

/* The set of members that a start would not believe, or all if it is refused even by force. */
static u64 find_stale(void)
{
	u64 stale;

	if (!start(0, "force", CONTROL_READ_ONLY))
		return bed.everyone;
	stale = members_in(control_status(ARRAY, 0), "failed");
	if ((stale | members_in(control_status(ARRAY, 0), "in-sync")) != bed.everyone)
		fail("a member is neither in sync nor failed");
	stop();
	return stale;
}

/* Returns false, with the array stopped, if it cannot be trusted without the stale members. */
static bool carry_on_without(u64 stale)
{
	if (!shape_survives(&bed.shape, stale)) {
		if (start(0, "", 0))
			fail("the array starts, though members %#llx are stale", stale);
		return false;
	}
	if (stale && write_hole)
		return false;

	must_start(0, "");
	if (members_in(control_status(ARRAY, 0), "failed") != stale)
		fail("members %#llx were stale for a read-only table", stale);
	excuse_torn_sectors(stale);
	verify(false);
	if (stale)
		reload(0, rebuild_words(stale), 0);
	return true;
}

/* Does one of the things after which the writes so far must be on record. */
static void pass_a_landmark(void)
{
	const bool time_is_free = !strcmp(getenv("RAIDSIM_VM_VIRTUAL_TIME") ?: "", "true");

	switch (below(4 + time_is_free)) {
	case 0:
		stop();
		must_start(0, "");
		break;
	case 1:
		suspend();
		resume();
		break;
	case 2:
		reload(0, "", 0);
		break;
	case 3:
		crash();
		must_start(0, "");
		write_a_little();
		break;
	default:
		note("waited\n");
		sleep(RECORDED_AFTER_S);
	}
}

void restore_old_images(void)
{
	const u64 old = some_members();
	const u64 last_stamp = traffic.promises.last_stamp;
	u64 stale;

	take_images(old);
	for (u32 steps = below(3); steps; steps--) {
		if (below(4))
			write_a_little();
		pass_a_landmark();
	}
	if (below(2)) {
		write_a_little();
		stop();
	} else {
		stop_or_crash();
	}

	exchange_with_images(old);
	stale = find_stale();
	if (stale & ~old)
		fail("members %#llx are old, but %#llx are stale", old, stale);
	if (stale != old && traffic.promises.last_stamp != last_stamp)
		fail("members %#llx missed a write, and are believed", old & ~stale);
	if (!carry_on_without(stale)) {
		exchange_with_images(old);
		must_start(0, "");
	}
}

/* Writes in each of so many starts.  A clone may run without the members that it will not give. */
static void live_apart(u64 others, u32 starts)
{
	const bool degraded = shape_survives(&bed.shape, others) && !write_hole && !below(4);

	if (degraded)
		reload(others, "", 0);
	write_a_little();
	while (--starts) {
		stop();
		must_start(bed.missing, "");
		write_a_little();
	}
	if (degraded)
		stop();
	else
		stop_or_crash();
}

static void copy_promises(struct promises *to, const struct promises *from)
{
	struct promise *sectors = to->sectors;

	*to = *from;
	to->sectors = memcpy(sectors, from->sectors, from->nr_sectors * sizeof(*sectors));
}

void mix_clones(void)
{
	static struct promises at_cloning, of_first;
	const u64 first = some_members(), second = bed.everyone & ~first;
	const u32 starts = 1 + below(2);
	u64 stale, left_behind;

	promises_init(&at_cloning, max_array_sectors());
	promises_init(&of_first, max_array_sectors());
	take_images(bed.everyone);
	copy_promises(&at_cloning, &traffic.promises);
	live_apart(second, starts);
	copy_promises(&of_first, &traffic.promises);

	/* No stamp is used twice, so that one clone's data cannot pass for the other's. */
	at_cloning.last_stamp = of_first.last_stamp;
	copy_promises(&traffic.promises, &at_cloning);
	exchange_with_images(bed.everyone);
	must_start(0, "");
	live_apart(first, below(3) ? starts : 1 + below(3));
	left_behind = bed.missing;

	exchange_with_images(first);
	stale = find_stale();
	if ((stale & first) != first && (stale & second) != second)
		fail("members %#llx and %#llx of two clones are believed", first & ~stale,
		     second & ~stale);
	if (stale != first && stale != second && stale != bed.everyone)
		fail("members %#llx are stale, but the clones gave %#llx and %#llx", stale, first,
		     second);

	if (stale == second) {
		copy_promises(&at_cloning, &traffic.promises);
		of_first.last_stamp = traffic.promises.last_stamp;
		copy_promises(&traffic.promises, &of_first);
	}
	if (carry_on_without(stale))
		return;
	if (stale == second)
		copy_promises(&traffic.promises, &at_cloning);

	/* The way out is to rebuild one side from the other, where the other is enough. */
	if (shape_survives(&bed.shape, first) && !write_hole)
		left_behind = first;
	else
		exchange_with_images(first);
	must_start(0, rebuild_words(left_behind));
	excuse_torn_sectors(left_behind);
}
