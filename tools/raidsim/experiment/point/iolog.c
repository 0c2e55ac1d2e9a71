// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/point/iolog.h"

#include <stdlib.h>

#include "traces/formats/writer.h"
#include "util/alloc.h"

#define NO_DEVICE "/nonexistent/use-replay_redirect"

void iolog_draw(struct iolog *iolog, struct generator *generator, size_t count, u64 duration_ns)
{
	*iolog = (struct iolog){
		.requests = alloc_zeroed(count, sizeof(*iolog->requests)),
		.timed = workload_arrivals(generator->workload) == WORKLOAD_OPEN,
	};
	while (iolog->count < count) {
		struct source_request *request = &iolog->requests[iolog->count++];

		generator_next(generator, request);
		iolog->largest_bytes = max(iolog->largest_bytes, request->bytes);
		if (duration_ns && request->arrival_ns >= duration_ns)
			break;
	}
}

void iolog_destroy(struct iolog *iolog)
{
	free(iolog->requests);
}

int iolog_write(const struct iolog *iolog, FILE *out)
{
	struct writer writer;
	int err = writer_start(&writer, out, iolog->timed ? WRITER_FIO : WRITER_FIO2, NO_DEVICE);

	if (err)
		return err;
	for (size_t i = 0; i < iolog->count; i++) {
		const struct source_request *request = &iolog->requests[i];

		writer_add(&writer, &(struct trace_request){
					    .time_ns = request->arrival_ns,
					    .offset_bytes = request->offset_bytes,
					    .bytes = request->bytes,
					    .op = request->write ? TRACE_WRITE : TRACE_READ,
				    });
	}
	writer_finish(&writer);
	return 0;
}
