/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The mean response time against the number of clients x, each with one request outstanding.
 * Wu's figure 6 fits k x ln(x), and Little's law gives a line for a saturated server.
 */
#ifndef SWEEP_CLIENTS_H
#define SWEEP_CLIENTS_H

#include "results/result.h"

#define CLIENTS_DEPTHS_MIN 3

/* Fits both to each series of @points that has enough depths, and returns their number. */
size_t clients_add_fits(struct result *result, const struct result_table *points);

#endif
