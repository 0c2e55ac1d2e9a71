/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Level 6 arithmetic in a stripe buffer.  The rows lie in one stripe, and
 * @strips gives each member's strip.
 */
#ifndef RS_ARRAY_SYNDROME_H
#define RS_ARRAY_SYNDROME_H

#include "buffer.h"

/* Makes P and Q from all the data. */
void rs_syndrome_make(const struct rs_stripe_buffer *buffer, const struct rs_geometry *geo,
		      struct rs_span rows, const u8 *strips);

/* Adds the strips of the members in @data to P and Q.  It needs no others. */
void rs_syndrome_add(const struct rs_stripe_buffer *buffer, const struct rs_geometry *geo,
		     struct rs_span rows, const u8 *strips, u64 data);

/*
 * Works out the data among @unknown, which is one member or two.  A parity among
 * them is spoilt.  These rows may lie in several stripes.
 */
void rs_syndrome_solve(const struct rs_stripe_buffer *buffer, const struct rs_geometry *geo,
		       struct rs_span rows, const u8 *strips, u64 unknown);

/*
 * For one block, and the strips that hold by how much its P and its Q are wrong.
 * Returns the data member that alone accounts for both, or -1.  Spoils @p_error.
 */
int rs_syndrome_locate(const struct rs_stripe_buffer *buffer, const struct rs_geometry *geo,
		       struct rs_span block, u32 p_error, u32 q_error);

#endif
