// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/analysis/analysis.h"

#include <stdlib.h>

#include "util/alloc.h"
#include "util/units.h"

struct analysis *analysis_new(void)
{
	struct analysis *const analysis = alloc_zeroed(1, sizeof(*analysis));

	footprint_init(&analysis->footprint);
	return analysis;
}

void analysis_free(struct analysis *analysis)
{
	footprint_free(&analysis->footprint);
	free(analysis->volumes);
	free(analysis);
}

static unsigned int class_of(u64 bytes)
{
	if (bytes <= SECTOR_BYTES)
		return !!bytes;
	return 65 - (unsigned int)__builtin_clzll((bytes - 1) / SECTOR_BYTES);
}

u64 analysis_class_bytes(unsigned int index)
{
	return index ? (u64)SECTOR_BYTES << (index - 1) : 0;
}

static struct analysis_volume *find_volume(struct analysis *analysis, unsigned int number)
{
	while (analysis->nr_volumes <= number) {
		analysis->volumes =
			alloc_grow(analysis->volumes, analysis->nr_volumes,
				   &analysis->volumes_capacity, sizeof(*analysis->volumes));
		analysis->volumes[analysis->nr_volumes++] = (struct analysis_volume){};
	}
	return &analysis->volumes[number];
}

static void count_seek(struct analysis *analysis, u64 from_bytes, u64 to_bytes)
{
	const bool back = to_bytes < from_bytes;
	const u64 distance = back ? from_bytes - to_bytes : to_bytes - from_bytes;

	analysis->seeks[class_of(distance)][back]++;
	analysis->seek_bytes += (double)distance;
}

static void count_place(struct analysis *analysis, const struct trace_request *request, bool write)
{
	struct analysis_volume *const volume = find_volume(analysis, request->volume);
	const u64 end_bytes = request->offset_bytes + request->bytes;

	if (volume->bytes)
		count_seek(analysis, volume->last_end_bytes, request->offset_bytes);
	volume->last_end_bytes = end_bytes;
	volume->end_bytes = max(volume->end_bytes, end_bytes);
	volume->requests[write]++;
	volume->bytes += request->bytes;

	analysis->end_bytes = max(analysis->end_bytes, end_bytes);
	analysis->page_aligned += !((request->offset_bytes | end_bytes) % FOOTPRINT_PAGE_BYTES);
	analysis->sizes[class_of(request->bytes)][write]++;
	bins_at(&analysis->positions, request->offset_bytes / SECTOR_BYTES)[write]++;
}

static void count_time(struct analysis *analysis, const struct trace_request *request, bool write)
{
	u64 *const rates = bins_at(&analysis->rates, request->time_ns / BINS_STEP_NS);
	const u64 second = request->time_ns / NSEC_PER_SEC;

	rates[RATE_REQUESTS + write]++;
	rates[RATE_BYTES + write] += request->bytes;
	analysis->has_subsecond_times |= request->time_ns != second * NSEC_PER_SEC;
	if (second != analysis->second)
		analysis->second_requests = 0;
	analysis->second = second;
	analysis->second_requests++;
	analysis->peak_second_requests =
		max(analysis->peak_second_requests, analysis->second_requests);
}

void analysis_add(struct analysis *analysis, const struct trace_request *request)
{
	const bool write = request->op == TRACE_WRITE;

	analysis->requests[request->op]++;
	analysis->bytes[request->op] += request->bytes;
	analysis->duration_ns = request->time_ns;
	if (!trace_op_has_data(request->op))
		return;
	count_place(analysis, request, write);
	count_time(analysis, request, write);
	footprint_add(&analysis->footprint, request);
}

void analysis_finish(struct analysis *analysis)
{
	footprint_settle(&analysis->footprint);
	/* Narrower bins would show a clock of whole seconds as spikes. */
	while (!analysis->has_subsecond_times && bins_width_s(&analysis->rates) < 1)
		bins_widen(&analysis->rates);
}
