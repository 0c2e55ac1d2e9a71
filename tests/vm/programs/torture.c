// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Usage: torture SEED CUTS LEVEL DEVICE...
 *
 * Builds a persistent array on the devices, which it overwrites, and cuts its power CUTS times
 * amid writes, flushes, faults and rebuilds.  See Documentation/torture.rst.
 */
#include <err.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "lib/control.h"
#include "lib/promise.h"
#include "lib/shape.h"

#define ARRAY "torture"
#define METADATA_SECTORS 2048
/* A region of the bitmap and part of a second. */
#define REGION_ROWS 8192
#define ROWS (REGION_ROWS + 960)
#define DEPTH 12
#define RUN_SECTORS 2048
#define MAX_POLLS 60000
#define NOBODY U32_MAX

#define one_of(...)                                                    \
	({                                                             \
		static const char *const _choices[] = { __VA_ARGS__ }; \
		_choices[below(ARRAY_SIZE(_choices))];                 \
	})

static struct rs_random dice;
static struct shape shape;
static struct queue queue;
static struct promises promises;
static u64 array_sectors, stripe_sectors;
static char disks[RS_MAX_MEMBERS][16];

/* The one member that may misbehave or be lost, until the array is healthy again. */
static u32 victim = NOBODY;

/* The stripes that were being written at a power cut, until their parity is known to be right. */
static bool torn[ROWS];

static struct {
	u64 cuts, writes, flushes, faults, rebuilds, scrubs, forced, exempt_sectors, spoilt_sectors;
} tally;

/* What was done since the array was last found sound, to be shown if it is not. */
static char history[1 << 16];

static u32 below(u64 bound)
{
	return (u32)rs_random_below(&dice, bound);
}

static __attribute__((format(printf, 3, 4))) void append(char *text, size_t size,
							 const char *format, ...)
{
	const size_t used = strlen(text);
	va_list args;

	va_start(args, format);
	vsnprintf(text + used, size - used, format, args);
	va_end(args);
}

#define append(text, ...) append(text, sizeof(text), __VA_ARGS__)

#define fail(format, ...)                                                                 \
	errx(1, "after %llu cuts: " format "\nstatus: %s\n%s", tally.cuts, ##__VA_ARGS__, \
	     control_status(ARRAY) ?: "none", history)

static bool status_has(const char *name, const char *words)
{
	return strstr(control_status(name) ?: "", words);
}

static bool has_power(void)
{
	return status_has(disks[0], "power=on");
}

static void tell(const char *name, const char *text)
{
	append(history, "%s: %s\n", name, text);
	if (!control_message(name, text) && has_power())
		fail("%s refused '%s'", name, text);
}

/* Every table has other settings, for none of them may matter. */
static const char *table(u32 missing, const char *words)
{
	static char line[4096];
	char options[256] = "";
	u32 count = 0;

	append(options, "%s write_copy %s %s", words, one_of("on", "off"),
	       one_of("queue_depth 0", "queue_depth 0", "queue_depth 3",
		      "queue_depth 1 parity_schedule priority", "parity_schedule hold"));
	if (shape_is(&shape, "5"))
		append(options, " layout %s write_policy %s write_merge %s read_through %s",
		       shape.layout, one_of("auto", "auto", "rmw", "reconstruct"),
		       one_of("on", "on", "off"), one_of("on", "off"));
	else
		append(options, " read_policy %s", one_of("nearest", "split", "round-robin"));
	for (const char *at = options; *at; at++)
		count += *at != ' ' && (at == options || at[-1] == ' ');

	snprintf(line, sizeof(line), "%s %u %u", shape.level, shape.unit_sectors, shape.members);
	for (u32 i = 0; i < shape.members; i++)
		append(line, i == missing ? " -" : " /dev/mapper/%s", disks[i]);
	append(line, " %u %s", count, options);
	append(history, "loaded: %s\n", line);
	return line;
}

static bool start(u32 missing, const char *words)
{
	if (!control_create(ARRAY, array_sectors, "raidsim", table(missing, words)))
		return false;
	queue.fd = open("/dev/mapper/" ARRAY, O_RDWR | O_DIRECT);
	if (queue.fd < 0)
		err(2, ARRAY);
	append(history, "started: %s\n", control_status(ARRAY));
	return true;
}

static void stop(void)
{
	close(queue.fd);
	if (!control_remove(ARRAY))
		fail("the array cannot be removed");
}

static u32 stamp_read(const struct request *read, u64 sector)
{
	const u32 stamp = pattern_stamp(&read->data[sector - read->span.start], sector);
	const struct promise *promise = &promises.sectors[sector];

	if (!promise_allows(promise, stamp))
		fail("sector %llu holds write %d (-1: garbage); %u is durable, %u the newest%s",
		     sector, (int)stamp, promise->durable, promise->newest,
		     promise->certain ? ", and acknowledged" : "");
	return stamp;
}

static void submit(enum op op, struct rs_span span)
{
	queue_add(&queue, op, span, promises_submit(&promises, op, span));
}

/* Returns false if the power has gone, which is the only excuse for an error. */
static bool finish(const struct request *request)
{
	if (request->error) {
		if (has_power())
			fail("%s of %llu+%llu: %s",
			     request->op == OP_READ ? "read" : "write or flush",
			     request->span.start, span_length(request->span),
			     strerror(request->error));
		return false;
	}
	if (request->op == OP_READ) {
		for (u64 sector = request->span.start; sector < request->span.end; sector++)
			stamp_read(request, sector);
		return true;
	}
	promises_acknowledge(&promises, request);
	tally.flushes += request->op == OP_FLUSH;
	tally.writes += request->op != OP_FLUSH;
	return true;
}

static bool drain(u32 depth)
{
	bool powered = true;

	while (queue.outstanding > (powered ? depth : 0))
		powered &= finish(queue_wait(&queue));
	return powered;
}

static bool is_flushing(void)
{
	for (u32 i = 0; i < QUEUE_DEPTH; i++)
		if (queue.requests[i].busy && queue.requests[i].op == OP_FLUSH)
			return true;
	return false;
}

/* A few stripes, so that requests meet; often where the regions do. */
static struct rs_span pick_window(void)
{
	const u64 stripes = array_sectors / stripe_sectors, width = 2 + below(7);
	const u64 border = REGION_ROWS / shape.unit_sectors - below(width);
	const u64 first = min(below(3) ? below(stripes) : border, stripes - width);

	return (struct rs_span){ first * stripe_sectors, (first + width) * stripe_sectors };
}

static bool work(u32 requests)
{
	struct rs_span window = pick_window(), span = {};

	while (requests--) {
		const u32 kind = below(32);

		if (!below(16))
			window = pick_window();
		/* Some follow on from the last, to be merged. */
		if (span.end && span.end + 8 <= array_sectors && !below(3))
			span = (struct rs_span){ span.end, span.end + 8 };
		else
			span = random_span(&dice, window, below(2) ? 1 : 8, 4 * stripe_sectors);

		if (queue.outstanding == DEPTH && !drain(below(DEPTH)))
			return false;
		while (queue_touches(&queue, span))
			if (!drain(queue.outstanding - 1))
				return false;
		if (kind < 2 && !is_flushing())
			submit(OP_FLUSH, (struct rs_span){});
		else
			submit(kind < 4 ? OP_FUA : kind < 10 ? OP_READ : OP_WRITE, span);
	}
	return drain(0);
}

/* Reads everything.  If @settle, what was in doubt must from now on stay as it is found. */
static void verify(bool settle)
{
	for (u64 at = 0; at < array_sectors; at += RUN_SECTORS) {
		const struct request *read;

		submit(OP_READ, (struct rs_span){ at, min(at + RUN_SECTORS, array_sectors) });
		read = queue_wait(&queue);
		if (read->error)
			finish(read);
		for (u64 sector = at; sector < read->span.end; sector++) {
			const u32 stamp = stamp_read(read, sector);

			if (settle && !promises.sectors[sector].certain)
				promises_settle(&promises, sector, stamp);
		}
	}
}

static void await(const char *words)
{
	for (u32 polls = 0; !status_has(ARRAY, words); polls++) {
		if (polls == MAX_POLLS)
			fail("the status never says '%s'", words);
		usleep(5000);
	}
}

static bool victim_is(const char *state)
{
	const char *word = control_status(ARRAY);

	for (u32 i = 0; i < 3 + 2 * victim; i++)
		word = strchr(word, ' ') + 1;
	return !strncmp(word, state, strlen(state));
}

static void replace_victim(void)
{
	char words[32] = "";

	if (victim == NOBODY || victim_is("in-sync") || victim_is("rebuilding"))
		return;
	tell(disks[victim], "clear");
	append(words, "rebuild %u", victim);
	if (!control_reload(ARRAY, array_sectors, "raidsim", table(NOBODY, words)) && has_power())
		fail("member %u cannot be replaced", victim);
	tally.rebuilds++;
}

/* Brings the array back to health, and checks that every copy and all parity are right. */
static void recover(void)
{
	replace_victim();
	work(below(30));
	await("action idle");
	tell(ARRAY, "scrub check");
	await("action idle");
	if (!status_has(ARRAY, "healthy") || !status_has(ARRAY, "scrub done mismatches 0 "))
		fail("the array has not recovered");
	verify(true);
	tally.scrubs++;
	victim = NOBODY;
	history[0] = '\0';
}

static void injure_victim(void)
{
	char text[128] = "";

	/* Until the resync, level 5 has no member to spare. */
	if (shape_is(&shape, "5"))
		await("suspect 0 ");

	switch (below(4)) {
	case 0:
		append(text, "fail %u", victim);
		break;
	case 1:
		append(text, "fault %s skip %u",
		       one_of("dead", "write-error next 1", "flush-error next 1"), below(12));
		break;
	case 2:
		append(text, "fault read-error probability 25%% seed %u", below(1000));
		break;
	default:
		append(text, "fault bad-sectors range %u+%u%s", METADATA_SECTORS + below(ROWS / 2),
		       1 + below(ROWS / 2), one_of("", "", " permanent"));
	}
	tell(strstr(text, "fault") ? disks[victim] : ARRAY, text);
	tally.faults++;
}

static void note_torn_stripes(void)
{
	for (u64 sector = 0; sector < array_sectors; sector++)
		if (!promise_is_durable(&promises.sectors[sector]))
			torn[sector / stripe_sectors] = true;
}

/* Most cuts come from inside a disk, between one access and the next. */
static void work_until_cut(void)
{
	const char *keep = one_of("0", "10%", "50%", "50%", "90%", "100%");
	char text[128] = "";

	if (status_has(ARRAY, "action idle"))
		memset(torn, false, sizeof(torn));

	append(text, "fault power-cut shelf keep %s on write,flush skip %u", keep,
	       below(1 << below(7)));
	tell(disks[below(shape.members)], text);
	if (below(2))
		replace_victim();
	work(80);

	snprintf(text, sizeof(text), "power cut shelf keep %s", keep);
	tell(disks[0], text);
	promises_power_cut(&promises);
	note_torn_stripes();
	tally.cuts++;
	stop();
	for (u32 i = 0; i < shape.members; i++)
		tell(disks[i], "clear");
	tell(disks[0], "power on shelf");
}

/* The write hole excuses only the victim's own unit of a torn stripe.  It is written afresh. */
static void mend_write_holes(void)
{
	for (u64 stripe = 0; stripe < array_sectors / stripe_sectors; stripe++) {
		const u64 columns = shape_contents(&shape, stripe, victim);
		const u64 first = stripe * stripe_sectors + __ffs64(columns) * shape.unit_sectors;
		const struct rs_span unit = { first, first + shape.unit_sectors };
		const struct request *read;

		if (hweight64(columns) > 1 || !torn[stripe])
			continue;
		submit(OP_READ, unit);
		read = queue_wait(&queue);
		for (u32 i = 0; i < shape.unit_sectors; i++)
			tally.spoilt_sectors +=
				read->error ||
				!promise_allows(&promises.sectors[first + i],
						pattern_stamp(&read->data[i], first + i));
		tally.exempt_sectors += shape.unit_sectors;
		submit(OP_FUA, unit);
		drain(0);
	}
	memset(torn, false, sizeof(torn));
}

static void restart(void)
{
	const u32 missing = below(4) ? NOBODY : victim;

	if (!start(missing, "")) {
		if (!shape_is(&shape, "5") || victim == NOBODY || !start(missing, "force"))
			fail("the array does not start");
		tally.forced++;
		mend_write_holes();
	}
	/* Until they are resynced, copies may differ in what was never flushed. */
	verify(shape_is(&shape, "5") || status_has(ARRAY, "action idle"));
}

static void round_of_torture(void)
{
	if (below(3)) {
		recover();
		/* A new table starts with a clean bitmap. */
		if (below(2) && !control_reload(ARRAY, array_sectors, "raidsim", table(NOBODY, "")))
			fail("the table cannot be reloaded");
		if (below(2))
			victim = below(shape.members);
	}
	if (victim != NOBODY && below(4)) {
		injure_victim();
		work(below(40));
	}
	work_until_cut();
	restart();
}

static void make_disk(u32 member, const char *path)
{
	const u64 everything[] = { 0, (u64)(METADATA_SECTORS + ROWS) * SECTOR_BYTES };
	const int fd = open(path, O_WRONLY | O_EXCL);
	char line[512] = "";

	if (fd < 0 || ioctl(fd, BLKZEROOUT, everything) || close(fd))
		err(2, "%s", path);
	append(disks[member], ARRAY "%u", member);
	append(line, "%s 0 7 seed %u shelf " ARRAY " %u cache %s", path, below(1000), member,
	       one_of("128K", "1M", "8M"));
	if (!control_create(disks[member], METADATA_SECTORS + ROWS, "raidsim-disk", line))
		errx(2, "cannot make a disk of %s", path);
}

int main(int argc, char **argv)
{
	static const u32 units[] = { 8, 24, 32, 80, 128 };

	if (argc < 6 || argc > 4 + RS_MAX_MEMBERS)
		errx(2, "usage: torture SEED CUTS LEVEL DEVICE...");
	rs_random_seed(&dice, atoll(argv[1]), 0);
	shape.level = argv[3];
	shape.layout =
		one_of("left-symmetric", "left-asymmetric", "right-symmetric", "right-asymmetric");
	shape.members = argc - 4;
	shape.unit_sectors = units[below(ARRAY_SIZE(units))];
	stripe_sectors = (u64)shape.unit_sectors * shape_columns(&shape);
	array_sectors = ROWS / shape.unit_sectors * stripe_sectors;
	promises_init(&promises, array_sectors);

	for (u32 i = 0; i < shape.members; i++)
		make_disk(i, argv[4 + i]);
	if (!start(NOBODY, one_of("format", "format assume_clean")))
		fail("the array cannot be made");
	while (tally.cuts < (u64)atoll(argv[2]))
		round_of_torture();
	recover();
	stop();
	for (u32 i = 0; i < shape.members; i++)
		control_remove(disks[i]);

	printf("level=%s members=%u unit=%u cuts=%llu writes=%llu flushes=%llu faults=%llu rebuilds=%llu scrubs=%llu forced=%llu exempt_sectors=%llu spoilt_sectors=%llu\n",
	       shape.level, shape.members, shape.unit_sectors, tally.cuts, tally.writes,
	       tally.flushes, tally.faults, tally.rebuilds, tally.scrubs, tally.forced,
	       tally.exempt_sectors, tally.spoilt_sectors);
	return 0;
}
