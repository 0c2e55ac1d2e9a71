/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A point as text: options of the array, of the workload and of the run.  An
 * experiment lays recipes over each other, and the last word on a key counts.
 */
#ifndef EXPERIMENT_RECIPE_H
#define EXPERIMENT_RECIPE_H

#include "experiment/point.h"

#define RECIPE_KEYS_MAX 64

struct recipe {
	/* By the key's place among all the keys; NULL where it is not set.  Borrowed. */
	const char *values[RECIPE_KEYS_MAX];
};

bool recipe_has_key(const char *key);
/* All the keys, to be freed. */
char *recipe_keys(void);

/*
 * Returns NULL, or a phrase about @value as in util/units.h.  Also unsets the
 * keys that say the same thing another way, as depth, target and rate do.
 */
const char *recipe_set(struct recipe *recipe, const char *key, const char *value);
void recipe_unset(struct recipe *recipe, const char *key);
void recipe_merge(struct recipe *recipe, const struct recipe *over);

/* Unsets the keys that change a modelled disk, and says whether there were any. */
bool recipe_drop_model_changes(struct recipe *recipe);

/* "key=value key=value...", the same for equal recipes, to be freed. */
char *recipe_text(const struct recipe *recipe);
/* Fills in the options of @point, which then needs point_finish(). */
void recipe_resolve(const struct recipe *recipe, struct point *point);

#endif
