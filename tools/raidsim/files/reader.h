/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The one way in for users' files.  It takes a path or "-", unpacks it, and
 * gives out either raw bytes or lines.  Lines come as UTF-8 whatever byte-order
 * mark, UTF-16 or line ends the file has, and cost no allocation.
 */
#ifndef RAIDSIM_FILES_READER_H
#define RAIDSIM_FILES_READER_H

#include <sys/types.h>

#include "util/error.h"

#define READER_LINE_MAX 65536
#define READER_PEEK_MAX READER_LINE_MAX

struct reader;

/* NULL after reporting why. */
struct reader *reader_open(const char *path);
/* Reads a copy of @bytes as if they were a file called @name. */
struct reader *reader_open_memory(const char *name, const void *bytes, size_t size);
void reader_close(struct reader *reader);
/* Lifts the limit of 16 MiB, for a caller that bounds its own memory. */
void reader_allow_any_size(struct reader *reader);

/*
 * Returns 1 and the next line, 0 at the end, or an error.  The line has no line
 * end, may be changed in place and lasts until the next call.  @length may be NULL.
 */
int reader_line(struct reader *reader, char **line, size_t *length);
/* Has the next reader_line() give the last line again. */
void reader_unread_line(struct reader *reader);

/*
 * Points at the next @size bytes and returns their number: fewer only at the end,
 * or an error.  reader_take() also consumes them.  They are not aligned, and are
 * raw until reader_decode() or the first reader_line().
 */
ssize_t reader_peek(struct reader *reader, size_t size, const void **bytes);
ssize_t reader_take(struct reader *reader, size_t size, const void **bytes);
/* Declares the file to be text, so that a peek sees UTF-8 with no byte-order mark. */
int reader_decode(struct reader *reader);

/* The path, or "standard input". */
const char *reader_name(const struct reader *reader);
u64 reader_line_number(const struct reader *reader);
bool reader_is_packed(const struct reader *reader);
/* error_at() the last line read. */
__printf(2, 3) int reader_error(const struct reader *reader, const char *fmt, ...);

#endif
