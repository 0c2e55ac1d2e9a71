// SPDX-License-Identifier: GPL-2.0-or-later
#include "files/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "files/unpack.h"
#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/units.h"

#define CHUNK_BYTES 65536
/* A kept line and a peek, or a line's start; then a chunk, which decoding can swell by half. */
#define BUFFER_BYTES (READER_LINE_MAX + READER_PEEK_MAX + 2 * CHUNK_BYTES + 16)
#define SNIFF_BYTES 8
/* For the files that are kept in memory as they are read. */
#define SMALL_FILE_MAX_BYTES (16 * MIB)

struct reader {
	struct unpacker *file;
	u64 bytes, max_bytes;
	u64 line_number;
	bool at_end, is_text;

	/* Unconsumed input is [next, end), and *end is NUL to stop a scan. */
	char *buffer, *next, *end;

	char *line; /* the last one given out, or NULL if it is gone */
	size_t line_length;
	bool line_unread;

	/* For UTF-16 and UTF-32: what has been read but not yet decoded. */
	const char *encoding;
	iconv_t decoder;
	char *wide;
	size_t wide_bytes;
};

static struct reader *reader_from_fd(const char *name, int fd)
{
	struct unpacker *const file = unpack_open(name, fd);
	struct reader *reader;

	if (!file)
		return NULL;
	reader = alloc_zeroed(1, sizeof(*reader));
	reader->file = file;
	reader->max_bytes = SMALL_FILE_MAX_BYTES;
	reader->buffer = alloc_zeroed(BUFFER_BYTES, 1);
	reader->next = reader->buffer;
	reader->end = reader->buffer;
	return reader;
}

struct reader *reader_open(const char *path)
{
	const bool is_stdin = !strcmp(path, "-");
	const int fd = is_stdin ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) :
				  open(path, O_RDONLY | O_CLOEXEC);
	const char *name = is_stdin ? "standard input" : path;

	if (fd < 0) {
		error_errno("cannot open %s", name);
		return NULL;
	}
	return reader_from_fd(name, fd);
}

struct reader *reader_open_memory(const char *name, const void *bytes, size_t size)
{
	const int fd = memfd_create("raidsim-input", MFD_CLOEXEC);

	if (fd >= 0 && pwrite(fd, bytes, size, 0) == (ssize_t)size)
		return reader_from_fd(name, fd);
	error_errno("cannot hold %s in memory", name);
	if (fd >= 0)
		close(fd);
	return NULL;
}

void reader_close(struct reader *reader)
{
	if (!reader)
		return;
	if (reader->wide)
		iconv_close(reader->decoder);
	unpack_close(reader->file);
	free(reader->wide);
	free(reader->buffer);
	free(reader);
}

void reader_allow_any_size(struct reader *reader)
{
	reader->max_bytes = U64_MAX;
}

static int read_raw(struct reader *reader, char *into, size_t size)
{
	const ssize_t got = unpack_read(reader->file, into, size);

	reader->bytes += max_t(ssize_t, got, 0);
	if (reader->bytes <= reader->max_bytes)
		return (int)got;
	return error_at(reader_name(reader), 0,
			"is larger than %s, the limit for this kind of file",
			units_size(reader->max_bytes).text);
}

/* Decodes up to a chunk.  A character that is split across reads stays behind. */
static int read_wide(struct reader *reader)
{
	size_t in_bytes = reader->wide_bytes, room = 2 * (size_t)CHUNK_BYTES;
	const char *start = reader->end;
	char *in = reader->wide;
	bool ended = false;

	if (in_bytes < CHUNK_BYTES) {
		const int got = read_raw(reader, in + in_bytes, CHUNK_BYTES - in_bytes);

		if (got < 0)
			return got;
		in_bytes += got;
		ended = !got;
	}

	if (iconv(reader->decoder, &in, &in_bytes, &reader->end, &room) == (size_t)-1 &&
	    (errno == EILSEQ || (ended && reader->end == start)))
		return error_at(reader_name(reader), 0, "is not valid %s; save it as UTF-8",
				reader->encoding);
	memmove(reader->wide, in, in_bytes);
	reader->wide_bytes = in_bytes;
	reader->at_end = ended && !in_bytes;
	return 0;
}

/* Moves what is unconsumed to the front, behind a line that was put back, and reads more. */
static int refill(struct reader *reader)
{
	char *keep = reader->line_unread ? reader->line : reader->next;
	const size_t shift = keep - reader->buffer;
	int result;

	memmove(reader->buffer, keep, reader->end - keep);
	reader->line = reader->line_unread ? reader->buffer : NULL;
	reader->next -= shift;
	reader->end -= shift;

	if (reader->wide) {
		result = read_wide(reader);
	} else {
		result = read_raw(reader, reader->end, CHUNK_BYTES);
		reader->end += max(result, 0);
		reader->at_end = !result;
	}
	*reader->end = '\0';
	return result < 0 ? result : interrupt_check();
}

ssize_t reader_peek(struct reader *reader, size_t size, const void **bytes)
{
	if (size > READER_PEEK_MAX)
		return error_at(reader_name(reader), 0, "has a record of more than %s",
				units_size(READER_PEEK_MAX).text);
	while ((size_t)(reader->end - reader->next) < size && !reader->at_end)
		if (refill(reader))
			return ERROR_FAILURE;
	*bytes = reader->next;
	return min((ssize_t)size, (ssize_t)(reader->end - reader->next));
}

ssize_t reader_take(struct reader *reader, size_t size, const void **bytes)
{
	const ssize_t got = reader_peek(reader, size, bytes);

	if (got > 0)
		reader->next += got;
	return got;
}

/* By the byte-order mark or, without one, by the zero bytes of four ASCII characters. */
static const char *wide_encoding(const u8 *b, size_t size)
{
	if (size >= 4 && !memcmp(b, "\xff\xfe\0\0", 4))
		return "UTF-32LE";
	if (size >= 4 && !memcmp(b, "\0\0\xfe\xff", 4))
		return "UTF-32BE";
	if (size >= 2 && !memcmp(b, "\xff\xfe", 2))
		return "UTF-16LE";
	if (size >= 2 && !memcmp(b, "\xfe\xff", 2))
		return "UTF-16BE";
	if (size < SNIFF_BYTES)
		return NULL;
	if (b[0] && b[2] && b[4] && b[6] && !(b[1] | b[3] | b[5] | b[7]))
		return "UTF-16LE";
	if (b[1] && b[3] && b[5] && b[7] && !(b[0] | b[2] | b[4] | b[6]))
		return "UTF-16BE";
	return NULL;
}

static int start_decoder(struct reader *reader)
{
	reader->decoder = iconv_open("UTF-8", reader->encoding);
	if ((intptr_t)reader->decoder == -1)
		return error_errno("cannot decode %s from %s", reader_name(reader),
				   reader->encoding);

	reader->wide = alloc_zeroed(BUFFER_BYTES, 1);
	reader->wide_bytes = reader->end - reader->next;
	memcpy(reader->wide, reader->next, reader->wide_bytes);
	reader->end = reader->next;
	*reader->end = '\0';
	reader->at_end = false;
	return 0;
}

int reader_decode(struct reader *reader)
{
	const void *bytes = "";
	ssize_t got;

	if (reader->is_text)
		return 0;
	reader->is_text = true;

	got = reader_peek(reader, SNIFF_BYTES, &bytes);
	if (got < 0)
		return ERROR_FAILURE;
	reader->encoding = wide_encoding(bytes, got);
	if (reader->encoding && start_decoder(reader))
		return ERROR_FAILURE;

	/* A tool that adds a mark without looking leaves two. */
	while ((got = reader_peek(reader, 3, &bytes)) == 3 && !memcmp(bytes, "\xef\xbb\xbf", 3))
		reader->next += 3;
	return got < 0 ? ERROR_FAILURE : 0;
}

/* Returns the length of the next line, once it and all of its line end are in the buffer. */
static ssize_t buffer_line(struct reader *reader)
{
	for (;;) {
		const size_t length = strcspn(reader->next, "\r\n");
		const char *stop = reader->next + length;

		if (length > READER_LINE_MAX)
			return error_at(reader_name(reader), reader->line_number + 1,
					"the line is longer than %s",
					units_size(READER_LINE_MAX).text);
		if (!*stop && stop < reader->end)
			return error_at(reader_name(reader), reader->line_number + 1,
					"there is a NUL byte, so this is not a text file");
		if (*stop == '\n' || stop + 1 < reader->end || reader->at_end)
			return (ssize_t)length;
		if (refill(reader))
			return ERROR_FAILURE;
	}
}

static int advance_line(struct reader *reader)
{
	const ssize_t length = reader_decode(reader) ?: buffer_line(reader);
	char *stop;

	if (length < 0)
		return ERROR_FAILURE;
	if (reader->next == reader->end) {
		reader->line = NULL;
		return 0;
	}
	reader->line = reader->next;
	reader->line_length = length;

	stop = reader->next + length;
	reader->next = stop + (stop < reader->end) + (stop[0] == '\r' && stop[1] == '\n');
	*stop = '\0';
	return 1;
}

int reader_line(struct reader *reader, char **line, size_t *length)
{
	const int result = reader->line_unread ? 1 : advance_line(reader);

	if (result <= 0)
		return result;
	reader->line_unread = false;
	reader->line_number++;
	*line = reader->line;
	if (length)
		*length = reader->line_length;
	return 1;
}

void reader_unread_line(struct reader *reader)
{
	if (!reader->line || reader->line_unread)
		return;
	reader->line_unread = true;
	reader->line_number--;
}

const char *reader_name(const struct reader *reader)
{
	return unpack_name(reader->file);
}

u64 reader_line_number(const struct reader *reader)
{
	return reader->line_number;
}

bool reader_is_packed(const struct reader *reader)
{
	return unpack_is_packed(reader->file);
}

int reader_error(const struct reader *reader, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	error_vat(reader_name(reader), reader->line_number, fmt, args);
	va_end(args);
	return ERROR_FAILURE;
}
