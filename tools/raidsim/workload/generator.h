/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Draws the requests of a workload, without end.  The same workload, shape and seed
 * give the same requests, and a change of rate or depth changes only their times.
 */
#ifndef WORKLOAD_GENERATOR_H
#define WORKLOAD_GENERATOR_H

#include "core/random.h"
#include "workload/source.h"
#include "workload/workload.h"

/* No request is larger than this, or than the array. */
#define GENERATOR_REQUEST_MAX (4 * GIB)

struct generator {
	struct source source;
	const struct workload *workload;
	struct workload_shape shape; /* cut down to the workload's span */
	struct rs_random request_random;
	struct rs_random arrival_random;
	double length_bytes[SIZES_LIST_MAX]; /* of workload->sizes, on this shape */
	double total_weight;
	u64 largest_bytes;
	u64 boundary_bytes;
	double skew_share; /* of the half normal that falls on a data disk */

	u64 arrival_ns;
	u64 batch_left;
	u64 end_bytes; /* of the last request */
};

/* Refuses a workload that does not fit @shape.  @workload outlives the generator. */
int generator_init(struct generator *generator, const struct workload *workload,
		   const struct workload_shape *shape, u64 seed);
void generator_next(struct generator *generator, struct source_request *request);

#endif
