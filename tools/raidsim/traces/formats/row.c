// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/formats/row.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "files/csv.h"
#include "traces/formats/request.h"
#include "util/units.h"

#define EXPONENT_MAX 40
#define PLAIN_DIGITS_MAX 19
#define QUOTED_FIELD_MAX 40

/* The number digits * 10^exponent. */
struct decimal {
	u64 digits;
	int exponent;
};

static bool is_blank(char c)
{
	return c == ' ' || c == '\t';
}

static bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static unsigned int split_at_blanks(char *line, char **fields)
{
	unsigned int count = 0;

	while (count < ROW_FIELDS_MAX) {
		while (is_blank(*line))
			line++;
		if (!*line)
			break;
		fields[count++] = line;
		while (*line && !is_blank(*line))
			line++;
		if (*line)
			*line++ = '\0';
	}
	return count;
}

/* A spreadsheet's "#N/A" or "#REF!" in a request's first cell is damage, and no comment. */
static bool is_comment(const struct row *row)
{
	const char *const first = row->fields[0];

	if (*first != '#')
		return false;
	return row->separator == ROW_BLANKS || is_digit(first[1]) ||
	       first[strspn(first, "#/0!?ABCDEFGHIJKLMNOPQRSTUVWXYZ")] ||
	       row_count_figures(row) < 2;
}

void row_split(struct row *row, char *line, char separator)
{
	unsigned int count;

	if (separator == ROW_BLANKS)
		count = split_at_blanks(line, row->fields);
	else
		count = csv_split(line, separator, row->fields, ROW_FIELDS_MAX);
	count = min_t(unsigned int, count, ROW_FIELDS_MAX);
	while (count && !*row->fields[count - 1])
		count--;
	row->count = count;
	row->separator = separator;
	if (count && is_comment(row))
		row->count = 0;
}

bool row_refuse(struct row *row, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(row->problem, sizeof(row->problem), format, args);
	va_end(args);
	return false;
}

bool row_refuse_field(struct row *row, unsigned int index, const char *name, const char *phrase)
{
	return row_refuse(row, "the %s '%.*s' %s", name, QUOTED_FIELD_MAX, row->fields[index],
			  phrase);
}

/* Digits beyond what 64 bits hold are dropped. */
static const char *scan_digits(const char *text, struct decimal *number, bool fraction)
{
	for (; is_digit(*text); text++) {
		if (number->digits <= (U64_MAX - 9) / 10) {
			number->digits = number->digits * 10 + (u64)(*text - '0');
			number->exponent -= fraction;
		} else {
			number->exponent += !fraction;
		}
	}
	return text;
}

static bool scan_exponent(const char *text, struct decimal *number)
{
	const int sign = *text == '-' ? -1 : 1;
	int exponent = 0;

	text += *text == '-' || *text == '+';
	if (!is_digit(*text))
		return false;
	for (; is_digit(*text) && exponent <= EXPONENT_MAX; text++)
		exponent = exponent * 10 + (*text - '0');
	number->exponent += sign * exponent;
	return !*text;
}

static bool scan_hex(const char *text, struct decimal *number)
{
	const size_t length = strspn(text, "0123456789abcdefABCDEF");

	number->digits = strtoull(text, NULL, 16);
	return length && length <= 16 && !text[length];
}

/* Spreadsheets write semicolons exactly where the comma is decimal. */
static bool scan_decimal(const char *text, char separator, struct decimal *number)
{
	*number = (struct decimal){};
	if (text[0] == '0' && text[1] == 'x')
		return scan_hex(text + 2, number);
	if (!is_digit(text[*text == '.']))
		return false;
	text = scan_digits(text, number, false);
	if (*text == '.' || (*text == ',' && separator == ';'))
		text = scan_digits(text + 1, number, true);
	if (*text == 'e' || *text == 'E')
		return scan_exponent(text + 1, number);
	return !*text;
}

/* Rounds down; false if the product does not fit. */
static bool multiply(struct decimal number, u64 unit, u64 *product)
{
	for (; number.exponent < 0 && unit % 10 == 0; number.exponent++)
		unit /= 10;
	for (; number.exponent < 0; number.exponent++)
		number.digits /= 10;
	for (; number.exponent > 0; number.exponent--) {
		if (__builtin_mul_overflow(number.digits, 10, &number.digits))
			return false;
	}
	return !__builtin_mul_overflow(number.digits, unit, product);
}

static bool read_decimal(struct row *row, unsigned int index, const char *name,
			 struct decimal *number)
{
	const char *const text = row->fields[index];

	if (scan_decimal(text, row->separator, number))
		return true;
	if (!*text)
		return row_refuse(row, "the %s is missing", name);
	return row_refuse_field(row, index, name,
				*text == '-' ? "is negative" : "is not a plain number");
}

/* What nearly every field is, and too short to overflow. */
static bool scan_plain(const char *text, u64 *value)
{
	unsigned int length = 0;
	u64 number = 0;

	for (; is_digit(text[length]); length++)
		number = number * 10 + (u64)(text[length] - '0');
	*value = number;
	return length && length <= PLAIN_DIGITS_MAX && !text[length];
}

bool row_whole(struct row *row, unsigned int index, const char *name, u64 *value)
{
	struct decimal number;

	if (scan_plain(row->fields[index], value))
		return true;
	if (!read_decimal(row, index, name, &number))
		return false;
	if (number.exponent == -3 && !strpbrk(row->fields[index], "eE"))
		return row_refuse_field(row, index, name, "has a fraction or a thousands point");
	for (; number.exponent < 0; number.exponent++, number.digits /= 10) {
		if (number.digits % 10)
			return row_refuse_field(row, index, name, "is not a whole number");
	}
	return multiply(number, 1, value) || row_refuse_field(row, index, name, "is too large");
}

bool row_bytes(struct row *row, unsigned int index, const char *name, u64 unit_bytes, u64 *bytes)
{
	u64 units = 0;

	if (!row_whole(row, index, name, &units))
		return false;
	if (__builtin_mul_overflow(units, unit_bytes, bytes) || *bytes > TRACE_END_MAX_BYTES)
		return row_refuse_field(row, index, name, "is too large");
	return true;
}

bool row_time(struct row *row, unsigned int index, u64 unit_ns, u64 *time_ns)
{
	struct decimal number;

	if (!read_decimal(row, index, "time", &number))
		return false;
	return multiply(number, unit_ns, time_ns) ||
	       row_refuse_field(row, index, "time", "is too large for its unit; see --time-unit");
}

bool row_date(struct row *row, unsigned int index, u64 *time_ns)
{
	const char *rest = strptime(row->fields[index], "%Y-%m-%d", &(struct tm){});
	struct decimal fraction = {};
	u64 fraction_ns = 0;
	struct tm date = {};
	s64 seconds;

	if (rest)
		rest = strptime(row->fields[index], *rest == 'T' ? "%FT%T" : "%F %T", &date);
	if (rest && (*rest == '.' || *rest == ','))
		rest = scan_digits(rest + 1, &fraction, true);
	if (rest && *rest)
		rest = strptime(rest, "%z", &date);
	seconds = -date.tm_gmtoff;
	seconds += timegm(&date);
	if (!rest || *rest || seconds < 0 || seconds > U32_MAX)
		return row_refuse_field(row, index, "time", "is not like 2024-05-01 12:00:00.25");
	multiply(fraction, NSEC_PER_SEC, &fraction_ns);
	*time_ns = seconds * NSEC_PER_SEC + fraction_ns;
	return true;
}

bool row_is_number(const struct row *row, unsigned int index)
{
	struct decimal number;

	return index < row->count && scan_decimal(row->fields[index], row->separator, &number);
}

unsigned int row_count_figures(const struct row *row)
{
	unsigned int figures = 0;

	for (unsigned int i = 0; i < row->count; i++)
		figures += is_digit(*row->fields[i]);
	return figures;
}

bool row_resembles_data(const struct row *row)
{
	unsigned int numbers = 0;

	for (unsigned int i = 0; i < row->count; i++)
		numbers += row_is_number(row, i);
	return numbers >= 3 || row_is_number(row, 0);
}
