/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An experiment file, as Documentation/experiments.rst describes it. */
#ifndef EXPERIMENT_EXPERIMENT_H
#define EXPERIMENT_EXPERIMENT_H

#include "experiment/point/params.h"
#include "experiment/view.h"

#define EXPERIMENT_VERSION 1
#define EXPERIMENT_VIEWS_MAX 8
#define EXPERIMENT_CHOICES_MAX 64

/* A [set], or one value on an axis of a part. */
struct choice {
	const char *name; /* of several sets, with '+' between them */
	const char *label;
	struct params params;
};

/* From the slowest to the fastest changing. */
enum axis_kind {
	AXIS_PANELS,
	AXIS_SERIES,
	AXIS_ACROSS,
	AXES
};

/* One that the file leaves out has a single choice, which is empty. */
struct axis {
	struct choice *choices;
	size_t count;
};

struct part {
	const char *name;
	const char *title;
	const char *note;
	struct params params;
	struct axis axes[AXES];
	struct view views[EXPERIMENT_VIEWS_MAX];
	size_t nr_views;
	const char *rows_path; /* the points are the rows of this file, and there are no axes */
};

/* Sets the throughput per disk of some points of a part against that of as many others. */
struct finding {
	const char *name;
	const char *title;
	const char *published;
	const char *part;
	const char *of, *over; /* names of choices, all of which a point must have */
	bool crossover; /* the request size at which they are equal, and not their ratio */
};

struct experiment {
	const char *path;
	const char *title;
	const char *source;
	const char *note;
	struct params defaults;
	struct choice *sets;
	struct part *parts;
	struct finding *findings;
	size_t nr_sets, nr_parts, nr_findings;

	/* Owns every text above. */
	char **texts;
	size_t nr_texts, texts_capacity;
};

/* @name is a shipped experiment or a path.  Call experiment_destroy() after a failure too. */
int experiment_load(struct experiment *experiment, const char *name);
void experiment_destroy(struct experiment *experiment);
/* Takes over the allocated @text, so that it lasts as long as @experiment. */
char *experiment_keep(struct experiment *experiment, char *text);

const struct choice *experiment_find_set(const struct experiment *experiment, const char *name);
const struct part *experiment_find_part(const struct experiment *experiment, const char *name);
/* Joins the sets in @names, "large+writes".  Returns NULL or a phrase, as in util/units.h. */
const char *experiment_join_sets(struct experiment *experiment, const char *names,
				 struct choice *choice);

bool part_has_view(const struct part *part, enum view_kind kind);

#endif
