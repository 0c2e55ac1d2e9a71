// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/formats/blktrace.h"

#include <linux/blktrace_api.h>
#include <stdio.h>

#include "util/units.h"

#define EVENT_MASK 0xff
#define MINOR_BITS 20

/* Where the fields lie.  Most installed headers do not know version 8 yet. */
enum {
	TIME_AT = 8,
	SECTOR_AT = 16,
	BYTES_AT = 24
};

static const struct layout {
	unsigned int version, bytes;
	unsigned int action_at, action_bytes, device_at, payload_length_at;
} layouts[] = {
	{ 7, 48, 28, 4, 36, 46 },
	{ 8, 64, 32, 8, 40, 50 },
};

struct raw {
	const u8 *bytes;
	const struct layout *layout;
	bool big_endian;
};

static u64 field(const struct raw *raw, unsigned int at, unsigned int size)
{
	u64 word = 0;

	memcpy(&word, raw->bytes + at, size);
	return raw->big_endian ? be64toh(word) >> (64 - 8 * size) : le64toh(word);
}

static bool recognise(struct raw *raw, const void *bytes)
{
	raw->bytes = bytes;
	raw->big_endian = raw->bytes[0] == BLK_IO_TRACE_MAGIC >> 24;
	for (size_t i = 0; i < ARRAY_SIZE(layouts); i++) {
		raw->layout = &layouts[i];
		if (field(raw, 0, BLKTRACE_MAGIC_BYTES) ==
		    (BLK_IO_TRACE_MAGIC | layouts[i].version))
			return true;
	}
	return false;
}

bool blktrace_is_magic(const void *bytes)
{
	struct raw raw;

	return recognise(&raw, bytes);
}

static const char *name_device(struct binary_state *state, u32 device)
{
	if (device != state->device || !*state->device_name)
		snprintf(state->device_name, sizeof(state->device_name), "%u,%u",
			 device >> MINOR_BITS, device & ((1U << MINOR_BITS) - 1));
	state->device = device;
	return state->device_name;
}

static void decode(struct binary_state *state, const struct raw *raw, struct record *record)
{
	const u64 action = field(raw, raw->layout->action_at, raw->layout->action_bytes);
	const u64 categories = action >> BLK_TC_SHIFT;
	struct trace_request *const request = &record->request;

	/* A notice of the time of day has the same event number as Q. */
	if ((action & EVENT_MASK) != __BLK_TA_QUEUE || categories & (BLK_TC_NOTIFY | BLK_TC_PC))
		return;
	record->is_request = true;
	record->volume = name_device(state, (u32)field(raw, raw->layout->device_at, 4));
	request->time_ns = field(raw, TIME_AT, 8);
	request->bytes = field(raw, BYTES_AT, 4);
	if (!request->bytes) {
		record->is_request = categories & BLK_TC_FLUSH;
		request->op = TRACE_FLUSH;
		return;
	}
	if (field(raw, SECTOR_AT, 8) > TRACE_END_MAX_BYTES / SECTOR_BYTES)
		state->problem = "the sector is too large";
	request->offset_bytes = field(raw, SECTOR_AT, 8) * SECTOR_BYTES;
	if (categories & BLK_TC_DISCARD)
		request->op = TRACE_DISCARD;
	else
		request->op = categories & BLK_TC_WRITE ? TRACE_WRITE : TRACE_READ;
}

/* Returns 1 if all @size bytes were there, else 0 or an error. */
static int take(struct binary_state *state, struct reader *reader, size_t size, const void **bytes)
{
	const ssize_t taken = reader_take(reader, size, bytes);

	if (taken < 0)
		return ERROR_FAILURE;
	state->next_offset += (u64)taken;
	return (size_t)taken == size;
}

static int read_record(struct binary_state *state, struct reader *reader, struct raw *raw,
		       struct record *record)
{
	const void *bytes;
	int whole = take(state, reader, raw->layout->bytes, &bytes);

	if (whole > 0) {
		raw->bytes = bytes;
		decode(state, raw, record);
		whole = take(state, reader, field(raw, raw->layout->payload_length_at, 2), &bytes);
	}
	if (!whole)
		state->problem = "the file ends inside it";
	return whole < 0 ? whole : 1;
}

int blktrace_next(struct binary_state *state, struct reader *reader, struct record *record)
{
	for (;;) {
		const void *magic;
		const ssize_t size = reader_peek(reader, BLKTRACE_MAGIC_BYTES, &magic);
		struct raw raw;
		bool found;

		if (size <= 0)
			return (int)size;
		found = size == BLKTRACE_MAGIC_BYTES && recognise(&raw, magic);
		if (!found && state->lost) {
			if (take(state, reader, 1, &magic) < 0)
				return ERROR_FAILURE;
			continue;
		}
		state->records++;
		state->record_offset = state->next_offset;
		state->lost = !found;
		state->problem = found ? NULL : "it does not begin with blktrace's magic number";
		return found ? read_record(state, reader, &raw, record) : 1;
	}
}
