/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Whoever finds an error reports it, once, and returns a negative number that
 * its callers pass up in silence.  The number that reaches main() is the exit
 * status, negated:
 *
 *	return error_report("%s holds %s; use --force to overwrite it", path, what);
 */
#ifndef RAIDSIM_UTIL_ERROR_H
#define RAIDSIM_UTIL_ERROR_H

#include <stdarg.h>

#include "core/types.h"

#ifndef __printf
#define __printf(fmt, first) __attribute__((format(printf, fmt, first)))
#endif

enum {
	ERROR_FAILURE = -1,
	ERROR_USAGE = -2,
};

/* Prints "raidsim: MESSAGE" and returns ERROR_FAILURE. */
__printf(1, 2) int error_report(const char *fmt, ...);
/* The same, with ": " and errno's text appended. */
__printf(1, 2) int error_errno(const char *fmt, ...);
/* Prints "raidsim: FILE:LINE: MESSAGE", without the line if it is 0. */
__printf(3, 4) int error_at(const char *file, u64 line, const char *fmt, ...);
__printf(3, 0) int error_vat(const char *file, u64 line, const char *fmt, va_list args);
/* Also points to the verb's --help, and returns ERROR_USAGE. */
__printf(1, 2) int error_usage(const char *fmt, ...);

__printf(1, 2) void error_warn(const char *fmt, ...);
/* News for a person, on standard error.  --quiet drops it. */
__printf(1, 2) void error_note(const char *fmt, ...);

void error_set_verb(const char *name);
void error_set_quiet(bool quiet);
bool error_is_quiet(void);
/* While a signal is pending, error_errno() keeps quiet about the calls that it cuts short. */
void error_set_interrupted(bool pending);

/* A line of the terminal that the next message replaces.  Erasing is safe in a signal handler. */
void error_begin_status_line(void);
void error_erase_status_line(void);

#endif
