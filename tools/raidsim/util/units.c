// SPDX-License-Identifier: GPL-2.0-or-later
#include "util/units.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <time.h>

/* Tables of these end with {}. */
struct unit {
	const char *names; /* separated by '|'; an empty one allows a bare number */
	long double factor;
};

static const struct unit no_units[] = { { "", 1 }, {} };

static const struct unit count_units[] = {
	{ "", 1 }, { "k", 1e3L }, { "m", 1e6L }, { "g", 1e9L }, {},
};

static const struct unit size_units[] = {
	{ "|b|byte|bytes", 1 },	    { "sector|sectors", SECTOR_BYTES },
	{ "k|kb|ki|kib", 0x1p10L }, { "m|mb|mi|mib", 0x1p20L },
	{ "g|gb|gi|gib", 0x1p30L }, { "t|tb|ti|tib", 0x1p40L },
	{ "p|pb|pi|pib", 0x1p50L }, {},
};

static const struct unit time_units[] = {
	{ "ns|nsec", 1 },
	{ "us|usec|\xc2\xb5s|\xce\xbcs", 1e3L },
	{ "ms|msec", 1e6L },
	{ "|s|sec|secs|second|seconds", 1e9L },
	{ "m|min|mins|minute|minutes", 60e9L },
	{ "h|hour|hours", 3600e9L },
	{ "d|day|days", 86400e9L },
	{},
};

static const struct unit rate_units[] = {
	{ "|/s|/sec|iops|hz", 1 },
	{ "k|k/s|kiops|/ms", 1e3L },
	{ "/min", 1.0L / 60 },
	{},
};

static const struct unit share_units[] = { { "", 1 }, { "%", 0.01L }, {} };

static bool is_one_of(const char *names, const char *word, size_t length)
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

/* A long double holds every 64-bit integer on the machines that we run on. */
static bool parse_scaled(const char *text, size_t length, const struct unit *units,
			 long double *value)
{
	const char *end = text + length;
	char *suffix;

	*value = strtold(text, &suffix);
	if (suffix == text || suffix > end || !isfinite(*value))
		return false;
	while (suffix < end && isspace((unsigned char)*suffix))
		suffix++;
	while (end > suffix && isspace((unsigned char)end[-1]))
		end--;

	for (; units->names; units++) {
		if (is_one_of(units->names, suffix, end - suffix)) {
			*value *= units->factor;
			return true;
		}
	}
	return false;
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

	if (!parse_scaled(text, strlen(text), count_units, &value) ||
	    fabsl(value - roundl(value)) > 1e-6L)
		return "is not a whole number";
	return round_to_u64(value, count);
}

const char *units_parse_real(const char *text, double *value)
{
	long double wide;

	if (!parse_scaled(text, strlen(text), no_units, &wide) || !isfinite((double)wide))
		return "is not a number";
	*value = strtod(text, NULL);
	return NULL;
}

const char *units_parse_size(const char *text, u64 *bytes)
{
	long double value;

	if (!parse_scaled(text, strlen(text), size_units, &value))
		return "is not a size such as 4096, 64K or 1.5M";
	return round_to_u64(value, bytes);
}

const char *units_parse_time(const char *text, u64 *ns)
{
	long double value;

	if (!parse_scaled(text, strlen(text), time_units, &value))
		return "is not a time such as 100us, 1.5ms, 30s or 2min";
	return round_to_u64(value, ns);
}

const char *units_parse_bandwidth(const char *text, u64 *bytes_per_s)
{
	const char *per = strchrnul(text, '/');
	long double value;

	if (!is_one_of("|/s|/sec", per, strlen(per)) ||
	    !parse_scaled(text, per - text, size_units, &value))
		return "is not a bandwidth such as 50M or 1.5GiB/s";
	return round_to_u64(value, bytes_per_s);
}

const char *units_parse_rate(const char *text, double *per_s)
{
	long double value;

	if (!parse_scaled(text, strlen(text), rate_units, &value) || !isfinite((double)value))
		return "is not a rate such as 200, 1.5k/s or 0.03/ms";
	if (value < 0)
		return "is negative";
	*per_s = (double)value;
	return NULL;
}

const char *units_parse_share(const char *text, double *share)
{
	long double value;

	if (!parse_scaled(text, strlen(text), share_units, &value) || value < 0 ||
	    (double)value > 1)
		return "is not a share such as 70% or 0.7";
	*share = (double)value;
	return NULL;
}

const char *units_parse_switch(const char *text, bool *on)
{
	if (is_one_of("on|yes|true|1", text, strlen(text)))
		*on = true;
	else if (is_one_of("off|no|false|0", text, strlen(text)))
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

u64 units_now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}
