/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Moves a few parameters of a model until the simulator agrees with what was measured. */
#ifndef RAIDSIM_CALIBRATE_SEARCH_H
#define RAIDSIM_CALIBRATE_SEARCH_H

#include "sim/sim.h"

#define SEARCH_PARAMETERS_MAX 8

struct search {
	unsigned int members; /* 1 for a lone drive, or those of a level 5 array */
	/* The mean square of some relative errors.  INFINITY if the run failed. */
	double (*cost)(const struct search *search, const struct sim_array *array);
};

/* The search's drive or array, made of @given.  False if that is no drive. */
bool search_array(const struct search *search, const struct rs_model *given,
		  struct sim_array *array);

/* Changes the parameters of @given that @names lists before a NULL.  Returns the cost then. */
double search_run(const struct search *search, struct rs_model *given, const char *const *names);

#endif
