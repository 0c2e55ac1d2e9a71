// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/recipe.h"

#include <assert.h>

#include "util/alloc.h"
#include "util/text.h"

static const struct option_use uses[] = { { &shape_group, offsetof(struct point, array) },
					  { &workload_group, offsetof(struct point, workload) },
					  { &point_group, 0 },
					  {} };

/* The keys of a line say the same thing in different ways. */
static const char *const rivals[][5] = {
	{ "depth", "target", "rate", "target-factor" },
	{ "unit", "stripe" },
	{ "members", "data-disks" },
};

static const char *const model_changes[] = {
	"drive-order",
	"controller",
	"channel-disks",
	"channel-paths",
};

/* The option at @place among all the keys, or NULL past the last. */
static const struct option_spec *spec_at(int place, size_t *offset)
{
	assert(place < RECIPE_KEYS_MAX);
	for (const struct option_use *use = uses; use->group; use++) {
		*offset = use->offset;
		for (const struct option_spec *spec = use->group->specs; spec->name; spec++)
			if (!place--)
				return spec;
	}
	return NULL;
}

static const char *name_at(int place)
{
	size_t offset;
	const struct option_spec *spec = spec_at(place, &offset);

	return spec ? spec->name : NULL;
}

/* -1 if there is no such key. */
static int place_of(const char *key)
{
	for (int place = 0; name_at(place); place++)
		if (text_same_name(name_at(place), key))
			return place;
	return -1;
}

static const char *store(struct point *point, int place, const char *value)
{
	size_t offset = 0;
	const struct option_spec *spec = spec_at(place, &offset);

	return options_store(spec, (char *)point + offset, value);
}

bool recipe_has_key(const char *key)
{
	return place_of(key) >= 0;
}

char *recipe_keys(void)
{
	char *keys = NULL;

	for (int place = 0; name_at(place); place++)
		alloc_append(&keys, "%s%s", place ? ", " : "", name_at(place));
	for (char *dash = keys; dash && (dash = strchr(dash, '-'));)
		*dash = '_';
	return keys;
}

void recipe_unset(struct recipe *recipe, const char *key)
{
	const int place = place_of(key);

	if (place >= 0)
		recipe->values[place] = NULL;
}

static void put(struct recipe *recipe, int place, const char *value)
{
	for (size_t i = 0; i < ARRAY_SIZE(rivals); i++) {
		bool among = false;

		for (const char *const *key = rivals[i]; *key; key++)
			among |= !strcmp(*key, name_at(place));
		for (const char *const *key = rivals[i]; among && *key; key++)
			recipe_unset(recipe, *key);
	}
	recipe->values[place] = value;
}

const char *recipe_set(struct recipe *recipe, const char *key, const char *value)
{
	const int place = place_of(key);
	struct point scratch = {};
	const char *phrase = place < 0 ? "is for an unknown key" : store(&scratch, place, value);

	if (!phrase)
		put(recipe, place, value);
	return phrase;
}

void recipe_merge(struct recipe *recipe, const struct recipe *over)
{
	for (int place = 0; place < RECIPE_KEYS_MAX; place++)
		if (over->values[place])
			put(recipe, place, over->values[place]);
}

bool recipe_drop_model_changes(struct recipe *recipe)
{
	const struct recipe before = *recipe;

	for (size_t i = 0; i < ARRAY_SIZE(model_changes); i++)
		recipe_unset(recipe, model_changes[i]);
	return memcmp(&before, recipe, sizeof(before)) != 0;
}

char *recipe_text(const struct recipe *recipe)
{
	char *text = alloc_string("");

	for (int place = 0; place < RECIPE_KEYS_MAX; place++)
		if (recipe->values[place])
			alloc_append(&text, "%s%s=%s", *text ? " " : "", name_at(place),
				     recipe->values[place]);
	return text;
}

void recipe_resolve(const struct recipe *recipe, struct point *point)
{
	*point = (struct point){};
	for (const struct option_use *use = uses; use->group; use++)
		options_preset(use->group, (char *)point + use->offset);
	for (int place = 0; place < RECIPE_KEYS_MAX; place++)
		if (recipe->values[place])
			store(point, place, recipe->values[place]);
}
