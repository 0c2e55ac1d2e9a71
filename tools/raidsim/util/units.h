/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Quantities as people type them, in the units of core/quantity.h.  A parser
 * reports no error: it returns NULL, or what is wrong with the text as a phrase
 * to follow it ("is not a size such as 64K or 1.5M").
 */
#ifndef RAIDSIM_UTIL_UNITS_H
#define RAIDSIM_UTIL_UNITS_H

#include "core/types.h"

#define SECTOR_BYTES 512
#define KIB 1024ULL
#define MIB (1024 * KIB)
#define GIB (1024 * MIB)
#define NSEC_PER_USEC 1000ULL
#define NSEC_PER_MSEC 1000000ULL
#define NSEC_PER_SEC 1000000000ULL

/* 12, 1e6, 10k, 2M: the suffixes are powers of 1000. */
const char *units_parse_count(const char *text, u64 *count);
/* Any finite decimal number. */
const char *units_parse_real(const char *text, double *value);
/* 4096, 64K, 64kB, 64KiB, 1.5M: as in fio and mdadm, every suffix is a power of 1024. */
const char *units_parse_size(const char *text, u64 *bytes);
/* 250ns, 100us, 1.5ms, 30s, 2min, 1h.  A bare number is seconds. */
const char *units_parse_time(const char *text, u64 *ns);
/* A size, with or without "/s". */
const char *units_parse_bandwidth(const char *text, u64 *bytes_per_s);
/* 200, 200/s, 0.03/ms, 1.5k/s, 200iops. */
const char *units_parse_rate(const char *text, double *per_s);
/* 70% or 0.7, from 0 to 1. */
const char *units_parse_share(const char *text, double *share);
/* on, off, yes, no, true, false, 1, 0. */
const char *units_parse_switch(const char *text, bool *on);

/* Warns, once in a run, if the size @text has two meanings.  It was taken for @bytes. */
void units_warn_if_ambiguous(const char *text, u64 bytes);

/* Returned by value, for use as an argument: printf("%s", units_size(n).text). */
struct units_text {
	char text[32];
};

struct units_text units_size(u64 bytes); /* "1.5 MiB" */
struct units_text units_time(u64 ns); /* "15.3 ms", "2 min 5 s" */
struct units_text units_date(u64 time_s); /* "2026-01-31 23:59:59", in local time */

/* NAN, which a result shows as absent, where there is no whole. */
static inline double units_ratio(double part, u64 whole)
{
	return whole ? part / (double)whole : __builtin_nan("");
}

static inline double units_mean_ms(u64 total_ns, u64 count)
{
	return units_ratio((double)total_ns, count) / NSEC_PER_MSEC;
}

/* The monotonic clock. */
u64 units_now_ns(void);

#endif
