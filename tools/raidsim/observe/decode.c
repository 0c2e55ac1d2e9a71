// SPDX-License-Identifier: GPL-2.0-or-later
#include "observe/decode.h"

#include <event-parse.h>
#include <tracefs.h>

#include "util/alloc.h"

struct wanted_field {
	const char *name;
	unsigned int offset, size;
};

/* clang-format off */
#define FIELD(name, path) \
	{ name, offsetof(struct capture_event, path), sizeof(((struct capture_event *)0)->path) }

static const struct {
	const char *name;
	struct wanted_field fields[DECODE_FIELDS_MAX + 1];
} tracepoints[CAPTURE_TYPES] = {
	[CAPTURE_REQUEST_START] = { "raidsim_request_start", {
		FIELD("id", request.id),
		FIELD("sector", request.sector),
		FIELD("sectors", request.sectors),
		FIELD("op", request.op),
	} },
	[CAPTURE_REQUEST_DONE] = { "raidsim_request_done", {
		FIELD("id", request.id),
		FIELD("sector", request.sector),
		FIELD("sectors", request.sectors),
		FIELD("op", request.op),
		FIELD("latency_ns", request.latency_ns),
		FIELD("error", request.error),
	} },
	[CAPTURE_STRIPE_DONE] = { "raidsim_stripe_done", {
		FIELD("id", stripe.id),
		FIELD("stripe", stripe.stripe),
		FIELD("sectors", stripe.sectors),
		FIELD("latency_ns", stripe.latency_ns),
		FIELD("lead_id", stripe.outcome.lead_id),
		FIELD("lock_ns", stripe.outcome.phase_ns[RS_PHASE_LOCK]),
		FIELD("bitmap_ns", stripe.outcome.phase_ns[RS_PHASE_BITMAP]),
		FIELD("read_ns", stripe.outcome.phase_ns[RS_PHASE_READ]),
		FIELD("xor_ns", stripe.outcome.phase_ns[RS_PHASE_XOR]),
		FIELD("write_ns", stripe.outcome.phase_ns[RS_PHASE_WRITE]),
		FIELD("log_ns", stripe.outcome.phase_ns[RS_PHASE_LOG]),
		FIELD("slowest_ns", stripe.outcome.slowest_ns),
		FIELD("slowest_member", stripe.outcome.slowest_member),
		FIELD("method", stripe.outcome.method),
		FIELD("error", stripe.outcome.error),
	} },
	[CAPTURE_MEMBER_DONE] = { "raidsim_member_done", {
		FIELD("id", member.id),
		FIELD("sector", member.sector),
		FIELD("sectors", member.sectors),
		FIELD("queue_ns", member.queue_ns),
		FIELD("latency_ns", member.latency_ns),
		FIELD("member", member.member),
		FIELD("member_dev", member.member_dev),
		FIELD("op", member.op),
		FIELD("purpose", member.purpose),
		FIELD("error", member.error),
	} },
	[CAPTURE_STATE_CHANGE] = { "raidsim_state_change", {
		FIELD("member", state.member),
		FIELD("state", state.state),
		FIELD("reason", state.reason),
	} },
	[CAPTURE_DISK_ACCESS] = { "raidsim_disk_access", {
		FIELD("dev", disk.dev),
		FIELD("sector", disk.sector),
		FIELD("cache", disk.cache),
		FIELD("overhead_ns", disk.span_ns[CAPTURE_OVERHEAD]),
		FIELD("queue_ns", disk.span_ns[CAPTURE_QUEUE]),
		FIELD("seek_ns", disk.span_ns[CAPTURE_SEEK]),
		FIELD("rotation_ns", disk.span_ns[CAPTURE_ROTATION]),
		FIELD("transfer_ns", disk.span_ns[CAPTURE_TRANSFER]),
	} },
	[CAPTURE_DISK_FAULT] = { "raidsim_disk_fault", {
		FIELD("dev", fault.dev),
		FIELD("sector", fault.sector),
		FIELD("mode", fault.mode),
	} },
};

/* clang-format on */

const char *decode_tracepoint(enum capture_type type)
{
	return tracepoints[type].name;
}

static int find_fields(struct decode_layout *layout, struct tep_event *format,
		       const struct wanted_field *wanted)
{
	for (; wanted->name; wanted++) {
		const struct tep_format_field *field = tep_find_field(format, wanted->name);

		if (!field || (unsigned int)field->size != wanted->size)
			return error_report(
				"%s has no %u-byte field %s; load this version's module",
				format->name, wanted->size, wanted->name);
		layout->fields[layout->nr_fields++] =
			(struct decode_field){ field->offset, wanted->offset, wanted->size };
		layout->record_size = max(layout->record_size, field->offset + wanted->size);
	}
	layout->id = format->id;
	return 0;
}

/* Reads this one format: tracefs_local_events() would read every kernel symbol too. */
int decode_learn(struct decoder *decoder, enum capture_type type)
{
	const char *name = tracepoints[type].name;
	int size = 0;
	__autofree char *text = tracefs_event_file_read(NULL, DECODE_SYSTEM, name, "format", &size);
	struct tep_event *format = NULL;
	struct tep_handle *tep;
	int err;

	if (!text)
		return error_report("the kernel has no tracepoint %s; is dm-raidsim loaded?", name);
	tep = alloc_check(tep_alloc());
	tep_set_long_size(tep, sizeof(long));
	if (tep_parse_format(tep, &format, text, size, DECODE_SYSTEM) || !format)
		err = error_report("cannot parse the format of the tracepoint %s", name);
	else
		err = find_fields(&decoder->layouts[type], format, tracepoints[type].fields);
	tep_free(tep);
	return err;
}

static bool in_range(const struct capture_event *event)
{
	switch (event->type) {
	case CAPTURE_REQUEST_START:
	case CAPTURE_REQUEST_DONE:
		return event->request.op < RS_OPS;
	case CAPTURE_STRIPE_DONE:
		return event->stripe.outcome.method < RS_METHODS &&
		       event->stripe.outcome.slowest_member < RS_MAX_MEMBERS;
	case CAPTURE_MEMBER_DONE:
		return event->member.op < RS_OPS && event->member.purpose < RS_PURPOSES &&
		       event->member.member < RS_MAX_MEMBERS;
	default:
		return true;
	}
}

bool decode_record(const struct decoder *decoder, const void *record, unsigned int size,
		   struct capture_event *event)
{
	const u16 id = *(const u16 *)record;

	for (enum capture_type type = 0; type < CAPTURE_TYPES; type++) {
		const struct decode_layout *layout = &decoder->layouts[type];

		if (layout->id != id || !layout->nr_fields || size < layout->record_size)
			continue;
		memset(event, 0, sizeof(*event));
		event->type = type;
		for (unsigned int i = 0; i < layout->nr_fields; i++)
			memcpy((char *)event + layout->fields[i].to,
			       (const char *)record + layout->fields[i].from,
			       layout->fields[i].size);
		return in_range(event);
	}
	return false;
}
