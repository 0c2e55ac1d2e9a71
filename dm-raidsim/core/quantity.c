// SPDX-License-Identifier: GPL-2.0-or-later
#include "quantity.h"

#define MAX_DECIMALS 9

struct suffix {
	const char *text;
	u64 scale;
};

/* Each list ends with an empty entry. */
static const struct suffix count_suffixes[] = { { "", 1 }, {} };

static const struct suffix time_suffixes[] = {
	{ "ns", 1 },
	{ "us", RS_US },
	{ "ms", RS_MS },
	{ "s", RS_SECOND },
	{ "min", 60 * RS_SECOND },
	{ "h", 3600 * RS_SECOND },
	{},
};

static const struct suffix size_suffixes[] = {
	{ "", 1 },
	{ "B", 1 },
	{ "K", BIT_ULL(10) },
	{ "M", BIT_ULL(20) },
	{ "G", BIT_ULL(30) },
	{ "T", BIT_ULL(40) },
	{ "KiB", BIT_ULL(10) },
	{ "MiB", BIT_ULL(20) },
	{ "GiB", BIT_ULL(30) },
	{ "TiB", BIT_ULL(40) },
	{ "KB", 1000ULL },
	{ "MB", 1000000ULL },
	{ "GB", 1000000000ULL },
	{ "TB", 1000000000000ULL },
	{},
};

static const struct suffix ratio_suffixes[] = {
	{ "", RS_RATIO_ONE },
	{ "x", RS_RATIO_ONE },
	{ "%", RS_PERCENT },
	{ "ppm", RS_RATIO_ONE / 1000000 },
	{},
};

static const struct {
	const struct suffix *suffixes;
	const char *hint;
} units[] = {
	[RS_UNIT_COUNT] = { count_suffixes, "a whole number" },
	[RS_UNIT_NS] = { time_suffixes, "a time such as 250us, 1.5ms or 2s" },
	[RS_UNIT_BYTES] = { size_suffixes, "a size such as 4096, 64K or 55MB" },
	[RS_UNIT_SECTORS] = { size_suffixes, "512-byte sectors, or a size such as 64K" },
	[RS_UNIT_RATIO] = { ratio_suffixes, "a ratio such as 0.25, 25% or 4x" },
};

/* Appends the digits at *@text to *@number.  Returns their count, or -1 on overflow. */
static int take_digits(const char **text, u64 *number)
{
	int count = 0;

	for (; **text >= '0' && **text <= '9'; ++*text, count++)
		if (__builtin_mul_overflow(*number, 10ULL, number) ||
		    __builtin_add_overflow(*number, (u64)(**text - '0'), number))
			return -1;
	return count;
}

/* @number * @scale / 10^@decimals, if that is a whole number that fits. */
static bool scale_exactly(u64 number, int decimals, u64 scale, u64 *value)
{
	for (; decimals > 0; decimals--) {
		static const u32 factors_of_ten[] = { 2, 5 };

		for (size_t i = 0; i < ARRAY_SIZE(factors_of_ten); i++) {
			u32 factor = factors_of_ten[i];

			if (div_u64(scale, factor) * factor == scale)
				scale = div_u64(scale, factor);
			else if (div_u64(number, factor) * factor == number)
				number = div_u64(number, factor);
			else
				return false;
		}
	}
	return !__builtin_mul_overflow(number, scale, value);
}

bool rs_quantity_parse(const char *text, enum rs_unit unit, u64 *value)
{
	const struct suffix *suffix = units[unit].suffixes;
	int decimals = 0;
	u64 number = 0;

	if (take_digits(&text, &number) <= 0)
		return false;
	if (*text == '.') {
		text++;
		decimals = take_digits(&text, &number);
		if (decimals <= 0)
			return false;
	}
	if (*text == ' ' && text[1])
		text++;
	if (!number && !*text) {
		*value = 0;
		return true;
	}

	while (suffix->text && strcasecmp(suffix->text, text) != 0)
		suffix++;
	if (!suffix->text || !scale_exactly(number, decimals, suffix->scale, &number))
		return false;
	if (unit == RS_UNIT_SECTORS && *text) {
		if (number & 511)
			return false;
		number >>= 9;
	}
	*value = number;
	return true;
}

static void format_decimal(char *text, u64 value, u32 scale, const char *suffix)
{
	char decimals[MAX_DECIMALS + 2] = "";
	size_t length = 0;
	u32 rest;
	u64 whole = div_u64_rem(value, scale, &rest);

	if (rest)
		decimals[length++] = '.';
	while (rest) {
		scale /= 10;
		decimals[length++] = (char)('0' + rest / scale);
		rest %= scale;
	}
	if (snprintf(text, RS_QUANTITY_SIZE, "%llu%s%s", whole, decimals, suffix) < 0)
		text[0] = '\0';
}

const char *rs_quantity_format(char text[RS_QUANTITY_SIZE], enum rs_unit unit, u64 value)
{
	if (unit == RS_UNIT_NS && value >= RS_SECOND)
		format_decimal(text, value, RS_SECOND, "s");
	else if (unit == RS_UNIT_NS && value >= RS_MS)
		format_decimal(text, value, RS_MS, "ms");
	else if (unit == RS_UNIT_NS && value)
		format_decimal(text, value, RS_US, "us");
	else if (unit == RS_UNIT_RATIO && value > RS_RATIO_ONE)
		format_decimal(text, value, RS_RATIO_ONE, "x");
	else if (unit == RS_UNIT_RATIO)
		format_decimal(text, value, RS_PERCENT, "%");
	else
		format_decimal(text, value, 1, "");
	return text;
}

const char *rs_quantity_hint(enum rs_unit unit)
{
	return units[unit].hint;
}
