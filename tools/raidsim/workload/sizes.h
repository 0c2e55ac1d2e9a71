/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The distribution of request sizes:
 *
 *	LENGTH			always the same: 64K, unit, 3units, stripe
 *	LENGTH/WEIGHT:...	a weighted list, as fio's bssplit: 4K/70:64K/30
 *	geometric:MEAN		whole stripe units; a bare MEAN counts units
 *	exponential:MEAN	rounded up to blocks; a bare MEAN counts blocks
 *	normal:MEAN:SD		redrawn until positive, then rounded up to whole
 *				stripe units; bare numbers count blocks
 */
#ifndef WORKLOAD_SIZES_H
#define WORKLOAD_SIZES_H

#include "workload/length.h"

#define SIZES_LIST_MAX 32

enum sizes_kind {
	SIZES_LIST,
	SIZES_GEOMETRIC,
	SIZES_EXPONENTIAL,
	SIZES_NORMAL
};

struct sizes {
	enum sizes_kind kind;
	/* A list's entries, of which a constant has one; or the mean and the deviation. */
	struct length lengths[SIZES_LIST_MAX];
	double weights[SIZES_LIST_MAX];
	unsigned int count;
};

/* @sizes is a struct sizes.  Returns NULL or a phrase, as in util/units.h. */
const char *sizes_parse(const char *text, void *sizes);
/* The text that sizes_parse() takes back, to be freed. */
char *sizes_text(const struct sizes *sizes);

#endif
