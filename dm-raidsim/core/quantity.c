// SPDX-License-Identifier: GPL-2.0-or-later
#include "quantity.h"

#define MAX_DECIMALS 9
#define MAX_EXPONENT 99
#define SECTOR_SIZE_BYTES 512

struct suffix {
	const char *names; /* separated by '|'; an empty one allows a bare number */
	u64 scale;
};

/* The number digits * 10^exponent. */
struct decimal {
	u64 digits;
	int exponent;
	bool has_point;
};

/* Each list ends with an empty entry. */
static const struct suffix count_suffixes[] = { { "", 1 }, {} };

static const struct suffix number_suffixes[] = {
	{ "", 1 }, { "k", 1000 }, { "m", 1000000 }, { "g", 1000000000 }, {},
};

static const struct suffix time_suffixes[] = {
	{ "ns|nsec", 1 },
	{ "us|usec|\xc2\xb5s|\xce\xbcs", RS_US },
	{ "ms|msec", RS_MS },
	{ "s|sec|secs|second|seconds", RS_SECOND },
	{ "m|min|mins|minute|minutes", 60 * RS_SECOND },
	{ "h|hour|hours", 3600 * RS_SECOND },
	{ "d|day|days", 86400 * RS_SECOND },
	{},
};

static const struct suffix size_suffixes[] = {
	{ "|b|byte|bytes", 1 },		{ "sector|sectors", SECTOR_SIZE_BYTES },
	{ "k|kb|ki|kib", BIT_ULL(10) }, { "m|mb|mi|mib", BIT_ULL(20) },
	{ "g|gb|gi|gib", BIT_ULL(30) }, { "t|tb|ti|tib", BIT_ULL(40) },
	{ "p|pb|pi|pib", BIT_ULL(50) }, {},
};

/* The other meaning of these names. */
static const struct suffix decimal_size_suffixes[] = {
	{ "kb", 1000ULL },	    { "mb", 1000000ULL },	   { "gb", 1000000000ULL },
	{ "tb", 1000000000000ULL }, { "pb", 1000000000000000ULL }, {},
};

static const struct suffix ratio_suffixes[] = {
	{ "|x", RS_RATIO_ONE },
	{ "%", RS_PERCENT },
	{ "ppm", RS_RATIO_ONE / 1000000 },
	{},
};

static const struct {
	const struct suffix *suffixes;
	const char *hint;
} units[] = {
	[RS_UNIT_COUNT] = { count_suffixes, "a whole number" },
	[RS_UNIT_NUMBER] = { number_suffixes, "a whole number" },
	[RS_UNIT_NS] = { time_suffixes, "a time such as 250us, 1.5ms or 2s" },
	[RS_UNIT_BYTES] = { size_suffixes, "a size such as 4096, 64K or 1.5GiB" },
	[RS_UNIT_BANDWIDTH] = { size_suffixes, "a bandwidth such as 50M or 1.5GiB/s" },
	[RS_UNIT_SECTORS] = { size_suffixes, "512-byte sectors, or a size such as 64K" },
	[RS_UNIT_RATIO] = { ratio_suffixes, "a ratio such as 0.25, 25% or 4x" },
};

bool rs_quantity_is_named(const char *names, const char *word, size_t length)
{
	for (;;) {
		const size_t name_length = strcspn(names, "|");

		if (name_length == length && !strncasecmp(names, word, length))
			return true;
		if (!names[name_length])
			return false;
		names += name_length + 1;
	}
}

static u64 find_scale(const struct suffix *known, const char *word, size_t length)
{
	while (known->names && !rs_quantity_is_named(known->names, word, length))
		known++;
	return known->scale;
}

u64 rs_quantity_scale(const char *suffix, enum rs_unit unit, bool decimal)
{
	size_t length = strlen(suffix);
	u64 scale = 0;

	if (unit == RS_UNIT_BANDWIDTH) {
		const size_t per = strcspn(suffix, "/");

		if (!rs_quantity_is_named("|/s|/sec", suffix + per, length - per))
			return 0;
		for (length = per; length && suffix[length - 1] == ' ';)
			length--;
	}
	if (decimal && units[unit].suffixes == size_suffixes)
		scale = find_scale(decimal_size_suffixes, suffix, length);
	return scale ?: find_scale(units[unit].suffixes, suffix, length);
}

/* 16 for what is no digit. */
static u32 digit_value(char c)
{
	if (c >= '0' && c <= '9')
		return c - '0';
	c |= 'a' - 'A';
	return c >= 'a' && c <= 'f' ? c - 'a' + 10 : 16;
}

/* Appends the digits at *@text to *@number.  Returns their count, or -1 on overflow. */
static int take_digits(const char **text, u64 base, u64 *number)
{
	int count = 0;

	for (; digit_value(**text) < base; ++*text, count++)
		if (__builtin_mul_overflow(*number, base, number) ||
		    __builtin_add_overflow(*number, (u64)digit_value(**text), number))
			return -1;
	return count;
}

static bool take_exponent(const char **text, struct decimal *number)
{
	const bool negative = (*text)[1] == '-';
	u64 exponent = 0;

	*text += 1 + (negative || (*text)[1] == '+');
	if (take_digits(text, 10, &exponent) <= 0 || exponent > MAX_EXPONENT)
		return false;
	number->exponent += negative ? -(int)exponent : (int)exponent;
	return true;
}

/* 12, 1.5, .5, 1e6 or 0x1000. */
static bool take_number(const char **text, struct decimal *number)
{
	int whole, decimals = 0;

	*text += **text == '+';
	if (!strncasecmp(*text, "0x", 2) && digit_value((*text)[2]) < 16) {
		*text += 2;
		return take_digits(text, 16, &number->digits) > 0;
	}
	whole = take_digits(text, 10, &number->digits);
	number->has_point = whole >= 0 && **text == '.';
	if (number->has_point) {
		++*text;
		decimals = take_digits(text, 10, &number->digits);
	}
	if (whole < 0 || decimals < 0 || !(whole + decimals))
		return false;
	number->exponent = -decimals;
	return (**text != 'e' && **text != 'E') || take_exponent(text, number);
}

/* Rounds to the nearest, unless the product must be @whole.  One between 0 and 1 is refused. */
static bool multiply(struct decimal number, u64 scale, bool whole, u64 *value)
{
	u64 divisor = 1, integer, fraction, halves;

	for (; number.exponent > 0; number.exponent--)
		if (__builtin_mul_overflow(number.digits, 10ULL, &number.digits))
			return false;
	for (; number.exponent < 0; number.exponent++) {
		if (div_u64(scale, 10) * 10 == scale)
			scale = div_u64(scale, 10);
		else if (__builtin_mul_overflow(divisor, 10ULL, &divisor))
			return false;
	}
	integer = div64_u64(number.digits, divisor);
	fraction = number.digits - integer * divisor;
	halves = mul_u64_u64_div_u64(fraction, 2 * scale, divisor);
	if (fraction && (whole || (!integer && halves < 2)))
		return false;
	return !__builtin_mul_overflow(integer, scale, value) &&
	       !__builtin_add_overflow(*value, (halves + 1) >> 1, value);
}

/* Nobody who counts sectors means 4000 bytes by "4KB".  "73.5GB" is rounded down. */
static bool to_sectors(struct decimal number, const char *suffix, u64 *value)
{
	if (*value % SECTOR_SIZE_BYTES && !number.has_point &&
	    (!multiply(number, rs_quantity_scale(suffix, RS_UNIT_SECTORS, false), false, value) ||
	     *value % SECTOR_SIZE_BYTES))
		return false;
	*value /= SECTOR_SIZE_BYTES;
	return *value;
}

bool rs_quantity_parse(const char *text, enum rs_unit unit, u64 *value)
{
	struct decimal number = {};
	const char *suffix = text;
	u64 scale, product;
	bool whole;

	if (!take_number(&suffix, &number))
		return false;
	if (*suffix == ' ' && suffix[1])
		suffix++;
	scale = rs_quantity_scale(suffix, unit, true);
	if (!number.digits && (scale || !*suffix)) {
		*value = 0;
		return true;
	}

	whole = unit == RS_UNIT_COUNT || unit == RS_UNIT_NUMBER ||
		(unit == RS_UNIT_SECTORS && !*suffix);
	if (!scale || !multiply(number, scale, whole, &product))
		return false;
	if (unit == RS_UNIT_SECTORS && *suffix && !to_sectors(number, suffix, &product))
		return false;
	*value = product;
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
