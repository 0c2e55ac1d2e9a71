// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/formats/vscsi.h"

#include "traces/formats/direction.h"
#include "util/units.h"

/* Fields are little-endian.  The opcode has 16 bits, and the version is the high byte of 16. */
enum {
	SECTOR_AT = 16,
	TIME_US_AT = 24
};

static const struct layout {
	unsigned int version, bytes;
	unsigned int opcode_at, length_at;
} layouts[] = {
	{ 1, 32, 12, 4 },
	{ 2, 40, 0, 8 },
};

static u64 field(const u8 *bytes, unsigned int at, unsigned int size)
{
	u64 word = 0;

	memcpy(&word, bytes + at, size);
	return le64toh(word);
}

static bool is_record(const struct layout *layout, const u8 *bytes)
{
	return !bytes[layout->opcode_at + 1] && bytes[layout->opcode_at + 3] == layout->version;
}

static const struct layout *find_layout(const u8 *bytes, size_t size)
{
	for (const struct layout *layout = layouts; layout < layouts + ARRAY_SIZE(layouts);
	     layout++) {
		size_t at = 0;

		while (at + layout->bytes <= size && is_record(layout, bytes + at))
			at += layout->bytes;
		if (at && at + layout->bytes > size)
			return layout;
	}
	return NULL;
}

bool vscsi_recognise(const void *bytes, size_t size)
{
	return find_layout(bytes, size);
}

static const char *decode(const struct layout *layout, const u8 *bytes, struct record *record)
{
	struct trace_request *const request = &record->request;

	if (!is_record(layout, bytes))
		return "it is not of the same version as the first";
	direction_from_scsi(bytes[layout->opcode_at], record);
	request->time_ns = field(bytes, TIME_US_AT, 8);
	if (!record->is_request || request->op == TRACE_FLUSH)
		return NULL;
	request->bytes = field(bytes, layout->length_at, 4);
	request->offset_bytes = field(bytes, SECTOR_AT, 8) * SECTOR_BYTES;
	return field(bytes, SECTOR_AT, 8) > TRACE_END_MAX_BYTES / SECTOR_BYTES ?
		       "the sector is too large" :
		       NULL;
}

int vscsi_next(struct binary_state *state, struct reader *reader, struct record *record)
{
	const struct layout *layout;
	const void *bytes;
	ssize_t size;

	if (!state->version) {
		size = reader_peek(reader, VSCSI_SNIFF_BYTES, &bytes);
		if (size <= 0)
			return (int)size;
		layout = find_layout(bytes, size);
		if (!layout)
			return error_at(reader_name(reader), 0,
					"does not begin with vscsi records of version 1 or 2");
		state->version = layout->version;
	}
	layout = &layouts[state->version - 1];
	size = reader_take(reader, layout->bytes, &bytes);
	if (size <= 0)
		return (int)size;
	state->record_offset = state->records++ * layout->bytes;
	state->problem =
		size < layout->bytes ? "the file ends inside it" : decode(layout, bytes, record);
	return 1;
}
