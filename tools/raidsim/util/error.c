// SPDX-License-Identifier: GPL-2.0-or-later
#include "util/error.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "util/utf8.h"

/* Messages allocate nothing, since one of them says that memory has run out. */
#define MESSAGE_MAX 16384

static const char *verb_name;
static bool be_quiet;
static _Atomic bool interrupted, line_shown;

void error_set_verb(const char *name)
{
	verb_name = name;
}

void error_set_quiet(bool quiet)
{
	be_quiet = quiet;
}

bool error_is_quiet(void)
{
	return be_quiet;
}

void error_set_interrupted(bool pending)
{
	interrupted = pending;
}

void error_begin_status_line(void)
{
	line_shown = true;
	fputc('\r', stderr);
}

void error_erase_status_line(void)
{
	static const char erase[] = "\r\033[K";

	if (line_shown)
		line_shown = write(STDERR_FILENO, erase, sizeof(erase) - 1) < 0;
}

/* A message quotes files, whose text must not steer the terminal. */
static void put_message(const char *file, u64 line, const char *fmt, va_list args)
{
	char text[MESSAGE_MAX];

	error_erase_status_line();
	fputs("raidsim: ", stderr);
	if (file) {
		snprintf(text, sizeof(text), line ? "%s:%llu: " : "%s: ", file, line);
		fputs(utf8_make_printable(text, ""), stderr);
	}
	vsnprintf(text, sizeof(text), fmt, args);
	fputs(utf8_make_printable(text, "\t\n"), stderr);
}

int error_vat(const char *file, u64 line, const char *fmt, va_list args)
{
	put_message(file, line, fmt, args);
	fputc('\n', stderr);
	return ERROR_FAILURE;
}

int error_at(const char *file, u64 line, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	error_vat(file, line, fmt, args);
	va_end(args);
	return ERROR_FAILURE;
}

int error_report(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	error_vat(NULL, 0, fmt, args);
	va_end(args);
	return ERROR_FAILURE;
}

int error_errno(const char *fmt, ...)
{
	const int cause = errno;
	va_list args;

	/* The signal is the news then, not the call that it cut short. */
	if ((cause == EINTR || cause == EPIPE) && interrupted)
		return ERROR_FAILURE;

	va_start(args, fmt);
	put_message(NULL, 0, fmt, args);
	va_end(args);
	fprintf(stderr, ": %s\n", strerror(cause));
	return ERROR_FAILURE;
}

int error_usage(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	error_vat(NULL, 0, fmt, args);
	va_end(args);
	if (verb_name)
		fprintf(stderr, "Try 'raidsim %s --help'.\n", verb_name);
	else
		fputs("Try 'raidsim --help'.\n", stderr);
	return ERROR_USAGE;
}

void error_warn(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	error_vat("warning", 0, fmt, args);
	va_end(args);
}

void error_note(const char *fmt, ...)
{
	va_list args;

	if (be_quiet)
		return;
	va_start(args, fmt);
	error_vat(NULL, 0, fmt, args);
	va_end(args);
}
