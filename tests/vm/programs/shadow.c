// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Usage: shadow FILE DEVICE [COMMAND ARGUMENT]...
 *
 * Does direct I/O, and keeps in FILE what every sector of DEVICE ought to hold: at first, zeroes.
 * The exit status is 1 after an I/O error, and 2 after wrong data or any other trouble.
 *
 * A RANGE of sectors is FIRST+COUNT or "all".  RANGES are submitted together: they have commas
 * between them, and FIRST+COUNTxN is N requests, one after the other.
 *
 *	write, fua RANGES	write new data, or force it to the medium
 *	check RANGES		read and compare
 *	flush -			flush the device's cache
 *	zero, punch RANGE	write zeroes; a punch may unmap them
 *	discard RANGE		after which each sector must be as it was, or zero
 *	survey RANGE		compare what can be read, and print the ranges that cannot
 *	within RANGE		confine the commands below, and "all"
 *	churn N			N reads and writes of any size and alignment, many at a time
 *	churn-until PATH	the same, until PATH exists
 *	collide N		N batches of writes that overlap
 *	scribble N		N writes whose buffers keep changing
 *	members 'LEVEL LAYOUT UNIT OFFSET DEVICE...'
 *				compare each member but "-" with what the layout puts there
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "lib/queue.h"
#include "lib/shape.h"

#define RUN_SECTORS 2048
#define CHURN_DEPTH 16
#define CHURN_LONGEST 1024
#define SURVEY_SECTORS 8

/* Shared by all processes that work on the device. */
struct shadow_file {
	u32 last_stamp;
	u32 stamps[]; /* STAMP_GARBAGE where anything will do */
};

static struct shadow_file *file;
static struct queue queue;
static struct rs_random dice;
static struct rs_span window;
static u64 device_sectors;
static u32 block_sectors;

static u32 new_stamp(void)
{
	return __atomic_add_fetch(&file->last_stamp, 1, __ATOMIC_RELAXED);
}

static void expect(struct rs_span span, u32 stamp)
{
	for (u64 sector = span.start; sector < span.end; sector++)
		file->stamps[sector] = stamp;
}

/* A sector may also hold a stamp from @first to @last, and is then expected to keep it. */
static void compare(const struct request *read, u32 first, u32 last)
{
	for (u64 sector = read->span.start; sector < read->span.end; sector++) {
		const u32 found = pattern_stamp(&read->data[sector - read->span.start], sector);
		const u32 due = file->stamps[sector];

		if (found == due || due == STAMP_GARBAGE)
			continue;
		if (found < first || found > last)
			errx(2, "sector %llu holds write %d, not %u (0: zeroes, -1: garbage)",
			     sector, (int)found, due);
		file->stamps[sector] = found;
	}
}

static struct request *succeed(struct request *request)
{
	if (request->error)
		errx(1, "%s of %llu+%llu: %s", request->op == OP_READ ? "read" : "write or flush",
		     request->span.start, span_length(request->span), strerror(request->error));
	return request;
}

/* A write that fails leaves its sectors open to doubt. */
static void finish(struct request *request)
{
	if (request->op == OP_READ)
		compare(succeed(request), 1, 0);
	else
		expect(request->span, request->error ? STAMP_GARBAGE : request->stamp);
	succeed(request);
}

static void drain(void)
{
	while (queue.outstanding)
		finish(queue_wait(&queue));
}

static void add(enum op op, struct rs_span span)
{
	queue_add(&queue, op, span, op == OP_READ ? 0 : new_stamp());
}

static struct request *read_now(struct rs_span span)
{
	add(OP_READ, span);
	return queue_wait(&queue);
}

static struct rs_span run_at(u64 start, u64 end)
{
	return (struct rs_span){ start, min(start + RUN_SECTORS, end) };
}

static struct rs_span parse_range(const char *text)
{
	u64 first, count;

	if (!strcmp(text, "all"))
		return window;
	if (sscanf(text, "%llu+%llu", &first, &count) != 2 || first + count > device_sectors)
		errx(2, "%s is no range of the device", text);
	return (struct rs_span){ first, first + count };
}

static void transfer(enum op op, char *ranges)
{
	if (!strcmp(ranges, "all")) {
		for (u64 at = window.start; at < window.end; at += RUN_SECTORS) {
			add(op, run_at(at, window.end));
			drain();
		}
		return;
	}
	while (ranges) {
		const char *range = strsep(&ranges, ","), *times = strchr(range, 'x');
		struct rs_span span = parse_range(range);

		for (long left = times ? atol(times + 1) : 1; left; left--) {
			add(op, span);
			span = (struct rs_span){ span.end, span.end + span_length(span) };
		}
	}
	drain();
}

static void do_write(char *ranges)
{
	transfer(OP_WRITE, ranges);
}

static void do_fua(char *ranges)
{
	transfer(OP_FUA, ranges);
}

static void do_check(char *ranges)
{
	transfer(OP_READ, ranges);
}

static void do_flush(char *unused)
{
	if (fsync(queue.fd))
		err(1, "flush");
}

static void write_zeroes(const char *range, int mode)
{
	const struct rs_span span = parse_range(range);

	if (fallocate(queue.fd, mode | FALLOC_FL_KEEP_SIZE, (off_t)span.start * SECTOR_BYTES,
		      (off_t)span_length(span) * SECTOR_BYTES))
		err(1, "zeroing %s", range);
	expect(span, STAMP_ZEROES);
}

static void do_zero(char *range)
{
	write_zeroes(range, FALLOC_FL_ZERO_RANGE);
}

static void do_punch(char *range)
{
	write_zeroes(range, FALLOC_FL_PUNCH_HOLE);
}

static void do_discard(char *range)
{
	const struct rs_span span = parse_range(range);
	const u64 bytes[] = { span.start * SECTOR_BYTES, span_length(span) * SECTOR_BYTES };

	if (ioctl(queue.fd, BLKDISCARD, bytes))
		err(1, "discarding %s", range);
	compare(succeed(read_now(span)), STAMP_ZEROES, STAMP_ZEROES);
}

static bool readable(struct rs_span span)
{
	struct request *read = read_now(span);

	if (read->error == EIO)
		return false;
	finish(read);
	return true;
}

static void do_survey(char *range)
{
	const struct rs_span all = parse_range(range);
	struct rs_span lost = {};

	for (u64 at = all.start; at < all.end; at += RUN_SECTORS) {
		const struct rs_span run = run_at(at, all.end);

		if (readable(run))
			continue;
		for (u64 block = run.start; block < run.end; block += SURVEY_SECTORS) {
			if (readable((struct rs_span){ block, block + SURVEY_SECTORS }))
				continue;
			if (lost.end && lost.end != block)
				printf("%llu+%llu ", lost.start, span_length(lost));
			if (lost.end != block)
				lost.start = block;
			lost.end = block + SURVEY_SECTORS;
		}
	}
	if (lost.end)
		printf("%llu+%llu\n", lost.start, span_length(lost));
}

static void do_within(char *range)
{
	window = parse_range(range);
}

static void churn_once(void)
{
	const struct rs_span span = random_span(&dice, window, block_sectors, CHURN_LONGEST);

	while (queue.outstanding == CHURN_DEPTH || queue_touches(&queue, span))
		finish(queue_wait(&queue));
	add(rs_random_below(&dice, 3) ? OP_WRITE : OP_READ, span);
}

static void do_churn(char *count)
{
	for (long left = atol(count); left; left--)
		churn_once();
	drain();
}

static void do_churn_until(char *path)
{
	do {
		for (u32 i = 0; i < CHURN_DEPTH; i++)
			churn_once();
	} while (access(path, F_OK));
	drain();
}

static void do_collide(char *count)
{
	for (long left = atol(count); left; left--) {
		const struct rs_span place = random_span(&dice, window, block_sectors, 512);
		const u32 first = file->last_stamp + 1;

		add(OP_WRITE, place);
		for (u32 i = 1; i < 8; i++)
			add(OP_WRITE, random_span(&dice, place, block_sectors, 8192));
		drain();
		compare(succeed(read_now(place)), first, file->last_stamp);
	}
}

static void do_scribble(char *count)
{
	for (long left = atol(count); left; left--) {
		/* Whole pages, for the array copies any others whatever write_copy says. */
		const struct rs_span span = random_span(&dice, window, 8, 1024);
		struct request *write = queue_add(&queue, OP_WRITE, span, STAMP_GARBAGE);

		while (!queue_poll(&queue))
			for (u64 i = 0; i < span_length(span); i++)
				write->data[i].word[1] = rs_random_next(&dice);
		finish(write);
	}
}

/* Byte by byte in GF(256), whose polynomial is 0x11d. */
static void double_sector(struct sector *data, u8 times)
{
	static u8 doubled[RS_MAX_MEMBERS][256];
	u8 *const bytes = (u8 *)data, *const table = doubled[times];

	for (u32 byte = table[255] ? 256 : 0; byte < 256; byte++) {
		u32 product = byte;

		for (u32 i = 0; i < times; i++)
			product = product << 1 ^ (product & 0x80 ? 0x11d : 0);
		table[byte] = product;
	}
	for (u32 i = 0; i < SECTOR_BYTES; i++)
		bytes[i] = table[bytes[i]];
}

/* Takes out of a member's sector all that it should hold.  Nothing may be left. */
static bool row_is_right(struct sector *data, const struct shape *shape, u64 row, u64 columns,
			 const u8 *powers)
{
	const u64 stripe = row / shape->unit_sectors;
	const u64 first = row + stripe * shape->unit_sectors * (shape_columns(shape) - 1);
	struct sector part;

	while (columns) {
		const u32 column = rs_pop_member(&columns);
		const u64 sector = first + (u64)column * shape->unit_sectors;
		const u32 stamp = sector < device_sectors ? file->stamps[sector] : STAMP_ZEROES;

		if (stamp == STAMP_GARBAGE)
			return true;
		if (!columns && !powers[column])
			return pattern_stamp(data, sector) == stamp;
		pattern_fill(&part, sector, stamp);
		if (powers[column])
			double_sector(&part, powers[column]);
		for (u32 i = 0; i < SECTOR_WORDS; i++)
			data->word[i] ^= part.word[i];
	}
	return pattern_stamp(data, 0) == STAMP_ZEROES;
}

static void check_member(const struct shape *shape, u32 member, const char *path, u64 offset)
{
	const u64 unit = shape->unit_sectors, stripe_sectors = unit * shape_columns(shape);
	const u64 end = (window.end + stripe_sectors - 1) / stripe_sectors * unit;
	const int fd = open(path, O_RDONLY | O_DIRECT);
	struct sector *data = sectors_alloc(RUN_SECTORS);
	u8 powers[RS_MAX_MEMBERS] = {};
	u64 columns = 0;

	for (u64 at = window.start / stripe_sectors * unit; at < end; at += RUN_SECTORS) {
		const struct rs_span rows = run_at(at, end);
		const ssize_t bytes = (ssize_t)span_length(rows) * SECTOR_BYTES;

		if (pread(fd, data, bytes, (off_t)(offset + at) * SECTOR_BYTES) != bytes)
			err(2, "%s", path);
		for (u64 row = rows.start; row < rows.end; row++) {
			if (row % unit == 0) {
				columns = shape_contents(shape, row / unit, member);
				shape_powers(shape, row / unit, member, powers);
			}
			if (!row_is_right(&data[row - at], shape, row, columns, powers))
				errx(2, "member %u has wrong %s in row %llu", member,
				     hweight64(columns) > 1 ? "parity" : "data", row);
		}
	}
	free(data);
	close(fd);
}

static void do_members(char *text)
{
	const char *words[4 + RS_MAX_MEMBERS];
	struct shape shape;
	u32 count = 0;

	while (text && count < ARRAY_SIZE(words))
		words[count++] = strsep(&text, " ");
	if (count < 5)
		errx(2, "members takes a level, a layout, a unit, an offset and devices");
	shape = (struct shape){ words[0], words[1], count - 4, atoi(words[2]) };
	for (u32 i = 0; i < shape.members; i++)
		if (strcmp(words[4 + i], "-") != 0)
			check_member(&shape, i, words[4 + i], atoi(words[3]));
}

static void run(const char *name, char *argument)
{
	static const struct {
		const char *name;
		void (*run)(char *argument);
	} commands[] = {
		{ "write", do_write },
		{ "fua", do_fua },
		{ "check", do_check },
		{ "flush", do_flush },
		{ "zero", do_zero },
		{ "punch", do_punch },
		{ "discard", do_discard },
		{ "survey", do_survey },
		{ "within", do_within },
		{ "churn", do_churn },
		{ "churn-until", do_churn_until },
		{ "collide", do_collide },
		{ "scribble", do_scribble },
		{ "members", do_members },
	};

	for (u32 i = 0; i < ARRAY_SIZE(commands); i++) {
		if (!strcmp(commands[i].name, name)) {
			commands[i].run(argument);
			return;
		}
	}
	errx(2, "%s is no command", name);
}

static void open_device(const char *path)
{
	u64 bytes;

	queue.fd = open(path, O_RDWR | O_DIRECT);
	if (queue.fd < 0 || ioctl(queue.fd, BLKGETSIZE64, &bytes) ||
	    ioctl(queue.fd, BLKSSZGET, &block_sectors))
		err(2, "%s", path);
	block_sectors /= SECTOR_BYTES;
	device_sectors = bytes / SECTOR_BYTES;
	window.end = device_sectors;
}

static void open_file(const char *path)
{
	const off_t bytes = (off_t)(sizeof(*file) + device_sectors * sizeof(file->stamps[0]));
	const int fd = open(path, O_RDWR | O_CREAT, 0600);

	if (fd < 0 || (lseek(fd, 0, SEEK_END) < bytes && ftruncate(fd, bytes)))
		err(2, "%s", path);
	file = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (file == MAP_FAILED)
		err(2, "%s", path);
	rs_random_seed(&dice, file->last_stamp, 0);
}

int main(int argc, char **argv)
{
	if (argc < 5 || argc % 2 == 0)
		errx(2, "usage: shadow FILE DEVICE [COMMAND ARGUMENT]...");
	open_device(argv[2]);
	open_file(argv[1]);
	for (int i = 3; i < argc; i += 2)
		run(argv[i], argv[i + 1]);
	return 0;
}
