// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/agenda.h"

#include <stdlib.h>

#include "experiment/rows.h"
#include "util/alloc.h"

struct trial *agenda_new_trial(struct agenda *agenda, struct chapter *chapter)
{
	struct trial *trial;

	if (agenda->nr_trials++ == AGENDA_TRIALS_MAX) {
		error_report("there are more than %d points; run fewer at a time",
			     AGENDA_TRIALS_MAX);
		return NULL;
	}
	chapter->trials =
		alloc_grow(chapter->trials, chapter->count, &chapter->capacity, sizeof(*trial));
	trial = &chapter->trials[chapter->count++];
	*trial = (struct trial){ .recipe = agenda->experiment->defaults };
	recipe_merge(&trial->recipe, &chapter->part->recipe);
	recipe_merge(&trial->recipe, &agenda->overrides);
	outcome_init(&trial->published);
	outcome_init(&trial->outcome);
	outcome_init(&trial->predicted);
	return trial;
}

/* @place counts the trials of the part. */
static void choose(struct agenda *agenda, const struct part *part, struct trial *trial,
		   size_t place)
{
	char *id = alloc_string("");

	for (int i = AXES - 1; i >= 0; i--) {
		trial->choices[i] = &part->axes[i].choices[place % part->axes[i].count];
		place /= part->axes[i].count;
	}
	for (int i = 0; i < AXES; i++) {
		const struct choice *choice = trial->choices[i];

		recipe_merge(&trial->recipe, &choice->recipe);
		alloc_append(&id, "%s%s", *id && *choice->label ? ", " : "", choice->label);
	}
	alloc_append(&id, "%s", *id ? "" : part->name);
	trial->id = experiment_keep(agenda->experiment, id);
}

static int add_grid(struct agenda *agenda, struct chapter *chapter)
{
	size_t count = 1;

	for (int i = 0; i < AXES; i++)
		count *= chapter->part->axes[i].count;
	for (size_t place = 0; place < count; place++) {
		struct trial *trial = agenda_new_trial(agenda, chapter);

		if (!trial)
			return ERROR_FAILURE;
		choose(agenda, chapter->part, trial, place);
	}
	return 0;
}

const struct chapter *agenda_find(const struct agenda *agenda, const struct part *part)
{
	for (size_t i = 0; i < agenda->count; i++)
		if (agenda->chapters[i].part == part)
			return &agenda->chapters[i];
	return NULL;
}

int agenda_add(struct agenda *agenda, const struct part *part)
{
	struct chapter *chapter;

	if (agenda_find(agenda, part))
		return 0;
	agenda->chapters = alloc_resize(agenda->chapters, agenda->count + 1, sizeof(*chapter));
	chapter = &agenda->chapters[agenda->count++];
	*chapter = (struct chapter){ .part = part };
	return part->rows_path ? rows_read(agenda, chapter) : add_grid(agenda, chapter);
}

void agenda_destroy(struct agenda *agenda)
{
	for (size_t i = 0; i < agenda->count; i++) {
		struct chapter *chapter = &agenda->chapters[i];

		for (size_t k = 0; k < chapter->count; k++) {
			outcome_destroy(&chapter->trials[k].outcome);
			outcome_destroy(&chapter->trials[k].predicted);
		}
		free(chapter->trials);
	}
	free(agenda->chapters);
}

const struct trial *chapter_trial(const struct chapter *chapter, size_t panel, size_t series,
				  size_t across)
{
	const struct axis *axes = chapter->part->axes;

	return &chapter->trials[(panel * axes[AXIS_SERIES].count + series) *
					axes[AXIS_ACROSS].count +
				across];
}

const char *trial_remark(const struct trial *trial)
{
	if (trial->outcome.state == OUTCOME_STEADY)
		return "";
	return trial->skipped ?: outcome_state_names[trial->outcome.state];
}
