/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A piece is part of one stripe, or a run of whole stripes, that is planned and
 * locked as one: writes with parity, mirror writes from a copy, and reads that need
 * redundancy.
 */
#ifndef RS_ARRAY_PIECE_H
#define RS_ARRAY_PIECE_H

#include "cursor.h"

size_t rs_piece_bytes(const struct rs_io *io);

/* @cursor stands at the first of @sectors.  This may sleep until another piece ends. */
void rs_piece_start(const struct rs_cursor *cursor, struct rs_span sectors);

#endif
