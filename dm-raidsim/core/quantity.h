/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Numbers with units, as people type them in tables, messages and profiles. */
#ifndef RS_CORE_QUANTITY_H
#define RS_CORE_QUANTITY_H

#include "types.h"

#define RS_US 1000ULL
#define RS_MS (1000 * RS_US)
#define RS_SECOND (1000 * RS_MS)

/* Ratios are kept in parts per billion. */
#define RS_RATIO_ONE 1000000000ULL
#define RS_PERCENT (RS_RATIO_ONE / 100)

/* Room for any formatted quantity and its terminator. */
#define RS_QUANTITY_SIZE 32

enum rs_unit {
	RS_UNIT_COUNT, /* 885, with no suffix: in a table, "64K" would pass for a size */
	RS_UNIT_NUMBER, /* 885, 15k, 2M: powers of 1000 */
	RS_UNIT_NS, /* 16.7ms; the suffix may be left off 0 only */
	RS_UNIT_BYTES, /* 4096, 4K, 4KiB, 18.4GB */
	RS_UNIT_BANDWIDTH, /* bytes a second: a size, with or without "/s" */
	RS_UNIT_SECTORS, /* 8 (of 512 bytes), or a size with a suffix: 4K */
	RS_UNIT_RATIO, /* 0.25, 25%, 300ppm, 4x */
};

/* False if @text is malformed, too large, or less than the least that the unit can hold. */
bool rs_quantity_parse(const char *text, enum rs_unit unit, u64 *value);

/*
 * What a number is multiplied by if @suffix follows it, or 0 if that is no name of @unit.
 * "KB" to "PB" are powers of 1000 if @decimal, as in rs_quantity_parse(), and else of 1024.
 */
u64 rs_quantity_scale(const char *suffix, enum rs_unit unit, bool decimal);

/* Whether @length characters of @word are one of @names, "a|b", in either case. */
bool rs_quantity_is_named(const char *names, const char *word, size_t length);

/* Writes the text that parses back to @value exactly, and returns @text. */
const char *rs_quantity_format(char text[RS_QUANTITY_SIZE], enum rs_unit unit, u64 value);

/* What a value in @unit looks like, to follow "expected " in an error. */
const char *rs_quantity_hint(enum rs_unit unit);

#endif
