/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A point as text: options of the array, of the workload and of the run.  An
 * experiment lays parameter sets over each other, and the last word on a key counts.
 */
#ifndef EXPERIMENT_POINT_PARAMS_H
#define EXPERIMENT_POINT_PARAMS_H

#include "experiment/point/point.h"

#define PARAMS_KEYS_MAX 64

struct params {
	/* By the key's place among all the keys; NULL where it is not set.  Borrowed. */
	const char *values[PARAMS_KEYS_MAX];
};

bool params_has_key(const char *key);
/* All the keys, to be freed. */
char *params_keys(void);

/*
 * Returns NULL, or a phrase about @value as in util/units.h.  Also unsets the
 * keys that say the same thing another way, as depth, target and rate do.
 */
const char *params_set(struct params *params, const char *key, const char *value);
void params_unset(struct params *params, const char *key);
void params_merge(struct params *params, const struct params *over);

/* Unsets the keys that change a modelled disk, and says whether there were any. */
bool params_drop_model_changes(struct params *params);

/* "key=value key=value...", the same for equal parameter sets, to be freed. */
char *params_text(const struct params *params);
/* Fills in the options of @point, which then needs point_finish(). */
void params_resolve(const struct params *params, struct point *point);

#endif
