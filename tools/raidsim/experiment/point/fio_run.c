// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/point/fio_run.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "experiment/point/hugepages.h"
#include "fio/fio.h"
#include "observe/capture.h"
#include "util/alloc.h"

/* Open arrivals must never wait for a slot, but fio gives each slot the largest buffer. */
#define OPEN_BUFFER_BYTES (256 * MIB)
#define OPEN_DEPTH_MIN 64
#define OPEN_DEPTH_MAX 256
#define POLL_NS (250 * NSEC_PER_MSEC)

struct listener {
	struct fio_run *run;
	struct source_request *expected; /* the iolog, by offset and then size */
	size_t capacity;
	u64 cut;
	/* A member's device, noted from its first access: other modelled disks are traced too. */
	u32 member_devs[RS_MAX_MEMBERS];
};

static int compare_offsets(const void *left, const void *right)
{
	const struct source_request *a = left, *b = right;

	return (a->offset_bytes > b->offset_bytes) - (a->offset_bytes < b->offset_bytes);
}

static int compare_extents(const void *left, const void *right)
{
	const struct source_request *a = left, *b = right;

	return compare_offsets(a, b) ?: (a->bytes > b->bytes) - (a->bytes < b->bytes);
}

static bool expects(const struct listener *listener, const struct source_request *request,
		    int (*compare)(const void *, const void *))
{
	return bsearch(request, listener->expected, listener->run->iolog->count, sizeof(*request),
		       compare);
}

/* What is neither the iolog's nor the head of one of its requests is another program's. */
static void take_request(struct listener *listener, const struct capture_event *event)
{
	const struct source_request seen = {
		.offset_bytes = event->request.sector * SECTOR_BYTES,
		.bytes = (u64)event->request.sectors * SECTOR_BYTES,
	};
	struct fio_run *run = listener->run;

	if (!expects(listener, &seen, compare_extents)) {
		listener->cut += expects(listener, &seen, compare_offsets);
		return;
	}
	run->steps.requests++;
	run->samples = alloc_grow(run->samples, run->nr_samples, &listener->capacity,
				  sizeof(*run->samples));
	run->samples[run->nr_samples++] = (struct fio_run_sample){
		.arrival_ns = event->time_ns - event->request.latency_ns,
		.done_ns = event->time_ns,
		.bytes = seen.bytes,
	};
}

static void take_disk_access(struct listener *listener, const struct capture_disk *disk)
{
	double *ns = listener->run->steps.ns;

	for (int member = 0; member < RS_MAX_MEMBERS; member++) {
		if (listener->member_devs[member] != disk->dev)
			continue;
		ns[MEASURE_OVERHEAD_MS] += (double)disk->span_ns[CAPTURE_OVERHEAD];
		ns[MEASURE_SEEK_MS] += (double)disk->span_ns[CAPTURE_SEEK];
		ns[MEASURE_ROTATION_MS] += (double)disk->span_ns[CAPTURE_ROTATION];
		ns[MEASURE_TRANSFER_MS] += (double)disk->span_ns[CAPTURE_TRANSFER];
	}
}

static void take_event(const struct capture_event *event, void *context)
{
	struct listener *listener = context;
	struct point_steps *steps = &listener->run->steps;

	switch (event->type) {
	case CAPTURE_REQUEST_DONE:
		take_request(listener, event);
		break;
	case CAPTURE_STRIPE_DONE:
		steps->pre_reading_stripes += event->stripe.outcome.method == RS_METHOD_RMW ||
					      event->stripe.outcome.method == RS_METHOD_RECONSTRUCT;
		break;
	case CAPTURE_MEMBER_DONE:
		listener->member_devs[event->member.member % RS_MAX_MEMBERS] =
			event->member.member_dev;
		steps->accesses++;
		steps->ns[MEASURE_ACCESS_MS] += (double)event->member.latency_ns;
		break;
	case CAPTURE_DISK_ACCESS:
		take_disk_access(listener, &event->disk);
		break;
	default:
		break;
	}
}

static unsigned int fio_depth(const struct fio_run *run)
{
	const u64 slots = OPEN_BUFFER_BYTES / run->iolog->largest_bytes;

	if (!run->iolog->timed)
		return run->depth;
	return (unsigned int)min_t(u64, max_t(u64, slots, OPEN_DEPTH_MIN), OPEN_DEPTH_MAX);
}

/* @pages is NULL if ordinary ones will do. */
static char *write_job(const struct fio_run *run, int log_fd, const struct hugepages *pages)
{
	char *job = alloc_printf("[point]\nioengine=libaio\ndirect=1\nallow_file_create=0\n"
				 "scramble_buffers=0\ndisk_util=0\niodepth=%u\n"
				 "read_iolog=/proc/%d/fd/%d\nreplay_redirect=%s\n",
				 fio_depth(run), getpid(), log_fd, run->path);

	if (run->duration_ns)
		alloc_append(&job, "runtime=%llums\n", run->duration_ns / NSEC_PER_MSEC + 1);
	if (pages)
		alloc_append(&job, "iomem=mmaphuge\nhugepage-size=%llu\n", pages->page_bytes);
	return job;
}

static int follow_fio(const struct fio_run *run, struct capture *capture, const char *job,
		      struct fio_totals *totals)
{
	struct fio fio = { .job_text = job, .device = run->path };
	int err = fio_start(&fio);

	if (err)
		return err;
	while (!err && child_running(&fio.child)) {
		err = capture_poll(capture, POLL_NS);
		run->report(run->context, run->nr_samples);
	}
	if (err)
		child_stop(&fio.child);
	return fio_finish(&fio, totals) ?: err;
}

static int check_trace(const struct listener *listener, const struct fio_totals *totals, u64 lost)
{
	const struct fio_run *run = listener->run;
	const u64 sent = (u64)fmax(totals->requests, 0);

	if (lost)
		return error_report("the trace lost %llu events; run on a quieter machine", lost);
	if (run->nr_samples >= sent)
		return 0;
	if (listener->cut)
		return error_report(
			"%llu of %llu requests were cut on their way; use sizes below %s",
			sent - run->nr_samples, sent, units_size(run->iolog->largest_bytes).text);
	return error_report("fio sent %llu requests, but the array's trace has only %zu", sent,
			    run->nr_samples);
}

static int trace_fio(struct fio_run *run, const char *job)
{
	const size_t count = run->iolog->count;
	__autofree struct source_request *expected = alloc_zeroed(count, sizeof(*expected));
	struct listener listener = { .run = run, .expected = expected };
	const struct capture_options options = {
		.array = run->dev,
		.types = run->detailed ? 0 : 1 << CAPTURE_REQUEST_DONE,
		.handle = take_event,
		.context = &listener,
	};
	struct fio_totals totals = {};
	struct capture *capture;
	u64 lost;
	int err;

	memcpy(expected, run->iolog->requests, count * sizeof(*expected));
	qsort(expected, count, sizeof(*expected), compare_extents);
	capture = capture_start(&options);
	if (!capture)
		return ERROR_FAILURE;
	err = follow_fio(run, capture, job, &totals);
	err = capture_stop(capture, &lost) ?: err;
	return err ?: check_trace(&listener, &totals, lost);
}

static int play(struct fio_run *run, int log_fd)
{
	const u64 largest_bytes = run->iolog->largest_bytes;
	const bool huge = hugepages_needed(largest_bytes);
	__autofree char *job = NULL;
	struct hugepages pages;
	int err = huge ? hugepages_allow(&pages, largest_bytes * fio_depth(run)) : 0;

	if (err)
		return err;
	job = write_job(run, log_fd, huge ? &pages : NULL);
	err = trace_fio(run, job);
	if (huge)
		hugepages_revoke(&pages);
	return err;
}

int fio_run_play(struct fio_run *run)
{
	/* The log has no name, so nothing is left behind however the run ends. */
	const int fd = memfd_create("raidsim-iolog", MFD_CLOEXEC);
	FILE *log;
	int err;

	if (fd < 0)
		return error_errno("cannot make an iolog");
	log = alloc_check(fdopen(fd, "w"));
	err = iolog_write(run->iolog, log);
	if (!err && (fflush(log) || ferror(log)))
		err = error_errno("cannot write an iolog");
	err = err ?: play(run, fd);
	fclose(log);
	return err;
}

/* In order, to be freed. */
static double *sort_arrivals(const struct fio_run *run)
{
	double *times_ns = alloc_zeroed(run->nr_samples + 1, sizeof(*times_ns));

	for (size_t i = 0; i < run->nr_samples; i++)
		times_ns[i] = (double)run->samples[i].arrival_ns;
	gsl_sort(times_ns, 1, run->nr_samples);
	return times_ns;
}

bool fio_run_ran_out_of_slots(const struct fio_run *run)
{
	__autofree double *times_ns = sort_arrivals(run);
	const size_t others = fio_depth(run) - 1;

	for (size_t i = others; i < run->nr_samples; i++)
		if ((double)run->samples[i - others].done_ns > times_ns[i])
			return true;
	return false;
}

double fio_run_poisson_distance(const struct fio_run *run, double rate_per_s, size_t *gaps)
{
	const size_t count = min(run->nr_samples, run->iolog->count);
	const struct source_request *planned = run->iolog->requests;
	__autofree double *times_ns = sort_arrivals(run);
	double distance = 0;
	size_t batches = 0;

	for (size_t i = 0; i < count; i++)
		if (!i || planned[i].arrival_ns != planned[i - 1].arrival_ns)
			times_ns[batches++] = times_ns[i];

	*gaps = batches ? batches - 1 : 0;
	for (size_t i = 0; i < *gaps; i++)
		times_ns[i] = times_ns[i + 1] - times_ns[i];
	gsl_sort(times_ns, 1, *gaps);
	for (size_t i = 0; i < *gaps; i++) {
		const double rank =
			-expm1(-rate_per_s * times_ns[i] / NSEC_PER_SEC) * (double)*gaps;

		distance = fmax(distance, fmax(rank - (double)i, (double)i + 1 - rank));
	}
	return distance / (double)*gaps;
}
