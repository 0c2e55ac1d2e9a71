// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/feed.h"

#include "util/units.h"

/* A trace that covers less of the device than this seeks much less than it did at home. */
#define SMALL_WRAP_FACTOR 0.5

struct source_request feed_fit(struct feed *feed, const struct trace_request *request)
{
	const u64 block = feed->block_bytes;
	const u64 start = request->offset_bytes / block * block;
	const u64 end = (request->offset_bytes + request->bytes + block - 1) / block * block;
	const u64 bytes = min(end - start, feed->capacity_bytes);

	feed->widened += end - start != request->bytes;
	feed->end_bytes = max(feed->end_bytes, end);
	/* A request that would straddle the device's end is moved back, to stay one request. */
	return (struct source_request){
		.arrival_ns = request->time_ns,
		.offset_bytes = min(start % feed->capacity_bytes, feed->capacity_bytes - bytes),
		.bytes = bytes,
		.measured_ns = request->measured_ns,
		.write = request->op == TRACE_WRITE,
	};
}

static int next_request(struct source *source, struct source_request *fitted)
{
	struct feed *const feed = container_of(source, struct feed, source);
	struct trace_request request;
	int found;

	while ((found = trace_next(feed->trace, &request)) > 0) {
		if (trace_op_has_data(request.op)) {
			*fitted = feed_fit(feed, &request);
			return 1;
		}
		if (request.op == TRACE_FLUSH && feed->flushes) {
			*fitted = (struct source_request){ .arrival_ns = request.time_ns,
							   .write = true };
			return 1;
		}
		feed->left_out++;
	}
	if (!found && !feed->end_bytes)
		return error_at(trace_facts(feed->trace)->name, 0,
				"the trace has no read or write");
	return found;
}

void feed_init(struct feed *feed, struct trace *trace, u64 capacity_bytes, u64 block_bytes)
{
	*feed = (struct feed){
		.source.next = next_request,
		.trace = trace,
		.capacity_bytes = capacity_bytes / block_bytes * block_bytes,
		.block_bytes = block_bytes,
	};
}

double feed_wrap_factor(const struct feed *feed)
{
	return (double)feed->end_bytes / (double)feed->capacity_bytes;
}

void feed_report(const struct feed *feed, struct result *result)
{
	const double factor = feed_wrap_factor(feed);

	trace_warn_of_volumes(feed->trace);
	result_figure(result, "wrap_factor", "Wrap-around factor", factor);
	if (factor > 1)
		result_note(result,
			    "The trace reaches %s and the device holds %s, so addresses wrapped "
			    "around: seeks are shorter and caches hit more than they did.",
			    units_size(feed->end_bytes).text,
			    units_size(feed->capacity_bytes).text);
	else if (factor < SMALL_WRAP_FACTOR)
		result_note(result,
			    "The trace reaches only %s of the device's %s, which flatters disks: "
			    "their heads stay in the fastest part.",
			    units_size(feed->end_bytes).text,
			    units_size(feed->capacity_bytes).text);
	if (feed->widened)
		result_note(result, "Requests widened to the device's blocks of %llu bytes: %llu.",
			    feed->block_bytes, feed->widened);
	if (feed->left_out)
		result_note(result, "Discards and flushes left out: %llu.", feed->left_out);
}
