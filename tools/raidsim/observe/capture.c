// SPDX-License-Identifier: GPL-2.0-or-later
#include "observe/capture.h"

#include <errno.h>
#include <fcntl.h>
#include <kbuffer.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/sysmacros.h>
#include <tracefs.h>
#include <unistd.h>

#include "observe/decode.h"
#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/text.h"
#include "util/units.h"
#include "util/watchdog.h"

#define INSTANCE_PREFIX "raidsim-"
#define BUFFER_BYTES (8 * MIB)
/* How full a buffer is when it wakes us. */
#define WAKE_PERCENT "25"
/* The kernel's dev_t is not that of user space. */
#define KERNEL_MINOR_BITS 20
#define BY_UDEV " && (comm == \"(udev-worker)\" || comm == \"systemd-udevd\" || comm == \"udevd\")"
#define PROBES_MAX 256

/* One CPU's events. */
struct stream {
	int cpu;
	void *page;
	struct kbuffer *parser;
	const void *record; /* the next one, or NULL when the page is used up */
	unsigned long long time_ns;
};

struct capture {
	struct capture_options options;
	struct tracefs_instance *instance;
	struct decoder decoder;
	struct stream *streams;
	struct pollfd *pipes; /* one for each stream */
	unsigned int nr_streams;
	pid_t watchdog;
	u64 probes[PROBES_MAX]; /* the ids of udev's requests in flight */
	unsigned int nr_probes;
};

const char *const capture_op_names[RS_OPS] = {
	"read", "write", "flush", "discard", "write-zeroes",
};

const char *const capture_purpose_names[RS_PURPOSES] = {
	"request", "pre-read", "repair", "sync", "metadata", "log",
};

const char *const capture_span_names[CAPTURE_SPANS] = {
	"overhead", "queue", "seek", "rotation", "transfer",
};

/* If the watchdog was killed too, an instance would trace into its buffer for ever. */
static int remove_if_orphan(const char *name, void *unused)
{
	const char *number = text_after(name, INSTANCE_PREFIX);
	struct tracefs_instance *instance;
	u64 pid;

	if (!number || units_parse_count(number, &pid) || !kill((pid_t)pid, 0) || errno != ESRCH)
		return 0;
	instance = tracefs_instance_alloc(NULL, name);
	if (instance)
		tracefs_instance_destroy(instance);
	tracefs_instance_free(instance);
	return 0;
}

static void destroy(void *context)
{
	struct capture *capture = context;

	for (unsigned int i = 0; i < capture->nr_streams; i++) {
		close(capture->pipes[i].fd);
		kbuffer_free(capture->streams[i].parser);
		free(capture->streams[i].page);
	}
	if (capture->instance && tracefs_instance_destroy(capture->instance))
		error_errno("cannot remove the tracing instance %s",
			    tracefs_instance_get_name(capture->instance));
	tracefs_instance_free(capture->instance);
	watchdog_cancel(capture->watchdog);
	interrupt_cancel_cleanup(destroy, capture);
	free(capture->streams);
	free(capture->pipes);
	free(capture);
}

static int write_control(struct capture *capture, const char *file, const char *value)
{
	if (tracefs_instance_file_write(capture->instance, file, value) < 0)
		return error_errno("cannot set the tracer's %s to %s", file, value);
	return 0;
}

static int make_instance(struct capture *capture)
{
	const u64 bytes = capture->options.buffer_bytes ?: BUFFER_BYTES;
	__autofree char *kib = alloc_printf("%llu", bytes / KIB);
	__autofree char *name = alloc_printf(INSTANCE_PREFIX "%d", getpid());
	int err;

	if (!tracefs_tracing_dir())
		return error_report("cannot mount tracefs; tracing needs root");
	tracefs_instances_walk(remove_if_orphan, NULL);
	capture->instance = tracefs_instance_create(name);
	if (!capture->instance)
		return error_errno("cannot make a tracing instance, which needs root");
	capture->watchdog = watchdog_start(destroy, capture);
	err = write_control(capture, "tracing_on", "0") ?:
		      write_control(capture, "trace_clock", "mono");
	err = err ?: write_control(capture, "buffer_size_kb", kib);
	return err ?: write_control(capture, "buffer_percent", WAKE_PERCENT);
}

static int enable(struct capture *capture, enum capture_type type)
{
	const dev_t array = capture->options.array;
	const char *name = decode_tracepoint(type);
	__autofree char *filter_file = alloc_printf("events/" DECODE_SYSTEM "/%s/filter", name);
	__autofree char *enable_file = alloc_printf("events/" DECODE_SYSTEM "/%s/enable", name);
	__autofree char *filter =
		alloc_printf("dev == %u%s", major(array) << KERNEL_MINOR_BITS | minor(array),
			     type == CAPTURE_REQUEST_START ? BY_UDEV : "");
	int err = decode_learn(&capture->decoder, type);

	if (!err && type != CAPTURE_DISK_ACCESS && type != CAPTURE_DISK_FAULT)
		err = write_control(capture, filter_file, filter);
	return err ?: write_control(capture, enable_file, "1");
}

static int open_streams(struct capture *capture)
{
	const int nr_cpus = (int)sysconf(_SC_NPROCESSORS_CONF);

	capture->streams = alloc_zeroed(nr_cpus, sizeof(*capture->streams));
	capture->pipes = alloc_zeroed(nr_cpus, sizeof(*capture->pipes));
	for (int cpu = 0; cpu < nr_cpus; cpu++) {
		__autofree char *file = alloc_printf("per_cpu/cpu%d/trace_pipe_raw", cpu);
		const int fd = tracefs_instance_file_open(capture->instance, file,
							  O_RDONLY | O_NONBLOCK | O_CLOEXEC);
		struct stream *stream = &capture->streams[capture->nr_streams];

		if (fd < 0 && (errno == ENOENT || errno == ENODEV))
			continue;
		if (fd < 0)
			return error_errno("cannot open the tracer's %s", file);
		stream->cpu = cpu;
		stream->page = alloc_zeroed(1, getpagesize());
		stream->parser = alloc_check(
			kbuffer_alloc(KBUFFER_LSIZE_SAME_AS_HOST, KBUFFER_ENDIAN_SAME_AS_HOST));
		capture->pipes[capture->nr_streams++] = (struct pollfd){ fd, POLLIN, 0 };
	}
	return 0;
}

struct capture *capture_start(const struct capture_options *options)
{
	struct capture *capture = alloc_zeroed(1, sizeof(*capture));
	int err;

	capture->options = *options;
	interrupt_add_cleanup(destroy, capture);
	err = make_instance(capture) ?: open_streams(capture);
	for (enum capture_type type = 0; type < CAPTURE_TYPES && !err; type++)
		if (!options->types || options->types & 1U << type || type == CAPTURE_REQUEST_START)
			err = enable(capture, type);
	if (!err && !write_control(capture, "tracing_on", "1"))
		return capture;
	destroy(capture);
	return NULL;
}

/* Leaves the stream without a record if the kernel has none. */
static int refill(struct capture *capture, struct stream *stream)
{
	const int fd = capture->pipes[stream - capture->streams].fd;

	while (!stream->record) {
		const ssize_t size = read(fd, stream->page, getpagesize());

		/* A CPU that is offline has no buffer. */
		if (!size || (size < 0 && (errno == EAGAIN || errno == ENODEV)))
			return 0;
		if (size < 0 && errno != EINTR)
			return error_errno("cannot read the trace of CPU %d", stream->cpu);
		if (size > 0 && !kbuffer_load_subbuffer(stream->parser, stream->page))
			stream->record = kbuffer_read_event(stream->parser, &stream->time_ns);
	}
	return 0;
}

static struct stream *earliest(struct capture *capture, u64 until_ns)
{
	struct stream *best = NULL;

	for (unsigned int i = 0; i < capture->nr_streams; i++) {
		struct stream *stream = &capture->streams[i];

		if (stream->record && stream->time_ns <= until_ns) {
			until_ns = stream->time_ns;
			best = stream;
		}
	}
	return best;
}

static u64 request_id(const struct capture_event *event)
{
	switch (event->type) {
	case CAPTURE_REQUEST_DONE:
		return event->request.id;
	case CAPTURE_STRIPE_DONE:
		return event->stripe.id;
	case CAPTURE_MEMBER_DONE:
		return event->member.id;
	default:
		return 0;
	}
}

/* Only udev's requests are traced at their start, and a request's end is its last event. */
static bool is_probe(struct capture *capture, const struct capture_event *event)
{
	if (event->type == CAPTURE_REQUEST_START) {
		if (capture->nr_probes < PROBES_MAX)
			capture->probes[capture->nr_probes++] = event->request.id;
		return true;
	}
	for (unsigned int i = 0; i < capture->nr_probes; i++) {
		if (capture->probes[i] != request_id(event))
			continue;
		if (event->type == CAPTURE_REQUEST_DONE) {
			capture->probes[i] = capture->probes[--capture->nr_probes];
			if (capture->options.probes)
				++*capture->options.probes;
		}
		return true;
	}
	return false;
}

/* Later events wait for the next call, since a CPU found empty may yet log one before them. */
static int drain(struct capture *capture, u64 until_ns)
{
	struct capture_event event;
	int err = 0;

	for (unsigned int i = 0; i < capture->nr_streams && !err; i++)
		err = refill(capture, &capture->streams[i]);
	while (!err) {
		struct stream *stream = earliest(capture, until_ns);

		if (!stream)
			break;
		if (decode_record(&capture->decoder, stream->record,
				  kbuffer_event_size(stream->parser), &event) &&
		    !is_probe(capture, &event)) {
			event.time_ns = stream->time_ns;
			capture->options.handle(&event, capture->options.context);
		}
		stream->record = kbuffer_next_event(stream->parser, &stream->time_ns);
		err = refill(capture, stream);
	}
	return err;
}

int capture_poll(struct capture *capture, u64 wait_ns)
{
	const struct timespec wait = {
		.tv_sec = (time_t)(wait_ns / NSEC_PER_SEC),
		.tv_nsec = (long)(wait_ns % NSEC_PER_SEC),
	};

	if (!interrupt_pending() && ppoll(capture->pipes, capture->nr_streams, &wait, NULL) < 0 &&
	    errno != EINTR)
		return error_errno("cannot wait for the trace");
	/* An offline CPU's pipe reports an error at once, and would make us spin. */
	for (unsigned int i = 0; i < capture->nr_streams; i++) {
		if (capture->pipes[i].revents & (POLLERR | POLLHUP)) {
			interrupt_sleep(min(wait_ns, 10 * NSEC_PER_MSEC));
			break;
		}
	}
	return drain(capture, units_now_ns()) ?: interrupt_check();
}

static u64 count_lost(const struct capture *capture, const struct stream *stream)
{
	static const char *const counters[] = {
		"\noverrun:",
		"\ncommit overrun:",
		"\ndropped events:",
	};
	__autofree char *file = alloc_printf("per_cpu/cpu%d/stats", stream->cpu);
	__autofree char *stats = tracefs_instance_file_read(capture->instance, file, NULL);
	u64 lost = 0;

	for (size_t i = 0; stats && i < ARRAY_SIZE(counters); i++) {
		const char *line = strstr(stats, counters[i]);

		if (line)
			lost += strtoull(line + strlen(counters[i]), NULL, 10);
	}
	return lost;
}

int capture_stop(struct capture *capture, u64 *lost)
{
	const int err = write_control(capture, "tracing_on", "0") ?: drain(capture, U64_MAX);

	*lost = 0;
	for (unsigned int i = 0; i < capture->nr_streams; i++)
		*lost += count_lost(capture, &capture->streams[i]);
	destroy(capture);
	return err;
}
