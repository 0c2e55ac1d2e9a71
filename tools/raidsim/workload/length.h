/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A length that may depend on the array: 64K, unit, 3units, 1.5stripes. */
#ifndef WORKLOAD_LENGTH_H
#define WORKLOAD_LENGTH_H

#include "util/units.h"

/* What a workload knows of the array under it.  A plain device is one data disk. */
struct workload_shape {
	u64 capacity_bytes;
	u64 unit_bytes;
	unsigned int data_disks;
};

enum length_scale {
	LENGTH_BYTES,
	LENGTH_BLOCKS,
	LENGTH_UNITS,
	LENGTH_STRIPES
};

struct length {
	double count;
	enum length_scale scale;
};

/* A number with no suffix counts @bare.  Returns NULL or a phrase, as in util/units.h. */
const char *length_parse(const char *text, enum length_scale bare, struct length *length);
double length_bytes(struct length length, const struct workload_shape *shape, u64 block_bytes);
/* The text that length_parse() takes back. */
struct units_text length_text(struct length length, enum length_scale bare);

#endif
