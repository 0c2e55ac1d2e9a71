/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The binary records of VMware's vscsiStats, in which CloudPhysics published its traces. */
#ifndef RAIDSIM_TRACES_FORMATS_VSCSI_H
#define RAIDSIM_TRACES_FORMATS_VSCSI_H

#include "files/reader.h"
#include "traces/formats/request.h"

#define VSCSI_SNIFF_BYTES 160

/* Whether the first @size bytes of a file are such records.  They have no magic number. */
bool vscsi_recognise(const void *bytes, size_t size);
/* Returns 1 with the zeroed @record filled in or a problem set, 0 at the end, or an error. */
int vscsi_next(struct binary_state *state, struct reader *reader, struct record *record);

#endif
