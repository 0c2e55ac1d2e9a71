// SPDX-License-Identifier: GPL-2.0-or-later
#include "calibrate/search.h"

#include <gsl/gsl_multimin.h>
#include <math.h>

#include "util/alloc.h"

#define STEPS_PER_PARAMETER 20
#define FIRST_STEP 0.5
#define LAST_STEP 0.015
/* Moving a parameter by a factor of e costs as much as an error of 0.3%: ties stay put. */
#define PULL_TO_START 1e-5
/* The simplex needs finite costs. */
#define COST_MAX 1e6
#define FIGURES_LIMIT 1000

/* Each coordinate is the logarithm of a parameter's value plus its floor. */
struct simplex {
	const struct search *search;
	struct rs_model *given;
	size_t count;
	const struct rs_model_param *params[SEARCH_PARAMETERS_MAX];
	double floors[SEARCH_PARAMETERS_MAX];
	double starts[SEARCH_PARAMETERS_MAX];
};

bool search_array(const struct search *search, const struct rs_model *given,
		  struct sim_array *array)
{
	struct shape shape = {};

	options_preset(&shape_group, &shape);
	shape.level = search->members > 1 ? RS_LEVEL_5 : RS_LEVEL_0;
	shape.members = search->members;
	if (shape_finish(&shape))
		return false;
	shape.model = "the profile";
	shape.profile.model = *given;
	return !rs_model_finish(&shape.profile.model) && !sim_array_init(array, &shape);
}

static u64 three_figures(double value)
{
	double scale = 1;

	while (value / scale >= FIGURES_LIMIT)
		scale *= 10;
	return (u64)(round(value / scale) * scale);
}

static double cost_at(const gsl_vector *point, void *context)
{
	const struct simplex *const simplex = context;
	struct sim_array array;
	double pull = 0;

	for (size_t i = 0; i < simplex->count; i++) {
		const struct rs_model_param *const param = simplex->params[i];
		const double x = gsl_vector_get(point, i);
		const double value = fmax(exp(x) - simplex->floors[i], (double)param->min);

		*rs_model_field(simplex->given, param) =
			min(three_figures(fmin(value, (double)param->max)), param->max);
		pull += PULL_TO_START * pow(x - simplex->starts[i], 2);
	}
	if (!search_array(simplex->search, simplex->given, &array))
		return COST_MAX;
	return fmin(simplex->search->cost(simplex->search, &array) + pull, COST_MAX);
}

static void descend(struct simplex *simplex, gsl_vector *point, double step)
{
	gsl_multimin_function function = { cost_at, simplex->count, simplex };
	__auto_type minimizer =
		gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, simplex->count);
	double steps[SEARCH_PARAMETERS_MAX];
	gsl_vector_view view = gsl_vector_view_array(steps, simplex->count);

	alloc_check(minimizer);
	gsl_vector_set_all(&view.vector, step);
	gsl_multimin_fminimizer_set(minimizer, &function, point, &view.vector);
	for (size_t i = 0; i < simplex->count * STEPS_PER_PARAMETER; i++)
		if (gsl_multimin_fminimizer_iterate(minimizer) || minimizer->size < LAST_STEP)
			break;
	gsl_vector_memcpy(point, minimizer->x);
	gsl_multimin_fminimizer_free(minimizer);
}

double search_run(const struct search *search, struct rs_model *given, const char *const *names)
{
	struct simplex simplex = { .search = search, .given = given };
	struct rs_model finished = *given;
	double coordinates[SEARCH_PARAMETERS_MAX];
	gsl_vector_view point;

	if (rs_model_finish(&finished))
		return COST_MAX;
	for (size_t i = 0; names[i]; i++, simplex.count++) {
		const struct rs_model_param *const param = rs_model_find(names[i]);
		const double value = (double)rs_model_get(&finished, param);
		const double least = param->unit == RS_UNIT_NS && given->kind != RS_MODEL_FLASH ?
					     (double)RS_MS / 4 :
					     1;

		simplex.params[i] = param;
		simplex.floors[i] = fmax(value / 4, least);
		simplex.starts[i] = log(value + simplex.floors[i]);
		coordinates[i] = simplex.starts[i];
	}
	point = gsl_vector_view_array(coordinates, simplex.count);
	/* The costs are noisy, so a simplex can shrink too soon. */
	descend(&simplex, &point.vector, FIRST_STEP);
	descend(&simplex, &point.vector, -FIRST_STEP / 2);
	return cost_at(&point.vector, &simplex);
}
