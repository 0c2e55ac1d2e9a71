/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Wu's bound on a peak of load (equation 12).  A server that does q requests a second,
 * each in C when it is idle, meets p a second for a time T with a mean response time
 * of C + T (p - q) / 2q.  That stays within B up to p = q + 2q (B - C) / T.
 */
#ifndef SWEEP_PEAK_H
#define SWEEP_PEAK_H

#include "results/result.h"

/* Adds the table "peaks", with a row for all @points that differ only in their load. */
void peak_add_table(struct result *result, const struct result_table *points, u64 bound_ns,
		    u64 peak_ns);

#endif
