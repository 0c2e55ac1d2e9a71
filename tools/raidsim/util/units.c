// SPDX-License-Identifier: GPL-2.0-or-later
#include "util/units.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "core/quantity.h"
#include "util/error.h"

/* A number, and what follows it. */
struct quantity {
	/* It holds every 64-bit integer on the machines that we run on. */
	long double number;
	int number_length;
	char suffix[RS_QUANTITY_SIZE];
};

static bool split(const char *text, struct quantity *quantity)
{
	size_t length;
	char *suffix;

	quantity->number = strtold(text, &suffix);
	quantity->number_length = (int)(suffix - text);
	while (isspace((u8)*suffix))
		suffix++;
	for (length = strlen(suffix); length && isspace((u8)suffix[length - 1]);)
		length--;
	if (!quantity->number_length || !isfinite(quantity->number) ||
	    length >= sizeof(quantity->suffix))
		return false;
	memcpy(quantity->suffix, suffix, length);
	quantity->suffix[length] = '\0';
	return true;
}

static bool is_one_of(const char *names, const char *word)
{
	return rs_quantity_is_named(names, word, strlen(word));
}

static bool parse_scaled(const char *text, enum rs_unit unit, long double *value)
{
	struct quantity quantity;
	u64 scale;

	if (!split(text, &quantity))
		return false;
	if (unit == RS_UNIT_NS && !*quantity.suffix)
		scale = NSEC_PER_SEC;
	else
		scale = rs_quantity_scale(quantity.suffix, unit, false);
	*value = quantity.number * scale;
	return scale;
}

void units_warn_if_ambiguous(const char *text, u64 bytes)
{
	static bool warned;
	struct quantity size;
	u64 decimal;

	if (warned || !split(text, &size) || !bytes)
		return;
	decimal = rs_quantity_scale(size.suffix, RS_UNIT_BANDWIDTH, true);
	if (decimal == rs_quantity_scale(size.suffix, RS_UNIT_BANDWIDTH, false))
		return;
	warned = true;
	error_warn("'%s' is %llu bytes here; %cB is a power of 1000 in faults and disk profiles, "
		   "and of 1024 elsewhere.  Write %.*s%ciB or %.0LfB to be plain",
		   text, bytes, toupper(*size.suffix), size.number_length, text,
		   toupper(*size.suffix), size.number * decimal);
}

static const char *round_to_u64(long double value, u64 *result)
{
	if (value < 0)
		return "is negative";
	if (roundl(value) >= 0x1p64L)
		return "is too large";
	*result = (u64)roundl(value);
	return NULL;
}

const char *units_parse_count(const char *text, u64 *count)
{
	long double value;

	if (!parse_scaled(text, RS_UNIT_NUMBER, &value) || fabsl(value - roundl(value)) > 1e-6L)
		return "is not a whole number";
	return round_to_u64(value, count);
}

const char *units_parse_real(const char *text, double *value)
{
	long double wide;

	if (!parse_scaled(text, RS_UNIT_COUNT, &wide) || !isfinite((double)wide))
		return "is not a number";
	*value = strtod(text, NULL);
	return NULL;
}

static const char *round_size(const char *text, long double value, u64 *bytes)
{
	const char *problem = round_to_u64(value, bytes);

	if (!problem)
		units_warn_if_ambiguous(text, *bytes);
	return problem;
}

const char *units_parse_size(const char *text, u64 *bytes)
{
	long double value;

	if (!parse_scaled(text, RS_UNIT_BYTES, &value))
		return "is not a size such as 4096, 64K or 1.5M";
	return round_size(text, value, bytes);
}

const char *units_parse_time(const char *text, u64 *ns)
{
	long double value;

	if (!parse_scaled(text, RS_UNIT_NS, &value))
		return "is not a time such as 100us, 1.5ms, 30s or 2min";
	return round_to_u64(value, ns);
}

const char *units_parse_bandwidth(const char *text, u64 *bytes_per_s)
{
	long double value;

	if (!parse_scaled(text, RS_UNIT_BANDWIDTH, &value))
		return "is not a bandwidth such as 50M or 1.5GiB/s";
	return round_size(text, value, bytes_per_s);
}

const char *units_parse_rate(const char *text, double *per_s)
{
	static const char malformed[] = "is not a rate such as 200, 1.5k/s or 0.03/ms";
	struct quantity rate;

	if (!split(text, &rate))
		return malformed;
	if (is_one_of("k|k/s|kiops|/ms", rate.suffix))
		rate.number *= 1000;
	else if (is_one_of("/min", rate.suffix))
		rate.number /= 60;
	else if (!is_one_of("|/s|/sec|iops|hz", rate.suffix))
		return malformed;
	if (!isfinite((double)rate.number))
		return malformed;
	if (rate.number < 0)
		return "is negative";
	*per_s = (double)rate.number;
	return NULL;
}

const char *units_parse_share(const char *text, double *share)
{
	long double ppb;

	if (!parse_scaled(text, RS_UNIT_RATIO, &ppb) || ppb < 0 || (double)ppb > RS_RATIO_ONE)
		return "is not a share such as 70% or 0.7";
	*share = (double)(ppb / RS_RATIO_ONE);
	return NULL;
}

const char *units_parse_switch(const char *text, bool *on)
{
	if (is_one_of("on|yes|true|1", text))
		*on = true;
	else if (is_one_of("off|no|false|0", text))
		*on = false;
	else
		return "is neither on nor off";
	return NULL;
}

struct units_text units_size(u64 bytes)
{
	static const char *const names[] = { "B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB" };
	double value = (double)bytes;
	struct units_text result;
	unsigned int i;

	for (i = 0; value >= 1024; i++)
		value /= 1024;
	snprintf(result.text, sizeof(result.text), "%.4g %s", value, names[i]);
	return result;
}

struct units_text units_time(u64 ns)
{
	static const char *const names[] = { "ns", "us", "ms", "s" };
	const u64 seconds = ns / NSEC_PER_SEC;
	double value = (double)ns;
	struct units_text result;
	unsigned int i;

	if (seconds >= 3600) {
		snprintf(result.text, sizeof(result.text), "%llu h %llu min", seconds / 3600,
			 seconds / 60 % 60);
	} else if (seconds >= 60) {
		snprintf(result.text, sizeof(result.text), "%llu min %llu s", seconds / 60,
			 seconds % 60);
	} else {
		for (i = 0; value >= 999.5; i++)
			value /= 1000;
		snprintf(result.text, sizeof(result.text), "%.3g %s", value, names[i]);
	}
	return result;
}

struct units_text units_date(u64 time_s)
{
	const time_t seconds = (time_t)time_s;
	struct units_text result = { "?" };
	struct tm local;

	if (localtime_r(&seconds, &local))
		strftime(result.text, sizeof(result.text), "%F %T", &local);
	return result;
}

u64 units_now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}
