// SPDX-License-Identifier: GPL-2.0-or-later
#include <unistd.h>

#include "testbed.h"
#include "traffic.h"

#define DEPTH 12
#define RUN_SECTORS 2048

struct traffic traffic;

u64 max_array_sectors(void)
{
	return bed.max_rows * shape_columns(&bed.shape);
}

void traffic_init(void)
{
	promises_init(&traffic.promises, max_array_sectors());
	for (u64 sector = bed.array_sectors; sector < max_array_sectors(); sector++)
		promises_settle(&traffic.promises, sector, STAMP_GARBAGE);
}

static u32 stamp_read(const struct request *read, u64 sector)
{
	const u32 stamp = pattern_stamp(&read->data[sector - read->span.start], sector);
	const struct promise *promise = &traffic.promises.sectors[sector];

	if (!promise_allows(promise, stamp))
		fail("sector %llu holds write %d (-1: garbage); %u is durable, %u the newest%s",
		     sector, (int)stamp, promise->durable, promise->newest,
		     promise->certain ? ", and acknowledged" : "");
	return stamp;
}

/* The array may merge any writes that are in flight together.  They never overlap. */
static bool is_being_written_whole(struct rs_span stripe)
{
	const struct request *request = traffic.queue.requests;
	u64 sectors = 0;

	for (u32 left = traffic.queue.outstanding; left; left -= request++->busy)
		if (request->busy && request->stamp && rs_spans_overlap(request->span, stripe))
			sectors += min(request->span.end, stripe.end) -
				   max(request->span.start, stripe.start);
	return sectors == span_length(stripe);
}

void submit(enum op op, struct rs_span span)
{
	const u32 stamp = promises_submit(&traffic.promises, op, span);
	const u64 width = bed.stripe_sectors;
	struct promise *const sectors = traffic.promises.sectors;

	traffic.queue.fd = bed.fd;
	queue_add(&traffic.queue, op, span, stamp);
	for (u64 at = span.start / width * width; stamp && at < span.end; at += width)
		if (is_being_written_whole((struct rs_span){ at, at + width }))
			for (u64 sector = at; sector < at + width; sector++)
				sectors[sector].whole = sectors[sector].newest;
}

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
	promises_acknowledge(&traffic.promises, request);
	traffic.flushes += request->op == OP_FLUSH;
	traffic.writes += request->op != OP_FLUSH;
	return true;
}

bool drain(u32 depth)
{
	bool powered = true;

	while (traffic.queue.outstanding > (powered ? depth : 0))
		powered &= finish(queue_wait(&traffic.queue));
	return powered;
}

static bool is_flushing(void)
{
	for (u32 i = 0; i < QUEUE_DEPTH; i++)
		if (traffic.queue.requests[i].busy && traffic.queue.requests[i].op == OP_FLUSH)
			return true;
	return false;
}

/* A few stripes, so that requests meet; often where the regions do, or else at the end. */
static struct rs_span pick_window(void)
{
	const struct rs_span all = { 0, bed.array_sectors / bed.stripe_sectors };
	const struct rs_span stripes = span_length(traffic.confined) ? traffic.confined : all;
	const u64 width = min_t(u64, 2 + below(7), span_length(stripes));
	const u64 border = REGION_ROWS / bed.shape.unit_sectors - below(width);
	u64 first = below(3) ? stripes.start + below(span_length(stripes)) : border;

	first = min(max(first, stripes.start), stripes.end - width);
	return (struct rs_span){ first * bed.stripe_sectors, (first + width) * bed.stripe_sectors };
}

bool work(u32 requests)
{
	struct rs_span window = pick_window(), span = {};

	while (requests--) {
		const u32 kind = below(32);

		if (!below(16))
			window = pick_window();
		/* Some follow on from the last, to be merged. */
		if (span.end > window.start && span.end + 8 <= window.end && !below(3))
			span = (struct rs_span){ span.end, span.end + 8 };
		else
			span = random_span(&bed.dice, window, below(2) ? 1 : 8,
					   4 * bed.stripe_sectors);

		if (traffic.queue.outstanding == DEPTH && !drain(below(DEPTH)))
			return false;
		while (queue_touches(&traffic.queue, span))
			if (!drain(traffic.queue.outstanding - 1))
				return false;
		if (kind < 2 && !is_flushing())
			submit(OP_FLUSH, (struct rs_span){});
		else
			submit(kind < 4 ? OP_FUA : kind < 10 ? OP_READ : OP_WRITE, span);
	}
	return drain(0);
}

void write_until_hit(u32 disk)
{
	const struct rs_span window = pick_window();
	const struct request *request;

	for (u32 i = 0; i < DEPTH; i++) {
		const struct rs_span span =
			random_span(&bed.dice, window, below(2) ? 1 : 8, 2 * bed.stripe_sectors);

		if (!queue_touches(&traffic.queue, span))
			submit(below(4) ? OP_WRITE : OP_FUA, span);
	}
	do {
		while ((request = queue_poll(&traffic.queue)))
			finish(request);
		usleep(2000);
	} while (traffic.queue.outstanding && status_has(bed.disks[disk].name, " hits=0 "));
}

void write_a_little(void)
{
	note("wrote\n");
	submit(below(2) ? OP_FUA : OP_WRITE, random_span(&bed.dice, pick_window(), 8, 64));
	if (drain(0) && !below(3))
		work(below(20));
}

void verify(bool settle)
{
	for (u64 at = 0; at < bed.array_sectors; at += RUN_SECTORS) {
		const struct request *read;

		submit(OP_READ, (struct rs_span){ at, min(at + RUN_SECTORS, bed.array_sectors) });
		read = queue_wait(&traffic.queue);
		if (read->error)
			finish(read);
		for (u64 sector = at; sector < read->span.end; sector++) {
			const struct promise *promise = &traffic.promises.sectors[sector];
			const u32 stamp = stamp_read(read, sector);

			if (settle && !promise->certain && promise->durable != STAMP_GARBAGE)
				promises_settle(&traffic.promises, sector, stamp);
		}
	}
}

void check_health(void)
{
	await(ARRAY, "action idle");
	if (shape_redundancy(&bed.shape)) {
		tell("scrub check");
		await(ARRAY, "action idle");
		if (!status_has(ARRAY, "scrub done mismatches 0 "))
			fail("the members do not agree");
		traffic.scrubs++;
	}
	if (!status_has(ARRAY, "healthy"))
		fail("the array has not recovered");
	verify(true);
	bed.history[0] = '\0';
}

void clear_faults(u32 disk)
{
	if (bed.disks[disk].has_faults)
		tell_disk(disk, "clear");
	bed.disks[disk].has_faults = false;
}

void cut_power(const char *keep)
{
	tell_disk(0, "power cut shelf keep %s", keep);
	drain(0);
	promises_power_cut(&traffic.promises);
	bed.cuts++;
	if (bed.fd >= 0)
		stop();
	for (u32 disk = 0; disk <= bed.shape.members; disk++)
		clear_faults(disk);
	tell_disk(0, "power on shelf");
}
