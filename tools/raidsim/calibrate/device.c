// SPDX-License-Identifier: GPL-2.0-or-later
#include "calibrate/device.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "replay/ring.h"
#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/units.h"

static int report_failure(const struct probed_device *device, const struct source_request *request,
			  int error)
{
	const char *const op = request->write ? "write" : "read";

	return error_report("%s: the %s at sector %llu failed: %s", device->target.path,
			    request->bytes ? op : "flush", request->offset_bytes / SECTOR_BYTES,
			    strerror(error));
}

static int serve(struct probe *probe, u64 pause_ns, const struct source_request *request,
		 struct probe_timing *timing)
{
	const struct probed_device *const device = container_of(probe, struct probed_device, probe);
	const off_t offset = (off_t)request->offset_bytes;
	ssize_t got;

	if (pause_ns && interrupt_sleep(pause_ns))
		return ERROR_FAILURE;
	timing->sent_ns = units_now_ns();
	if (!request->bytes)
		got = fdatasync(device->target.fd);
	else if (request->write)
		got = pwrite(device->target.fd, device->buffer, request->bytes, offset);
	else
		got = pread(device->target.fd, device->buffer, request->bytes, offset);
	timing->done_ns = units_now_ns();
	if (got == (ssize_t)request->bytes)
		return 0;
	return report_failure(device, request, got < 0 ? errno : EIO);
}

struct slot {
	struct source_request request;
	u64 sent_ns;
};

/* After a failure it sends no more, but still waits for those that use the buffer. */
static int keep_busy(struct probed_device *device, struct ring *ring, struct source *source,
		     unsigned int depth, size_t count, struct probe_timing *timings)
{
	__autofree struct slot *slots = alloc_zeroed(depth, sizeof(*slots));
	size_t sent = 0, done = 0;
	int error = 0, outcome;

	while (done < sent || (sent < count && !error)) {
		struct slot *slot = sent < depth ? &slots[sent] : ring_reap(ring, &outcome);

		if (!slot) {
			if (ring_submit(ring) || ring_wait(ring, RING_NO_DEADLINE))
				return ERROR_FAILURE;
			continue;
		}
		if (sent >= depth) {
			timings[done++] = (struct probe_timing){ slot->sent_ns, units_now_ns() };
			if (!error && outcome != (int)slot->request.bytes)
				error = report_failure(device, &slot->request,
						       outcome < 0 ? -outcome : EIO);
		}
		if (sent < count && !error) {
			source->next(source, &slot->request);
			slot->sent_ns = units_now_ns();
			ring_add(ring, &slot->request, device->buffer, slot);
			sent++;
		}
	}
	return error;
}

static int load(struct probe *probe, struct source *source, unsigned int depth, size_t count,
		struct probe_timing *timings)
{
	struct probed_device *const device = container_of(probe, struct probed_device, probe);
	struct ring *const ring = ring_open(&device->target, 1, depth);
	int error;

	if (!ring)
		return ERROR_FAILURE;
	error = keep_busy(device, ring, source, depth, count, timings);
	ring_close(ring);
	return error;
}

int probed_device_open(struct probed_device *device, const char *path, bool write, bool force)
{
	const int error = write ? target_open_to_write(&device->target, path, force) :
				  target_open_to_read(&device->target, path);

	if (error)
		return error;
	device->probe = (struct probe){ .bytes = device->target.bytes,
					.block_bytes = device->target.block_bytes,
					.writable = write,
					.serve = serve,
					.load = load };
	device->buffer = alloc_check(aligned_alloc(TARGET_BUFFER_ALIGNMENT, PROBE_READ_MAX_BYTES));
	memset(device->buffer, 0, PROBE_READ_MAX_BYTES);
	return 0;
}

void probed_device_close(struct probed_device *device)
{
	free(device->buffer);
	target_close(&device->target);
}
