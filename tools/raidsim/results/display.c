// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/display.h"

#include <math.h>

#include "util/alloc.h"
#include "util/units.h"

/* Decimals are shown until the smallest number has the first, or the largest the second. */
#define DIGITS_WANTED 3
#define DIGITS_MAX 6

static bool ends_in(const char *key, const char *unit)
{
	const size_t key_length = strlen(key), unit_length = strlen(unit);
	const char *tail;

	if (key_length < unit_length)
		return false;
	tail = key + key_length - unit_length;
	return !strcmp(tail, unit) && (tail == key || tail[-1] == '_');
}

const char *display_unit(const char *key)
{
	static const char *const units[][2] = {
		{ "mib_s", "MiB/s" }, { "kib_s", "KiB/s" }, { "mb_s", "MB/s" }, { "per_s", "/s" },
		{ "per_ms", "/ms" },  { "s", "s" },	    { "ms", "ms" },	{ "us", "µs" },
		{ "ns", "ns" },	      { "ms2", "ms²" },	    { "pct", "%" },	{ "percent", "%" },
		{ "kib", "KiB" },     { "mib", "MiB" },	    { "gib", "GiB" },	{ "rpm", "rpm" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(units); i++)
		if (ends_in(key, units[i][0]))
			return units[i][1];
	return "";
}

const char *display_field_unit(const struct result_field *field)
{
	if (ends_in(field->key, "iops") && !strcasestr(field->label, "IOPS") &&
	    !strstr(field->label, "a second"))
		return "IOPS";
	return display_unit(field->key);
}

static int decimals_for(double number, int digits)
{
	if (!isfinite(number) || number == 0)
		return DIGITS_MAX;
	return (int)fmin(fmax(digits - 1 - floor(log10(fabs(number))), 0), DIGITS_MAX);
}

static int decimals_wanted(const char *key, double number, int digits)
{
	if (!isfinite(number) || number == floor(number))
		return 0;
	/* No share or error here is known to better than a tenth of a point. */
	if (ends_in(key, "pct"))
		return fabs(number) < 0.1 ? 2 : 1;
	return decimals_for(number, digits);
}

char *display_cell(const struct display_column *column, const struct result_value *value)
{
	const double number = value->number;

	if (value->text)
		return alloc_string(value->text);
	if (!isfinite(number))
		return alloc_string("-");
	if (fabs(number) >= 1e18)
		return alloc_printf("%.4g", number);
	if (ends_in(column->key, "bytes") && number >= 0)
		return alloc_string(units_size((u64)number).text);
	return alloc_printf("%.*f", column->decimals, number);
}

static char *display_value(const char *key, const struct result_value *value, int digits)
{
	const struct display_column column = {
		.key = key,
		.decimals = decimals_wanted(key, value->number, digits),
	};

	return display_cell(&column, value);
}

char *display_field(const struct result_field *field)
{
	return display_value(field->key, &field->value, DIGITS_WANTED + 1);
}

char *display_rounded(const char *key, const struct result_value *value)
{
	if (!value->text && ends_in(key, "bytes") && value->number >= 1024 &&
	    value->number < 1e18) {
		const double unit = exp2(10 * floor(log2(value->number) / 10));
		const double step =
			unit / pow(10, decimals_for(value->number / unit, DIGITS_WANTED));

		return alloc_string(units_size(llround(round(value->number / step) * step)).text);
	}
	return display_value(key, value, DIGITS_WANTED);
}

struct display_column *display_columns(const struct result_table *table)
{
	struct display_column *columns = alloc_zeroed(table->columns.count, sizeof(*columns));

	for (size_t i = 0; i < table->columns.count; i++) {
		int wanted = 0, room = DIGITS_MAX - 1;

		columns[i].key = table->columns.items[i].key;
		for (size_t row = 0; row < result_table_rows(table); row++) {
			const struct result_value *cell = result_table_cell(table, row, i);

			if (cell->text)
				columns[i].text = true;
			wanted = max(wanted,
				     decimals_wanted(columns[i].key, cell->number, DIGITS_WANTED));
			room = min(room, decimals_for(cell->number, DIGITS_MAX - 1));
		}
		columns[i].decimals = min(wanted, room);
	}
	return columns;
}
