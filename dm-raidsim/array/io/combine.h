/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A piece's way to its plan.  Once it has its lock, it takes over the writes that
 * continue it and were waiting for it.  core/raid/stream.h has the rules for streams.
 */
#ifndef RS_ARRAY_COMBINE_H
#define RS_ARRAY_COMBINE_H

#include "piece.h"

/* @in_stream is what rs_stream_note() said of its requests. */
void rs_combine_start(struct rs_piece *piece, bool combines, bool in_stream);

#endif
