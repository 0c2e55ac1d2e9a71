// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/wait.h>
#include <unistd.h>

#include "testbed.h"

#define MAX_POLLS 60000
#define ROOM_ROWS 1024
#define MIN_ROWS 256

struct testbed bed;
static pid_t watcher;

u32 below(u64 bound)
{
	return (u32)rs_random_below(&bed.dice, bound);
}

void append_within(char *text, size_t size, const char *format, ...)
{
	const size_t used = strlen(text);
	va_list args;

	va_start(args, format);
	vsnprintf(text + used, size - used, format, args);
	va_end(args);
}

void fail(const char *format, ...)
{
	char text[4096];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	errx(1, "after %llu cuts: %s\nstatus: %s\n%s", bed.cuts, text,
	     control_status(ARRAY, 0) ?: "none", bed.history);
}

static u32 count_words(const char *text)
{
	u32 count = 0;

	for (const char *at = text; *at; at++)
		count += *at != ' ' && (at == text || at[-1] == ' ');
	return count;
}

static const char *word_at(const char *text, u32 index)
{
	const char *word = text;

	while (index--) {
		word = strchr(word, ' ');
		if (!word++)
			fail("too few words in '%s'", text);
	}
	return word;
}

void set_rows(u64 rows)
{
	const u64 stripes = rows / bed.shape.unit_sectors;

	bed.rows = stripes * bed.shape.unit_sectors;
	bed.array_sectors = stripes * bed.stripe_sectors;
}

void transfer(u32 disk, struct rs_span span, struct sector *data, bool write)
{
	const ssize_t bytes = (ssize_t)(span.end - span.start) * SECTOR_BYTES;
	const off_t at = (off_t)span.start * SECTOR_BYTES;
	const int cache = control_open(bed.disks[disk].name);
	const int fd = open(bed.disks[disk].device, O_RDWR | O_DIRECT);

	if (fsync(cache) ||
	    (write ? pwrite(fd, data, bytes, at) : pread(fd, data, bytes, at)) != bytes)
		err(2, "%s", bed.disks[disk].device);
	close(fd);
	close(cache);
}

/* Each disk gets other noise, so that neither copies nor parity agree by chance. */
static void erase(u32 disk, u64 zeroed_rows)
{
	const struct rs_span all = { 0, DATA_SECTOR + bed.max_rows };
	static struct sector *data;
	static u64 noise;

	data = data ?: sectors_alloc(all.end);
	for (u64 sector = 0; sector < all.end; sector++)
		pattern_fill(&data[sector], noise++,
			     sector < DATA_SECTOR + zeroed_rows ? STAMP_ZEROES : STAMP_GARBAGE);
	transfer(disk, all, data, true);
}

void erase_spare(void)
{
	erase(bed.shape.members, 0);
}

static u64 sectors_of(const char *device)
{
	const int fd = open(device, O_RDONLY | O_EXCL);
	const off_t bytes = lseek(fd, 0, SEEK_END);

	if (bytes < 0)
		err(2, "%s", device);
	close(fd);
	return bytes / SECTOR_BYTES;
}

static void add_disk(u32 slot, const char *device, const char *options)
{
	struct disk *disk = &bed.disks[slot];
	char line[512] = "", node[64] = "";
	struct stat about;

	disk->device = device;
	append(disk->name, ARRAY "%u", slot);
	append(node, "/dev/mapper/%s", disk->name);
	append(line, "%s 0 %u seed %u shelf " ARRAY " %u %s", device, 5 + count_words(options),
	       below(1000), slot, options);
	if (!control_create(disk->name, (struct control_table){ DATA_SECTOR + bed.max_rows,
								"raidsim-disk", line, 0 }) ||
	    stat(node, &about))
		errx(2, "cannot make a disk of %s", device);
	append(disk->number, "%u:%u", major(about.st_rdev), minor(about.st_rdev));
	erase(slot, slot < bed.shape.members ? bed.rows : 0);
}

void testbed_init(u64 seed, const char *level, u32 count, char *const *devices,
		  const char *(*options)(void))
{
	static const u32 units[] = { 8, 24, 32, 80, 128 };
	const u64 disk_sectors = sectors_of(devices[0]);

	rs_random_seed(&bed.dice, seed, 0);
	bed.shape.level = level;
	bed.shape.layout =
		one_of("left-symmetric", "left-asymmetric", "right-symmetric", "right-asymmetric");
	bed.shape.members = count - 1;
	bed.words = getenv("TORTURE_WORDS") ?: "";
	bed.everyone = U64_MAX >> (64 - bed.shape.members);
	if (disk_sectors < DATA_SECTOR + MIN_ROWS)
		errx(2, "%s needs %u sectors or more", devices[0], DATA_SECTOR + MIN_ROWS);

	bed.max_rows = disk_sectors - DATA_SECTOR;
	do
		bed.shape.unit_sectors = units[below(ARRAY_SIZE(units))];
	while (bed.shape.unit_sectors > bed.max_rows / 8);
	bed.stripe_sectors = (u64)bed.shape.unit_sectors * shape_columns(&bed.shape);
	set_rows(bed.max_rows - min_t(u64, bed.max_rows / 2, ROOM_ROWS));
	for (u32 slot = 0; slot < count; slot++)
		add_disk(slot, devices[slot], options());
}

void testbed_destroy(void)
{
	for (u32 i = 0; i <= bed.shape.members; i++)
		control_remove(bed.disks[i].name);
}

bool has_log(void)
{
	return strstr(bed.words, "consistency log");
}

bool has_write_hole(void)
{
	return shape_parities(&bed.shape) && !has_log();
}

struct control_table array_table(u64 missing, const char *words, enum control_flags flags)
{
	static char line[4096];
	char options[1024] = "";
	/* A log rules out the last of these. */
	static const char *const queues[] = { "queue_depth 0", "queue_depth 0", "queue_depth 3",
					      "queue_depth 1 parity_schedule priority",
					      "parity_schedule hold" };

	append(options, "%s %s write_copy %s %s", words, bed.words, one_of("on", "off"),
	       queues[below(ARRAY_SIZE(queues) - has_log())]);
	append(options, " fast_marks %s", one_of("on", "on", "off"));
	if (shape_parities(&bed.shape))
		append(options, " write_combine %s stripe_cache %s", one_of("on", "on", "off"),
		       one_of("0", "64K", "16M"));
	if (shape_parities(&bed.shape))
		append(options, " layout %s write_policy %s write_merge %s read_through %s",
		       bed.shape.layout, one_of("auto", "auto", "rmw", "reconstruct"),
		       one_of("on", "on", "off"), one_of("on", "off"));
	else if (shape_redundancy(&bed.shape))
		append(options, " read_policy %s",
		       one_of("nearest", "split", "round-robin", "fastest"));
	if (bed.lists_spare)
		append(options, " spare %s", bed.disks[bed.shape.members].number);

	snprintf(line, sizeof(line), "%s %u %u", bed.shape.level, bed.shape.unit_sectors,
		 bed.shape.members);
	for (u32 i = 0; i < bed.shape.members; i++)
		append(line, " %s", missing & BIT_ULL(i) ? "-" : bed.disks[i].number);
	append(line, " %u %s", count_words(options), options);
	note("loaded %llu sectors%s: %s\n", bed.array_sectors,
	     flags & CONTROL_READ_ONLY ? " read-only" : "", line);
	return (struct control_table){ bed.array_sectors, "raidsim", line, flags };
}

const char *rebuild_words(u64 members)
{
	static char words[768];

	words[0] = '\0';
	for_each_member(member, members)
		append(words, " rebuild %u", member);
	return words;
}

void check_table(const char *table, u64 present)
{
	char shape[32] = "";

	append(shape, "%s %u %u ", bed.shape.level, bed.shape.unit_sectors, bed.shape.members);
	if (strncmp(table, shape, strlen(shape)) != 0)
		fail("the table is '%s'", table);
	for_each_member(member, present)
		if (*word_at(table, 3 + member) == '-')
			fail("member %u is not in the table '%s'", member, table);
}

static _Noreturn void watch(void)
{
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	for (;;) {
		const enum control_flags flags = below(4) ? 0 : CONTROL_INACTIVE;
		const char *text = control_table(ARRAY, flags);

		if (text)
			check_table(text, 0);
		text = control_status(ARRAY, flags);
		if (text && !strstr(text, " uuid "))
			fail("the status is '%s'", text);
		usleep(below(400));
	}
}

void watch_commands(void)
{
	watcher = fork();
	if (watcher < 0)
		err(2, "fork");
	if (!watcher)
		watch();
	kill(watcher, SIGSTOP);
}

static void signal_watcher(int signal)
{
	if (watcher && (waitpid(watcher, NULL, WNOHANG) || kill(watcher, signal)))
		fail("the reader of the status has died");
}

/* The reader costs more CPU time than the commands do, so it sits most of them out. */
#define watched(command)                         \
	({                                       \
		bool _done;                      \
		if (!below(4))                   \
			signal_watcher(SIGCONT); \
		_done = (command);               \
		signal_watcher(SIGSTOP);         \
		_done;                           \
	})

bool start(u64 missing, const char *words, enum control_flags flags)
{
	if (!watched(control_create(ARRAY, array_table(missing, words, flags))))
		return false;
	bed.missing = missing;
	bed.fd = control_open(ARRAY);
	if (bed.fd < 0)
		err(2, ARRAY);
	note("started: %s\n", control_status(ARRAY, 0));
	return true;
}

void must_start(u64 missing, const char *words)
{
	if (!start(missing, words, 0))
		fail("the array does not start");
}

void stop(void)
{
	note("stopped\n");
	close(bed.fd);
	bed.fd = -1;
	if (!watched(control_remove(ARRAY)))
		fail("the array cannot be removed");
}

void reload(u64 missing, const char *words, enum control_flags flags)
{
	if (!watched(control_load(ARRAY, array_table(missing, words, flags)) &&
		     control_resume(ARRAY)) &&
	    has_power())
		fail("the table cannot be reloaded");
	bed.missing = missing;
}

void suspend(void)
{
	note("suspended\n");
	if (!watched(control_suspend(ARRAY, below(2) ? CONTROL_NO_FLUSH : 0)))
		fail("the array cannot be suspended");
}

void resume(void)
{
	note("resumed\n");
	if (!watched(control_resume(ARRAY)))
		fail("the array cannot be resumed");
}

static void send_message(const char *name, const char *format, va_list args)
{
	char text[256];

	vsnprintf(text, sizeof(text), format, args);
	note("%s: %s\n", name, text);
	if (!watched(control_message(name, text)) && has_power())
		fail("%s refused '%s'", name, text);
}

void tell(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	send_message(ARRAY, format, args);
	va_end(args);
}

void tell_disk(u32 disk, const char *format, ...)
{
	va_list args;

	bed.disks[disk].has_faults |= !strncmp(format, "fault", strlen("fault"));
	va_start(args, format);
	send_message(bed.disks[disk].name, format, args);
	va_end(args);
}

bool status_has(const char *name, const char *words)
{
	return strstr(control_status(name, 0) ?: "", words);
}

void await(const char *name, const char *words)
{
	for (u32 polls = 0; !status_has(name, words); polls++) {
		if (polls == MAX_POLLS)
			fail("the status of %s never says '%s'", name, words);
		usleep(5000);
	}
}

bool has_power(void)
{
	return status_has(bed.disks[0].name, "power=on");
}

u64 members_in(const char *status, const char *state)
{
	u64 members = 0;

	for_each_member(member, bed.everyone)
		if (!strncmp(word_at(status, 3 + 2 * member), state, strlen(state)))
			members |= BIT_ULL(member);
	return members;
}

bool serves_as(u32 disk, u32 member)
{
	char number[32] = "";

	append(number, "%s ", bed.disks[disk].number);
	return !strncmp(word_at(control_status(ARRAY, 0), 2 + 2 * member), number, strlen(number));
}
