// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/experiment.h"

#include <libgen.h>
#include <stdlib.h>

#include "files/datadir.h"
#include "files/inifile.h"
#include "util/alloc.h"
#include "util/text.h"

#define SECTIONS_MAX 1000
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyz0123456789-_"

static const char *const axis_keys[AXES] = { "panels", "series", "across" };

char *experiment_keep(struct experiment *experiment, char *text)
{
	experiment->texts = alloc_grow(experiment->texts, experiment->nr_texts,
				       &experiment->texts_capacity, sizeof(*experiment->texts));
	experiment->texts[experiment->nr_texts++] = text;
	return text;
}

static char *copy(struct experiment *experiment, const char *text)
{
	return experiment_keep(experiment, alloc_string(text));
}

/* Sets, parts and findings all start with their name. */
static void *find_named(void *items, size_t count, size_t size, const char *name)
{
	for (char *item = items; count; count--, item += size)
		if (text_same_name(*(const char **)item, name))
			return item;
	return NULL;
}

const struct choice *experiment_find_set(const struct experiment *experiment, const char *name)
{
	return find_named(experiment->sets, experiment->nr_sets, sizeof(struct choice), name);
}

const struct part *experiment_find_part(const struct experiment *experiment, const char *name)
{
	return find_named(experiment->parts, experiment->nr_parts, sizeof(struct part), name);
}

const char *experiment_join_sets(struct experiment *experiment, const char *names,
				 struct choice *choice)
{
	__autofree char *words = alloc_string(names);
	__autofree char *label = alloc_string("");

	*choice = (struct choice){ .name = copy(experiment, names) };
	for (char *rest = words; rest;) {
		const char *name = text_trim(strsep(&rest, "+"));
		const struct choice *set = experiment_find_set(experiment, name);

		if (!set)
			return experiment_keep(
				experiment,
				alloc_printf("needs a [set %s], defined earlier", name));
		params_merge(&choice->params, &set->params);
		alloc_append(&label, "%s%s", *label ? " " : "", set->label ?: set->name);
	}
	choice->label = copy(experiment, label);
	return NULL;
}

/* "SET+SET, SET, ..." or "KEY: VALUE, VALUE, ...". */
static const char *parse_axis(struct experiment *experiment, const char *text, struct axis *axis)
{
	char *rest = copy(experiment, text);
	const char *key = strchr(rest, ':') ? text_trim(strsep(&rest, ":")) : NULL;
	const char *phrase = NULL;

	if (key && !params_has_key(key))
		return "starts with no key of an array, a workload or a run";
	for (axis->count = 0; rest && !phrase; axis->count++) {
		const char *item = text_trim(strsep(&rest, ","));
		struct choice *choice;

		if (axis->count == EXPERIMENT_CHOICES_MAX)
			return "has more than 64 values";
		axis->choices = alloc_resize(axis->choices, axis->count + 1, sizeof(*choice));
		choice = &axis->choices[axis->count];
		if (!key) {
			phrase = experiment_join_sets(experiment, item, choice);
			continue;
		}
		*choice = (struct choice){
			.name = item,
			.label = experiment_keep(experiment, alloc_printf("%s %s", key, item)),
		};
		phrase = params_set(&choice->params, key, item);
		if (phrase)
			return experiment_keep(experiment,
					       alloc_printf("has '%s', which %s", item, phrase));
	}
	return phrase;
}

/* A text that is too long for a line goes on in the next, under the same key. */
static int take_text(struct experiment *experiment, const struct inifile_entry *entry,
		     const char **text)
{
	if (*text && strlen(*text) > READER_LINE_MAX)
		return error_at(entry->file, entry->line, "%s is too long", entry->key);
	*text = experiment_keep(
		experiment, alloc_printf("%s%s%s", *text ?: "", *text ? " " : "", entry->value));
	return 0;
}

static int take_setting(struct experiment *experiment, const struct inifile_entry *entry,
			struct params *params, const char *other_keys)
{
	__autofree char *keys = NULL;

	if (params_has_key(entry->key))
		return inifile_check(
			entry, params_set(params, entry->key, copy(experiment, entry->value)));
	keys = params_keys();
	return error_at(entry->file, entry->line, "unknown key '%s'; the keys here are %s%s",
			entry->key, other_keys, keys);
}

static bool is_key(const struct inifile_entry *entry, const char *key)
{
	return !strcmp(entry->key, key);
}

static int take_heading(struct experiment *experiment, const struct inifile_entry *entry)
{
	u64 version;

	if (is_key(entry, "title"))
		return take_text(experiment, entry, &experiment->title);
	if (is_key(entry, "source"))
		return take_text(experiment, entry, &experiment->source);
	if (is_key(entry, "note"))
		return take_text(experiment, entry, &experiment->note);
	if (!is_key(entry, "version"))
		return error_at(entry->file, entry->line,
				"unknown key '%s'; the keys here are version, title, source, note",
				entry->key);
	if (units_parse_count(entry->value, &version) || version != EXPERIMENT_VERSION)
		return inifile_check(entry, "is not 1, the version that this raidsim reads");
	return 0;
}

static int take_set(struct experiment *experiment, const struct inifile_entry *entry,
		    struct choice *set)
{
	if (is_key(entry, "label"))
		return take_text(experiment, entry, &set->label);
	return take_setting(experiment, entry, &set->params, "label, ");
}

static const char *beside_file(struct experiment *experiment, const char *name)
{
	__autofree char *path = alloc_string(experiment->path);

	if (*name == '/')
		return copy(experiment, name);
	return experiment_keep(experiment, alloc_printf("%s/%s", dirname(path), name));
}

static int take_part(struct experiment *experiment, const struct inifile_entry *entry,
		     struct part *part)
{
	if (is_key(entry, "title"))
		return take_text(experiment, entry, &part->title);
	if (is_key(entry, "note"))
		return take_text(experiment, entry, &part->note);
	if (is_key(entry, "points")) {
		part->rows_path = beside_file(experiment, entry->value);
		return 0;
	}
	if (is_key(entry, "plot")) {
		if (part->nr_views == EXPERIMENT_VIEWS_MAX)
			return inifile_check(entry, "is one too many; a part has up to 8 plots");
		return inifile_check(entry,
				     view_parse(entry->value, &part->views[part->nr_views++]));
	}
	for (int i = 0; i < AXES; i++)
		if (is_key(entry, axis_keys[i]))
			return inifile_check(entry,
					     parse_axis(experiment, entry->value, &part->axes[i]));
	return take_setting(experiment, entry, &part->params,
			    "title, note, panels, series, across, plot, points, ");
}

static int take_finding(struct experiment *experiment, const struct inifile_entry *entry,
			struct finding *finding)
{
	char *sides;

	if (is_key(entry, "title"))
		return take_text(experiment, entry, &finding->title);
	if (is_key(entry, "published"))
		return take_text(experiment, entry, &finding->published);
	if (is_key(entry, "part")) {
		finding->part = copy(experiment, entry->value);
		return inifile_check(entry, experiment_find_part(experiment, entry->value) ?
						    NULL :
						    "is no part defined earlier");
	}
	finding->crossover = is_key(entry, "crossover");
	if (!finding->crossover && !is_key(entry, "ratio"))
		return error_at(
			entry->file, entry->line,
			"unknown key '%s'; the keys here are title, published, part, ratio, crossover",
			entry->key);
	sides = copy(experiment, entry->value);
	finding->of = strsep(&sides, "/");
	finding->over = sides;
	return inifile_check(entry, sides ? NULL : "lacks the '/' between its two sides");
}

/* The item called @name in the array *@items, to which it is added if it is new. */
static void *section_item(struct experiment *experiment, void *items, size_t *count, size_t size,
			  const char *name)
{
	char **array = items;
	char *item = find_named(*array, *count, size, name);

	if (item)
		return item;
	*array = alloc_resize(*array, *count + 1, size);
	item = memset(*array + (*count)++ * size, 0, size);
	*(const char **)item = copy(experiment, name);
	return item;
}

#define SECTION_ITEM(experiment, kind, name)                                    \
	section_item(experiment, &(experiment)->kind, &(experiment)->nr_##kind, \
		     sizeof(*(experiment)->kind), name)

static int take_entry(const struct inifile_entry *entry, void *context)
{
	struct experiment *experiment = context;
	__autofree char *section = alloc_string(entry->section);
	char *name = section;
	const char *kind = strsep(&name, " \t");

	if (!name && !strcmp(kind, "experiment"))
		return take_heading(experiment, entry);
	if (!name && !strcmp(kind, "defaults"))
		return take_setting(experiment, entry, &experiment->defaults, "");
	if (experiment->nr_sets + experiment->nr_parts + experiment->nr_findings > SECTIONS_MAX)
		return error_at(entry->file, entry->line, "more than %d sections", SECTIONS_MAX);

	name = name ? text_trim(name) : NULL;
	if (name && name[strspn(name, NAME_CHARACTERS)])
		return error_at(entry->file, entry->line,
				"[%s]: a name has only letters, digits, '-' and '_'",
				entry->section);
	if (name && !strcmp(kind, "set"))
		return take_set(experiment, entry, SECTION_ITEM(experiment, sets, name));
	if (name && !strcmp(kind, "part"))
		return take_part(experiment, entry, SECTION_ITEM(experiment, parts, name));
	if (name && !strcmp(kind, "finding"))
		return take_finding(experiment, entry, SECTION_ITEM(experiment, findings, name));
	return error_at(
		entry->file, entry->line,
		"'%s' is not under [experiment], [defaults], [set NAME], [part NAME] or [finding NAME]",
		entry->key);
}

static int finish_part(const struct experiment *experiment, struct part *part)
{
	part->title = part->title ?: part->name;
	for (int i = 0; i < AXES; i++) {
		struct axis *axis = &part->axes[i];

		if (part->rows_path && (axis->count || part->nr_views))
			return error_at(experiment->path, 0,
					"[part %s] has points, so it takes no axes and no plot",
					part->name);
		if (axis->count)
			continue;
		axis->count = 1;
		axis->choices = alloc_zeroed(1, sizeof(*axis->choices));
		axis->choices->name = "";
		axis->choices->label = "";
	}
	for (size_t i = 0; i < part->nr_views; i++)
		if (part->views[i].base == VIEW_PAIR && part->axes[AXIS_ACROSS].count % 2)
			return error_at(
				experiment->path, 0,
				"[part %s] plots pairs, so across needs an even number of values",
				part->name);
	return 0;
}

int experiment_load(struct experiment *experiment, const char *name)
{
	char *path = datadir_find(DATADIR_EXPERIMENTS, name, ".ini");
	int err;

	*experiment = (struct experiment){};
	if (!path)
		return ERROR_FAILURE;
	experiment->path = experiment_keep(experiment, path);
	err = inifile_read(path, take_entry, experiment);
	experiment->title = experiment->title ?: basename(copy(experiment, name));
	if (!err && !experiment->nr_parts)
		return error_at(path, 0, "there is no [part NAME] with a key, so nothing to run");
	for (size_t i = 0; i < experiment->nr_parts && !err; i++)
		err = finish_part(experiment, &experiment->parts[i]);
	for (size_t i = 0; i < experiment->nr_findings && !err; i++)
		if (!experiment->findings[i].part || !experiment->findings[i].of)
			err = error_at(path, 0,
				       "[finding %s] needs a part, and a ratio or a crossover",
				       experiment->findings[i].name);
	return err;
}

void experiment_destroy(struct experiment *experiment)
{
	for (size_t i = 0; i < experiment->nr_parts; i++)
		for (int axis = 0; axis < AXES; axis++)
			free(experiment->parts[i].axes[axis].choices);
	for (size_t i = 0; i < experiment->nr_texts; i++)
		free(experiment->texts[i]);
	free(experiment->texts);
	free(experiment->sets);
	free(experiment->parts);
	free(experiment->findings);
}

bool part_has_view(const struct part *part, enum view_kind kind)
{
	for (size_t i = 0; i < part->nr_views; i++)
		if (part->views[i].kind == kind)
			return true;
	return false;
}
