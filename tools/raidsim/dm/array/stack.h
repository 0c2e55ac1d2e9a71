/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What creating and assembling have in common: starting an array on its subdevs. */
#ifndef RAIDSIM_DM_ARRAY_STACK_H
#define RAIDSIM_DM_ARRAY_STACK_H

#include "dm/array/array.h"
#include "dm/array/line.h"
#include "dm/device.h"

struct stack {
	const char *name;
	const struct shape *shape;
	const struct array_backing *backing;
	u64 sectors;
	/* With the devices at the bottom.  A member with none, unless missing, is a throwaway. */
	struct line line;
};

bool stack_is_name(const char *name);
int stack_check_name(const char *name);
/* Inspects @path as devices[@count], which must differ from those before it. */
int stack_inspect(struct device devices[], unsigned int count, const char *path);

/* Loads the module and locks the name, if free, and the devices.  Returns what to close. */
int stack_claim(const struct stack *stack);
/* Starts the array, or leaves no device behind. */
int stack_start(const struct stack *stack);

#endif
