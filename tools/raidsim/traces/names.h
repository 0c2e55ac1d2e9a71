/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A set of strings, numbered from 0 in the order in which they turn up. */
#ifndef RAIDSIM_TRACES_NAMES_H
#define RAIDSIM_TRACES_NAMES_H

#include "traces/sparse.h"

struct names {
	char **texts;
	unsigned int count;
	size_t capacity;
	size_t bytes; /* of all the texts */
	struct sparse numbers; /* by the hash of the name */
};

void names_init(struct names *names);
void names_free(struct names *names);
/* The number of "NAME" or, with a @suffix, of "NAME_SUFFIX".  A new one is added. */
unsigned int names_number(struct names *names, const char *name, const char *suffix);
bool names_contain(const struct names *names, const char *name);

#endif
