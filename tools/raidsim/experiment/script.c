// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/script.h"

#include <stdlib.h>

#include "traces/writer.h"
#include "util/alloc.h"

#define NO_DEVICE "/nonexistent/use-replay_redirect"

void script_draw(struct script *script, struct generator *generator, size_t count, u64 duration_ns)
{
	*script = (struct script){
		.requests = alloc_zeroed(count, sizeof(*script->requests)),
		.timed = workload_arrivals(generator->workload) == WORKLOAD_OPEN,
	};
	while (script->count < count) {
		struct source_request *request = &script->requests[script->count++];

		generator_next(generator, request);
		script->largest_bytes = max(script->largest_bytes, request->bytes);
		if (duration_ns && request->arrival_ns >= duration_ns)
			break;
	}
}

void script_destroy(struct script *script)
{
	free(script->requests);
}

int script_write(const struct script *script, FILE *out)
{
	struct writer writer;
	int err = writer_start(&writer, out, script->timed ? WRITER_FIO : WRITER_FIO2, NO_DEVICE);

	if (err)
		return err;
	for (size_t i = 0; i < script->count; i++) {
		const struct source_request *request = &script->requests[i];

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
