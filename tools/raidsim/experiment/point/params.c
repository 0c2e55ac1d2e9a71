// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/point/params.h"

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
	assert(place < PARAMS_KEYS_MAX);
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

bool params_has_key(const char *key)
{
	return place_of(key) >= 0;
}

char *params_keys(void)
{
	char *keys = NULL;

	for (int place = 0; name_at(place); place++)
		alloc_append(&keys, "%s%s", place ? ", " : "", name_at(place));
	for (char *dash = keys; dash && (dash = strchr(dash, '-'));)
		*dash = '_';
	return keys;
}

void params_unset(struct params *params, const char *key)
{
	const int place = place_of(key);

	if (place >= 0)
		params->values[place] = NULL;
}

static void put(struct params *params, int place, const char *value)
{
	for (size_t i = 0; i < ARRAY_SIZE(rivals); i++) {
		bool among = false;

		for (const char *const *key = rivals[i]; *key; key++)
			among |= !strcmp(*key, name_at(place));
		for (const char *const *key = rivals[i]; among && *key; key++)
			params_unset(params, *key);
	}
	params->values[place] = value;
}

const char *params_set(struct params *params, const char *key, const char *value)
{
	const int place = place_of(key);
	struct point scratch = {};
	const char *phrase = place < 0 ? "is for an unknown key" : store(&scratch, place, value);

	if (!phrase)
		put(params, place, value);
	return phrase;
}

void params_merge(struct params *params, const struct params *over)
{
	for (int place = 0; place < PARAMS_KEYS_MAX; place++)
		if (over->values[place])
			put(params, place, over->values[place]);
}

bool params_drop_model_changes(struct params *params)
{
	const struct params before = *params;

	for (size_t i = 0; i < ARRAY_SIZE(model_changes); i++)
		params_unset(params, model_changes[i]);
	return memcmp(&before, params, sizeof(before)) != 0;
}

char *params_text(const struct params *params)
{
	char *text = alloc_string("");

	for (int place = 0; place < PARAMS_KEYS_MAX; place++)
		if (params->values[place])
			alloc_append(&text, "%s%s=%s", *text ? " " : "", name_at(place),
				     params->values[place]);
	return text;
}

void params_resolve(const struct params *params, struct point *point)
{
	*point = (struct point){};
	for (const struct option_use *use = uses; use->group; use++)
		options_preset(use->group, (char *)point + use->offset);
	for (int place = 0; place < PARAMS_KEYS_MAX; place++)
		if (params->values[place])
			store(point, place, params->values[place]);
}
