// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Usage: twin DEVICE OPTION...
 *
 * Plays an open workload on an array and in the simulator, and compares what each member was
 * asked to do, access by access.  The OPTIONs are those of "raidsim predict" for the array and
 * the workload, with --requests and --submit.  It needs huge pages, so that the block layer
 * leaves long requests whole.  Prints the methods that were used.
 */
#include <err.h>
#include <fcntl.h>
#include <linux/aio_abi.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "experiment/point/iolog.h"
#include "observe/capture.h"
#include "sim/sim.h"
#include "util/alloc.h"
#include "util/units.h"

#define REQUESTS_MAX 1024
#define BUFFER_BYTES (16 * MIB)
/* io_submit() plugs only for more than two. */
#define PADDING 2
/* Far more than the module's CPU time, and far less than a turn of the test's disks. */
#define TOLERANCE_NS (50 * NSEC_PER_MSEC)

struct settings {
	struct shape shape;
	struct workload workload;
	unsigned int requests;
	bool together;
};

struct access {
	u64 sector, done_ns;
	u32 sectors;
	bool write;
};

/* One member's accesses, in the order in which they were done. */
struct history {
	struct access *accesses;
	size_t count, capacity;
};

static struct history played[RS_MAX_MEMBERS], simulated[RS_MAX_MEMBERS];
static struct iolog drawn;
static u64 start_ns;

static void record(struct history *history, struct access access)
{
	history->accesses =
		alloc_grow(history->accesses, history->count, &history->capacity, sizeof(access));
	history->accesses[history->count++] = access;
}

static void record_played(const struct capture_event *event, void *unused)
{
	const struct rs_access_record *done = &event->member;

	record(&played[done->member], (struct access){ done->sector, event->time_ns - start_ns,
						       done->sectors, done->op == RS_OP_WRITE });
}

static void record_simulated(const struct rs_drive_access *done)
{
	record(&simulated[done->slot],
	       (struct access){ done->sector, done->done_ns, done->sectors, done->write });
}

static int next_drawn(struct source *source, struct source_request *request)
{
	static size_t taken;

	if (taken == drawn.count)
		return 0;
	*request = drawn.requests[taken++];
	return 1;
}

static void sleep_until(u64 ns)
{
	const struct timespec until = { (time_t)(ns / NSEC_PER_SEC), (long)(ns % NSEC_PER_SEC) };

	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

static void play(int fd, bool together)
{
	static struct iocb iocbs[REQUESTS_MAX], *batch[REQUESTS_MAX + PADDING];
	const void *buffer = mmap(NULL, BUFFER_BYTES, PROT_READ | PROT_WRITE,
				  MAP_PRIVATE | MAP_ANONYMOUS | MAP_HUGETLB | MAP_POPULATE, -1, 0);
	struct iocb empty = { .aio_lio_opcode = IOCB_CMD_PREAD, .aio_fildes = fd };
	aio_context_t context = 0;
	long count = 0;

	if (buffer == MAP_FAILED || syscall(SYS_io_setup, REQUESTS_MAX * (1 + PADDING), &context))
		err(2, "no huge pages, or no aio");
	start_ns = units_now_ns();
	for (size_t i = 0; i < drawn.count; i++) {
		const struct source_request *request = &drawn.requests[i];

		iocbs[i] = (struct iocb){
			.aio_lio_opcode = request->write ? IOCB_CMD_PWRITE : IOCB_CMD_PREAD,
			.aio_fildes = fd,
			.aio_buf = (uintptr_t)buffer,
			.aio_nbytes = request->bytes,
			.aio_offset = (s64)request->offset_bytes,
		};
		batch[count++] = &iocbs[i];
		if (together && i + 1 < drawn.count && request[1].arrival_ns == request->arrival_ns)
			continue;
		for (int pad = 0; together && pad < PADDING; pad++)
			batch[count++] = &empty;
		sleep_until(start_ns + request->arrival_ns);
		if (syscall(SYS_io_submit, context, count, batch) != count)
			err(2, "io_submit");
		count = 0;
	}
	/* This waits for them all. */
	syscall(SYS_io_destroy, context);
}

static int capture_play(const char *path, bool together)
{
	struct capture_options options = { .types = 1 << CAPTURE_MEMBER_DONE,
					   .buffer_bytes = MIB,
					   .handle = record_played };
	const int fd = open(path, O_RDWR | O_DIRECT);
	struct capture *capture;
	struct stat status;
	u64 lost;

	if (fd < 0 || fstat(fd, &status))
		err(2, "%s", path);
	options.array = status.st_rdev;
	capture = capture_start(&options);
	if (!capture)
		return ERROR_FAILURE;
	play(fd, together);
	return capture_stop(capture, &lost) || lost;
}

static bool alike(const struct access *a, const struct access *b)
{
	return a->sector == b->sector && a->sectors == b->sectors && a->write == b->write &&
	       max(a->done_ns, b->done_ns) - min(a->done_ns, b->done_ns) < TOLERANCE_NS;
}

static void show(const char *side, const struct history *history, size_t index)
{
	const struct access *access = &history->accesses[index];

	if (index < history->count)
		warnx("  %s: %s %llu+%u, done at %.6f s", side, access->write ? "write" : "read",
		      access->sector, access->sectors, (double)access->done_ns / NSEC_PER_SEC);
}

static bool member_agrees(u32 member)
{
	const struct history *module = &played[member], *model = &simulated[member];
	size_t same = 0;

	while (same < min(module->count, model->count) &&
	       alike(&module->accesses[same], &model->accesses[same]))
		same++;
	if (same == max(module->count, model->count))
		return true;
	warnx("member %u differs after %zu accesses", member, same);
	show("module", module, same);
	show("simulator", model, same);
	return false;
}

int main(int argc, char **argv)
{
	static const struct option_spec specs[] = {
		{ "requests", OPTION_UINT(struct settings, requests), .min = 1, .max = REQUESTS_MAX,
		  .preset = "100" },
		{ "together", OPTION_SWITCH(struct settings, together), .preset = "on" },
		{}
	};
	static const struct option_group group = { "Options", specs };
	static const struct option_use uses[] = {
		{ &shape_group, offsetof(struct settings, shape) },
		{ &workload_group, offsetof(struct settings, workload) },
		{ &group, 0 },
		{}
	};
	static struct settings settings;
	struct source source = { next_drawn };
	struct sim_load load = { .source = &source, .access_done = record_simulated };
	struct workload_shape shape;
	struct generator generator;
	struct sim_totals *totals;
	struct sim_array array;
	bool agree = true;

	if (options_parse(uses, &settings, argc - 1, argv + 1) != 1 ||
	    shape_finish(&settings.shape) || sim_array_init(&array, &settings.shape))
		return 2;
	shape = sim_shape(&array);
	if (generator_init(&generator, &settings.workload, &shape, array.seed))
		return 2;
	iolog_draw(&drawn, &generator, settings.requests, 0);
	load.together = settings.together;
	if (sim_run(&array, &load, &totals) || capture_play(argv[1], load.together))
		return 2;

	for (u32 member = 0; member < array.geo.members; member++)
		agree &= member_agrees(member);
	for (enum rs_method method = 0; method < RS_METHODS; method++)
		if (totals->pieces[method])
			printf("%s ", rs_method_names[method]);
	return !agree;
}
