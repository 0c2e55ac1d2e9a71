// SPDX-License-Identifier: GPL-2.0-or-later
#include "replay/tally.h"

#include <stdlib.h>
#include <sys/resource.h>

#include "util/alloc.h"
#include "util/units.h"

#define ERRORS_SHOWN_MAX 10

struct tally *tally_new(unsigned int nr_targets)
{
	struct tally *const tally = alloc_zeroed(1, sizeof(*tally));

	tally->targets = alloc_zeroed(nr_targets, sizeof(*tally->targets));
	footprint_init(&tally->footprint);
	tally->history.peak_columns =
		BIT_ULL(TALLY_PEAK_LATENCY_NS) | BIT_ULL(TALLY_PEAK_LATENESS_NS);
	return tally;
}

void tally_free(struct tally *tally)
{
	footprint_free(&tally->footprint);
	free(tally->targets);
	free(tally);
}

/* The process includes io_uring's workers. */
static u64 own_switches(void)
{
	struct rusage usage = {};

	getrusage(RUSAGE_SELF, &usage);
	return (u64)usage.ru_nvcsw + (u64)usage.ru_nivcsw;
}

void tally_start(struct tally *tally)
{
	host_read(&tally->host);
	tally->own_switches = own_switches();
}

void tally_stop(struct tally *tally)
{
	struct host_load start = tally->host;

	tally->own_switches = own_switches() - tally->own_switches;
	host_sample(&start, &tally->host);
}

static struct trace_request as_traced(const struct source_request *request)
{
	return (struct trace_request){
		.time_ns = request->arrival_ns,
		.volume = target_index(request->offset_bytes),
		.offset_bytes = target_offset(request->offset_bytes),
		.bytes = request->bytes,
		.op = request->write ? TRACE_WRITE : TRACE_READ,
	};
}

void tally_demand(struct tally *tally, const struct source_request *request)
{
	u64 *const bin = bins_at(&tally->history, request->arrival_ns / BINS_STEP_NS);
	const struct trace_request traced = as_traced(request);

	bin[TALLY_DEMANDED_REQUESTS]++;
	bin[TALLY_DEMANDED_BYTES] += request->bytes;
	tally->demanded[request->write]++;
	tally->demanded_bytes += request->bytes;
	tally->demanded_ns = request->arrival_ns;
	tally->has_subsecond_times |= request->arrival_ns % NSEC_PER_SEC != 0;
	footprint_add(&tally->footprint, &traced);
}

/* Vitter's reservoir: the n-th request displaces a sample with the chance TALLY_SAMPLES / n. */
static void offer_sample(struct tally *tally, bool write, const struct tally_sample *sample)
{
	const u64 seen = tally->latency[write].count;
	const u64 place = seen < TALLY_SAMPLES ? seen : rs_random_below(&tally->random, seen + 1);

	if (place < TALLY_SAMPLES)
		tally->samples[write][place] = *sample;
}

void tally_done(struct tally *tally, const struct source_request *request, const void *data,
		u64 sent_ns, u64 done_ns)
{
	static const u8 zeroes[SECTOR_BYTES];
	const u64 lateness_ns = sent_ns - request->arrival_ns, latency_ns = done_ns - sent_ns;
	u64 *bin = bins_at(&tally->history, done_ns / BINS_STEP_NS);

	bin[TALLY_DONE_REQUESTS]++;
	bin[TALLY_DONE_BYTES] += request->bytes;
	bin = bins_at(&tally->history, sent_ns / BINS_STEP_NS);
	bin[TALLY_PEAK_LATENCY_NS] = max(bin[TALLY_PEAK_LATENCY_NS], latency_ns);
	bin[TALLY_PEAK_LATENESS_NS] = max(bin[TALLY_PEAK_LATENESS_NS], lateness_ns);

	offer_sample(tally, request->write,
		     &(struct tally_sample){ request->arrival_ns, sent_ns, done_ns });
	latency_add(&tally->latency[request->write], latency_ns);
	latency_add(&tally->targets[target_index(request->offset_bytes)].latency, latency_ns);
	latency_add(&tally->lateness, lateness_ns);
	tally->zero_reads += !request->write && !memcmp(data, zeroes, sizeof(zeroes));
	tally->done_bytes += request->bytes;
	tally->done_ns = done_ns;
	if (tally->log) {
		const struct trace_request traced = as_traced(request);

		writer_add_replayed(tally->log, &traced, lateness_ns, latency_ns);
	}
}

void tally_error(struct tally *tally, const struct source_request *request, bool write, int error)
{
	tally->targets[target_index(request->offset_bytes)].errors++;
	if (++tally->errors <= ERRORS_SHOWN_MAX)
		error_report("the %s of %s at %s failed: %s", write ? "write" : "read",
			     units_size(request->bytes).text,
			     target_place(request->offset_bytes).text, strerror(error));
}
