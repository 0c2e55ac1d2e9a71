// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/report/findings.h"

#include <math.h>

#include "util/alloc.h"
#include "util/text.h"

static bool has_choice(const struct trial *trial, const char *name)
{
	for (int i = 0; i < AXES; i++) {
		__autofree char *names =
			alloc_string(trial->choices[i] ? trial->choices[i]->name : "");

		for (char *rest = names; rest;)
			if (text_same_name(text_trim(strsep(&rest, "+")), name))
				return true;
	}
	return false;
}

static bool has_choices(const struct trial *trial, const char *names)
{
	__autofree char *words = alloc_string(names);

	for (char *rest = words; rest;) {
		const char *name = strsep(&rest, " \t+");

		if (*name && !has_choice(trial, name))
			return false;
	}
	return true;
}

/* The next trial from *@place on that has all of @names, or NULL. */
static const struct trial *next_match(const struct trial_set *trial_set, const char *names,
				      size_t *place)
{
	while (*place < trial_set->count)
		if (has_choices(&trial_set->trials[(*place)++], names))
			return &trial_set->trials[*place - 1];
	return NULL;
}

static size_t count_matches(const struct trial_set *trial_set, const char *names)
{
	size_t count = 0, place = 0;

	while (next_match(trial_set, names, &place))
		count++;
	return count;
}

static const struct trial_set *trial_set_of(const struct run_plan *plan,
					    const struct finding *finding)
{
	return run_plan_find(plan, experiment_find_part(plan->experiment, finding->part));
}

int findings_check(const struct run_plan *plan)
{
	for (size_t i = 0; i < plan->experiment->nr_findings; i++) {
		const struct finding *finding = &plan->experiment->findings[i];
		const struct trial_set *trial_set = trial_set_of(plan, finding);
		size_t of, over;

		if (!trial_set)
			continue;
		of = count_matches(trial_set, finding->of);
		over = count_matches(trial_set, finding->over);
		if (!of || of != over)
			return error_at(
				plan->experiment->path, 0,
				"[finding %s] sets %zu points of part %s against %zu; name choices that pair up",
				finding->name, of, finding->part, over);
	}
	return 0;
}

struct verdict {
	double low_pct, high_pct; /* of the ratios of the pairs */
	double crossover_kib; /* where the ratio first passes 100%, on a straight line */
	size_t pairs, left_out;
};

static struct verdict judge(const struct trial_set *trial_set, const struct finding *finding)
{
	struct verdict verdict = { .low_pct = NAN, .high_pct = NAN, .crossover_kib = NAN };
	double last_pct = NAN, last_kib = NAN;
	size_t of_place = 0, over_place = 0;
	const struct trial *of;

	while ((of = next_match(trial_set, finding->of, &of_place))) {
		const struct trial *over = next_match(trial_set, finding->over, &over_place);
		const double kib = of->outcome.values[MEASURE_REQUEST_KIB];
		const double pct = 100 * of->outcome.values[MEASURE_DISK_MIB_S] /
				   over->outcome.values[MEASURE_DISK_MIB_S];

		verdict.pairs++;
		if (!isfinite(pct) || outcome_missed_load(of->outcome.state) ||
		    outcome_missed_load(over->outcome.state)) {
			verdict.left_out++;
			continue;
		}
		verdict.low_pct = fmin(verdict.low_pct, pct);
		verdict.high_pct = fmax(verdict.high_pct, pct);
		if (isnan(verdict.crossover_kib) && (last_pct - 100) * (pct - 100) <= 0)
			verdict.crossover_kib =
				last_kib + (kib - last_kib) * (100 - last_pct) / (pct - last_pct);
		last_pct = pct;
		last_kib = kib;
	}
	return verdict;
}

static struct result_table *new_table(struct result *result)
{
	struct result_table *table = result_table(result, "findings", "Findings");

	result_column(table, "name", "Name");
	result_column(table, "finding", "Finding");
	result_column(table, "published", "Published");
	result_column(table, "low_pct", "Here, from");
	result_column(table, "high_pct", "To");
	result_column(table, "crossover_kib", "Crossover");
	result_column(table, "remark", "Remark");
	return table;
}

void findings_add(struct result *result, const struct run_plan *plan)
{
	struct result_table *table = NULL;

	for (size_t i = 0; i < plan->experiment->nr_findings; i++) {
		const struct finding *finding = &plan->experiment->findings[i];
		const struct trial_set *trial_set = trial_set_of(plan, finding);
		struct verdict verdict;

		if (!trial_set)
			continue;
		table = table ?: new_table(result);
		verdict = judge(trial_set, finding);
		result_cell_text(table, "%s", finding->name);
		result_cell_text(table, "%s", finding->title ?: "");
		result_cell_text(table, "%s", finding->published ?: "");
		result_cell(table, finding->crossover ? NAN : verdict.low_pct);
		result_cell(table, finding->crossover ? NAN : verdict.high_pct);
		result_cell(table, finding->crossover ? verdict.crossover_kib : NAN);
		if (verdict.left_out)
			result_cell_text(table, "%zu of %zu pairs missed their load or did not run",
					 verdict.left_out, verdict.pairs);
		else
			result_cell_text(table, "%s", "");
	}
}
