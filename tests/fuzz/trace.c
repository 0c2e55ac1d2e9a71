// SPDX-License-Identifier: GPL-2.0-or-later
/* A trace in any format, through the analysis, and through an iolog and back. */
#include "fuzz.h"
#include "traces/analysis/analysis.h"
#include "traces/feed.h"
#include "traces/formats/writer.h"
#include "util/units.h"

#define DEVICE_BYTES (3 * MIB)
#define BLOCK_BYTES 4096
/* The working set of a longer request only takes time. */
#define ANALYSED_MAX_BYTES (64 * MIB)

static struct trace *open_bytes(const struct trace_options *options, const void *data, size_t size)
{
	return trace_attach(options, reader_open_memory("input", data, size));
}

static void check_fit(const struct trace_request *request)
{
	struct source_request fitted;
	struct feed feed;

	feed_init(&feed, NULL, DEVICE_BYTES, BLOCK_BYTES);
	fitted = feed_fit(&feed, request);
	assert(fitted.bytes && fitted.offset_bytes + fitted.bytes <= DEVICE_BYTES);
	assert((fitted.offset_bytes | fitted.bytes) % BLOCK_BYTES == 0);
}

/* Returns the bytes read and written, and copies those requests to @writer if there is one. */
static u64 consume(struct trace *trace, struct writer *writer)
{
	struct analysis *const analysis = analysis_new();
	struct trace_request request;
	u64 time_ns = 0, bytes = 0;

	while (trace_next(trace, &request) > 0) {
		assert(request.time_ns >= time_ns);
		assert(request.volume < trace_facts(trace)->volumes.count);
		assert(request.offset_bytes <= TRACE_END_MAX_BYTES - request.bytes);
		time_ns = request.time_ns;
		if (request.bytes <= ANALYSED_MAX_BYTES)
			analysis_add(analysis, &request);
		if (!trace_op_has_data(request.op))
			continue;
		check_fit(&request);
		bytes += request.bytes;
		if (writer)
			writer_add(writer, &request);
	}
	analysis_finish(analysis);
	analysis_free(analysis);
	trace_close(trace);
	return bytes;
}

static void read_as(const struct trace_options *options, const u8 *data, size_t size)
{
	static const struct trace_options plain;
	struct trace *trace = open_bytes(options, data, size);
	__autofree char *iolog = NULL;
	struct writer writer;
	size_t iolog_size;
	FILE *out;
	u64 bytes;

	if (!trace)
		return;
	out = alloc_check(open_memstream(&iolog, &iolog_size));
	writer_start(&writer, out, WRITER_FIO, "device");
	bytes = consume(trace, &writer);
	fclose(out);
	assert(!bytes || consume(open_bytes(&plain, iolog, iolog_size), NULL) == bytes);
}

/* The size picks the options, so that an input is a file that raidsim itself can be given. */
int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	const struct trace_options options = {
		.skip_damaged = size & 1,
		.size_unit_bytes = size % 7 ? 0 : SECTOR_BYTES,
		.format = size & 2 ? size / 4 % FORMAT_COUNT : FORMAT_AUTO,
	};

	read_as(&options, data, size);
	return 0;
}
