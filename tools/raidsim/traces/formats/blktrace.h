/* SPDX-License-Identifier: GPL-2.0-or-later */
/* blktrace's binary records, versions 7 and 8, in either byte order. */
#ifndef RAIDSIM_TRACES_FORMATS_BLKTRACE_H
#define RAIDSIM_TRACES_FORMATS_BLKTRACE_H

#include "files/reader.h"
#include "traces/formats/request.h"

#define BLKTRACE_MAGIC_BYTES 4

bool blktrace_is_magic(const void *bytes);
/* Returns 1 with the zeroed @record filled in or a problem set, 0 at the end, or an error. */
int blktrace_next(struct binary_state *state, struct reader *reader, struct record *record);

#endif
