// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/formats/direction.h"

#include <ctype.h>
#include <stdlib.h>

#include "core/quantity.h"

#define DISKSIM_READ_FLAG 1

static bool set_op(struct record *record, enum trace_op op)
{
	record->is_request = true;
	record->request.op = op;
	return true;
}

static bool is_one_of(const char *names, const char *word)
{
	return rs_quantity_is_named(names, word, strlen(word));
}

bool direction_from_rwbs(const char *rwbs, struct record *record)
{
	/* An F in front of another operation is a flush before it. */
	const char *const op = rwbs + (*rwbs == 'F' && rwbs[1] && strchr("RWDF", rwbs[1]));

	if (!*op || op[1 + strspn(op + 1, "FASMEBNU")])
		return false;
	switch (*op) {
	case 'R':
		return set_op(record, TRACE_READ);
	case 'W':
		return set_op(record, TRACE_WRITE);
	case 'D':
		return set_op(record, TRACE_DISCARD);
	case 'F':
		return set_op(record, TRACE_FLUSH);
	default:
		return *op == 'N';
	}
}

bool direction_from_word(const char *word, struct record *record)
{
	static const char *const names[TRACE_OPS] = {
		[TRACE_READ] = "r|read|rd|reads|diskread|ra|rs|rm|readahead",
		[TRACE_WRITE] = "w|write|wr|writes|diskwrite|ws|wm",
		[TRACE_DISCARD] = "d|t|discard|trim|unmap",
		[TRACE_FLUSH] = "f|flush|sync|fsync|datasync|fdatasync",
	};

	if (direction_from_rwbs(word, record))
		return true;
	for (enum trace_op op = 0; op < TRACE_OPS; op++)
		if (is_one_of(names[op], word))
			return set_op(record, op);
	return false;
}

void direction_from_scsi(unsigned int opcode, struct record *record)
{
	switch (opcode) {
	case 0x08: /* READ, in 6, 10, 12 and 16 bytes */
	case 0x28:
	case 0xa8:
	case 0x88:
		set_op(record, TRACE_READ);
		break;
	case 0x0a: /* WRITE */
	case 0x2a:
	case 0xaa:
	case 0x8a:
	case 0x2e: /* WRITE AND VERIFY */
	case 0xae:
	case 0x8e:
		set_op(record, TRACE_WRITE);
		break;
	case 0x35: /* SYNCHRONIZE CACHE */
	case 0x91:
		set_op(record, TRACE_FLUSH);
		break;
	default:
		break;
	}
}

static bool read_letter(struct row *row, unsigned int index, bool more, struct record *record)
{
	const char *const word = row->fields[index];
	const int letter = tolower((u8)*word);

	if ((letter == 'r' || letter == 'w') && (more || !word[1]))
		return set_op(record, letter == 'w' ? TRACE_WRITE : TRACE_READ);
	return row_refuse_field(row, index, "direction", "is neither R nor W");
}

static bool read_bit(struct row *row, unsigned int index, bool one_writes, struct record *record)
{
	const char *const word = row->fields[index];
	u64 bit = 2;

	if (isalpha((u8)*word) && is_one_of("true|false|yes|no", word))
		bit = is_one_of("true|yes", word);
	else if (!row_whole(row, index, "direction", &bit) || bit > 1)
		return row_refuse_field(row, index, "direction", "is neither 0 nor 1");
	return set_op(record, bit == one_writes ? TRACE_WRITE : TRACE_READ);
}

static bool read_hex(const char *word, unsigned long most, unsigned long *value)
{
	char *end;

	*value = strtoul(word, &end, 16);
	return *word && !*end && *value <= most;
}

bool direction_read(struct row *row, unsigned int index, enum direction_code code,
		    struct record *record)
{
	const char *const word = row->fields[index];
	unsigned long number;

	switch (code) {
	case DIRECTION_WORD:
		break;
	case DIRECTION_LETTER:
		return read_letter(row, index, false, record);
	case DIRECTION_LETTER_OR_BLANK:
		record->lacks_direction = !*word;
		return !*word || read_letter(row, index, false, record);
	case DIRECTION_FIRST_LETTER:
		/* "Write" between commas is more likely to be of some other format. */
		return read_letter(row, index, row->separator == ';' || strlen(word) < 4, record);
	case DIRECTION_READ_OR_WRITE:
		if (!strcasecmp(word, "Write"))
			return set_op(record, TRACE_WRITE);
		if (!strcasecmp(word, "Read"))
			return set_op(record, TRACE_READ);
		return row_refuse_field(row, index, "direction", "is neither Read nor Write");
	case DIRECTION_ONE_WRITES:
	case DIRECTION_ONE_READS:
		return read_bit(row, index, code == DIRECTION_ONE_WRITES, record);
	case DIRECTION_DISKSIM_FLAGS:
		if (!read_hex(word, U32_MAX, &number))
			return row_refuse_field(row, index, "flag word", "is not hexadecimal");
		return set_op(record, number & DISKSIM_READ_FLAG ? TRACE_READ : TRACE_WRITE);
	case DIRECTION_SCSI_OPCODE:
		if (!read_hex(word, 0xff, &number))
			return row_refuse_field(row, index, "direction",
						"is no SCSI opcode in hex");
		direction_from_scsi(number, record);
		return true;
	}
	return direction_from_word(word, record) ||
	       row_refuse_field(row, index, "direction", "is no word such as R, W, read or write");
}
