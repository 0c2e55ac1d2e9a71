/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The bytes of a file that may be compressed, and may be the one file in a zip or tar archive. */
#ifndef RAIDSIM_FILES_UNPACK_H
#define RAIDSIM_FILES_UNPACK_H

#include <sys/types.h>

#include "util/error.h"

struct unpacker;

/* Takes over @fd, which may be a pipe.  NULL after reporting why. */
struct unpacker *unpack_open(const char *name, int fd);
void unpack_close(struct unpacker *unpacker);
/* Returns how many bytes it stored, 0 at the end, or an error. */
ssize_t unpack_read(struct unpacker *unpacker, void *into, size_t size);

/* The name as it was given, or "ARCHIVE(FILE)". */
const char *unpack_name(const struct unpacker *unpacker);
bool unpack_is_packed(const struct unpacker *unpacker);

#endif
