// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Usage: torture SEED ROUNDS LEVEL DEVICE... SPARE
 *
 * Builds a persistent array on the devices, which it overwrites, and cuts its power in each round
 * amid writes, flushes, faults and rebuilds.  Documentation/torture.rst describes the other moves,
 * and the variables of the environment.
 */
#include <err.h>
#include <linux/fs.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "lib/changes.h"
#include "lib/images.h"
#include "lib/testbed.h"
#include "lib/traffic.h"
#include "lib/victims.h"

#define HOLDER ARRAY "-holder"

/*
 * The first write to a region reaches every member but one, and the caches are lost.  Nothing but
 * the region's new mark in the bitmap can bring the members to agree again.
 */
static void tear_first_write(void)
{
	const u64 last = bed.array_sectors - bed.stripe_sectors, first = below(2) ? last : 0;
	const u32 slow = below(bed.shape.members);

	/* A new table starts with a clean bitmap.  Its first write commits, which flushes. */
	reload(0, "", 0);
	submit(OP_WRITE, (struct rs_span){ last - first, last - first + 1 });
	drain(0);

	tell_disk(slow, "fault hang on write range %u+%llu", DATA_SECTOR, bed.rows);
	submit(OP_FUA, (struct rs_span){ first, first + bed.stripe_sectors });
	if (queue_poll(&traffic.queue))
		fail("a write has ended without member %u", slow);
	await(bed.disks[slow].name, "hung=1");
	usleep(20000);
	cut_power("0");
	restart(0);
}

static u64 sectors_written_to_disks(void)
{
	u64 total = 0, written, discarded;

	for_each_member(member, bed.everyone) {
		char path[64] = "";
		FILE *file;

		append(path, "/sys/block/%s/stat", control_node(bed.disks[member].name));
		file = fopen(path, "r");
		if (!file ||
		    fscanf(file, "%*u %*u %*u %*u %*u %*u %llu %*u %*u %*u %*u %*u %*u %llu",
			   &written, &discarded) != 2)
			err(2, "%s", path);
		fclose(file);
		total += written + discarded;
	}
	return total;
}

/* The array's own node refuses writes by itself, so these come from a device stacked on it. */
static void write_through(int holder)
{
	const struct rs_span all = { 0, bed.array_sectors };
	const u64 bytes[] = { 0, bed.stripe_sectors * SECTOR_BYTES };

	traffic.queue.fd = holder;
	for (u32 i = 0; i < 8; i++) {
		queue_add(&traffic.queue, below(2) ? OP_FUA : OP_WRITE,
			  random_span(&bed.dice, all, 8, 4 * bed.stripe_sectors), STAMP_GARBAGE);
		if (!queue_wait(&traffic.queue)->error)
			fail("a read-only array took a write");
	}
	if (!ioctl(holder, BLKZEROOUT, bytes) || !ioctl(holder, BLKDISCARD, bytes))
		fail("a read-only array zeroed or discarded");
}

static void reload_read_only(void)
{
	const struct control_table linear = { bed.array_sectors, "linear",
					      "/dev/mapper/" ARRAY " 0", 0 };
	u64 written;
	int holder;

	if (!control_create(HOLDER, linear))
		fail("nothing can be stacked on the array");
	holder = control_open(HOLDER);
	reload(bed.missing, "", CONTROL_READ_ONLY);
	written = sectors_written_to_disks();

	write_through(holder);
	verify(false);
	suspend();
	resume();
	if (sectors_written_to_disks() != written)
		fail("a read-only array wrote to its members");

	close(holder);
	control_remove(HOLDER);
	reload(bed.missing, "", 0);
}

static bool has_redundancy(void)
{
	return shape_redundancy(&bed.shape);
}

/* A move has either @make, or @cut, which says whether its power cut came in the middle. */
static struct move {
	const char *name;
	void (*make)(void);
	bool (*cut)(void);
	bool (*is_possible)(void);
	bool takes_any_state;
	u64 count, interrupted;
} moves[] = {
	{ "tears", .make = tear_first_write },
	{ "replace", .cut = replace_in_place, .is_possible = has_redundancy },
	{ "images", .make = restore_old_images },
	{ "catch_up", .cut = catch_up, .is_possible = has_redundancy },
	{ "read_only", .make = reload_read_only, .takes_any_state = true },
	{ "grow", .cut = grow, .is_possible = can_grow },
	{ "clones", .make = mix_clones },
	{ "upgrade", .cut = upgrade, .is_possible = can_upgrade },
};

static bool is_wanted(const char *move)
{
	return strstr(getenv("TORTURE_MOVES") ?: move, move);
}

/* Makes the next move that it may, and returns whether the array has to recover from it. */
static bool make_a_move(u64 *turn)
{
	for (u32 tries = 0; tries < ARRAY_SIZE(moves); tries++) {
		struct move *move = &moves[(*turn)++ % ARRAY_SIZE(moves)];

		if (!is_wanted(move->name) || (move->is_possible && !move->is_possible()))
			continue;
		if (!move->takes_any_state)
			recover();
		note("move: %s\n", move->name);
		if (move->cut)
			move->interrupted += move->cut();
		else
			move->make();
		move->count++;
		return !move->takes_any_state;
	}
	return false;
}

/* A log is there for the starts that lack members. */
static u64 any_missing(void)
{
	if (below(3))
		return has_log() ? victims.members : 0;
	return victims.members & below(bed.everyone + 1);
}

static void round_of_torture(bool recovers)
{
	if (recovers) {
		recover();
		if (!below(3))
			reload(0, "", 0);
		if (below(has_log() ? 16 : 3))
			choose_victims();
	}
	if (victims.members && below(2)) {
		injure_victims();
		work(below(40));
	}

	/* Most cuts come from inside a disk, between one access and the next. */
	if (below(6)) {
		arm_cut(!below(8));
		if (below(2))
			replace_victims(one_of("", "catch_up"));
		work(80);
	} else {
		work(below(20));
		tear_writes();
	}
	complete_cut();
	if (!below(4))
		cut_the_start(any_missing());
	restart(any_missing());
}

static const char *any_cache(void)
{
	return one_of("cache 128K", "cache 1M", "cache 8M");
}

static void print_tally(u64 rounds)
{
	printf("level=%s members=%u unit=%u rows=%llu rounds=%llu cuts=%llu writes=%llu flushes=%llu",
	       bed.shape.level, bed.shape.members, bed.shape.unit_sectors, bed.rows, rounds,
	       bed.cuts, traffic.writes, traffic.flushes);
	printf(" faults=%llu rebuilds=%llu scrubs=%llu forced=%llu exempt_sectors=%llu spoilt_sectors=%llu",
	       victims.faults, victims.rebuilds, traffic.scrubs, victims.forced,
	       victims.exempt_sectors, victims.spoilt_sectors);
	printf(" degraded_starts=%llu bare_starts=%llu recovery_cuts=%llu", victims.degraded_starts,
	       victims.bare_starts, victims.recovery_cuts);
	for (u32 i = 0; i < ARRAY_SIZE(moves); i++) {
		printf(" %s=%llu", moves[i].name, moves[i].count);
		if (moves[i].cut)
			printf(" %s_cut=%llu", moves[i].name, moves[i].interrupted);
	}
	putchar('\n');
}

/* So that timeout(1) shows where a run had hung. */
static void give_up(int number)
{
	fail("told to end, with %u requests in flight", traffic.queue.outstanding);
}

int main(int argc, char **argv)
{
	u64 seed, rounds, turn;

	if (argc < 7 || argc > 4 + MAX_DISKS)
		errx(2, "usage: torture SEED ROUNDS LEVEL DEVICE... SPARE");
	seed = atoll(argv[1]);
	rounds = atoll(argv[2]);
	testbed_init(seed, argv[3], argc - 4, argv + 4, any_cache);
	traffic_init();
	if (is_wanted("readers"))
		watch_commands();

	signal(SIGTERM, give_up);
	must_start(0, one_of("format", "format assume_clean"));
	turn = seed;
	/* A round that does not recover first may cut into the last one's recovery. */
	for (u64 round = 0; round < rounds; round++)
		round_of_torture((round % 2 == 0 && make_a_move(&turn)) ||
				 below(has_log() ? 2 : 3));
	recover();
	stop();
	testbed_destroy();
	print_tally(rounds);
	return 0;
}
