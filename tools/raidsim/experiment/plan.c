// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/plan.h"

#include <stdlib.h>

#include "experiment/rows.h"
#include "util/alloc.h"

/* Starts from the defaults, the part's settings and the overrides.  NULL after a report. */
static struct trial *new_trial(struct run_plan *plan, struct trial_set *trial_set)
{
	struct trial *trial;

	if (plan->nr_trials++ == RUN_PLAN_TRIALS_MAX) {
		error_report("there are more than %d points; run fewer at a time",
			     RUN_PLAN_TRIALS_MAX);
		return NULL;
	}
	trial_set->trials = alloc_grow(trial_set->trials, trial_set->count, &trial_set->capacity,
				       sizeof(*trial));
	trial = &trial_set->trials[trial_set->count++];
	*trial = (struct trial){ .params = plan->experiment->defaults };
	params_merge(&trial->params, &trial_set->part->params);
	params_merge(&trial->params, &plan->overrides);
	outcome_init(&trial->published);
	outcome_init(&trial->outcome);
	outcome_init(&trial->predicted);
	return trial;
}

/* @place counts the trials of the part. */
static void choose(struct run_plan *plan, const struct part *part, struct trial *trial,
		   size_t place)
{
	char *id = alloc_string("");

	for (int i = AXES - 1; i >= 0; i--) {
		trial->choices[i] = &part->axes[i].choices[place % part->axes[i].count];
		place /= part->axes[i].count;
	}
	for (int i = 0; i < AXES; i++) {
		const struct choice *choice = trial->choices[i];

		params_merge(&trial->params, &choice->params);
		alloc_append(&id, "%s%s", *id && *choice->label ? ", " : "", choice->label);
	}
	alloc_append(&id, "%s", *id ? "" : part->name);
	trial->id = experiment_keep(plan->experiment, id);
}

static int add_grid(struct run_plan *plan, struct trial_set *trial_set)
{
	size_t count = 1;

	for (int i = 0; i < AXES; i++)
		count *= trial_set->part->axes[i].count;
	for (size_t place = 0; place < count; place++) {
		struct trial *trial = new_trial(plan, trial_set);

		if (!trial)
			return ERROR_FAILURE;
		choose(plan, trial_set->part, trial, place);
	}
	return 0;
}

static int add_rows(struct run_plan *plan, struct trial_set *trial_set)
{
	struct csv *csv = rows_open(trial_set->part->rows_path);
	int err;

	if (!csv)
		return ERROR_FAILURE;
	while ((err = csv_next(csv)) > 0) {
		struct trial *trial = new_trial(plan, trial_set);

		err = trial ? rows_take(plan->experiment, csv, trial) : ERROR_FAILURE;
		if (err)
			break;
	}
	if (!err && !trial_set->count)
		err = error_at(reader_name(csv_reader(csv)), 0, "there is a header, but no row");
	csv_close(csv);
	return err;
}

const struct trial_set *run_plan_find(const struct run_plan *plan, const struct part *part)
{
	for (size_t i = 0; i < plan->count; i++)
		if (plan->trial_sets[i].part == part)
			return &plan->trial_sets[i];
	return NULL;
}

int run_plan_add(struct run_plan *plan, const struct part *part)
{
	struct trial_set *trial_set;

	if (run_plan_find(plan, part))
		return 0;
	plan->trial_sets = alloc_resize(plan->trial_sets, plan->count + 1, sizeof(*trial_set));
	trial_set = &plan->trial_sets[plan->count++];
	*trial_set = (struct trial_set){ .part = part };
	return part->rows_path ? add_rows(plan, trial_set) : add_grid(plan, trial_set);
}

void run_plan_destroy(struct run_plan *plan)
{
	for (size_t i = 0; i < plan->count; i++) {
		struct trial_set *trial_set = &plan->trial_sets[i];

		for (size_t k = 0; k < trial_set->count; k++) {
			outcome_destroy(&trial_set->trials[k].outcome);
			outcome_destroy(&trial_set->trials[k].predicted);
		}
		free(trial_set->trials);
	}
	free(plan->trial_sets);
}

const struct trial *trial_set_get(const struct trial_set *trial_set, size_t panel, size_t series,
				  size_t across)
{
	const struct axis *axes = trial_set->part->axes;

	return &trial_set->trials[(panel * axes[AXIS_SERIES].count + series) *
					  axes[AXIS_ACROSS].count +
				  across];
}

const char *trial_remark(const struct trial *trial)
{
	if (trial->outcome.state == OUTCOME_STEADY)
		return "";
	return trial->skipped ?: outcome_state_names[trial->outcome.state];
}
