/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Building an array with all that lies under it, and taking it down again. */
#ifndef RAIDSIM_DM_ARRAY_ARRAY_H
#define RAIDSIM_DM_ARRAY_ARRAY_H

#include "dm/array/backing.h"
#include "shape/shape.h"

#define ARRAY_NAME_MAX 64

/*
 * Makes /dev/mapper/@name, or leaves nothing behind.  It takes shape->members from
 * @backing if that is 0, and calls shape_finish().  A first sync is not waited for.
 */
int array_create(const char *name, struct shape *shape, const struct array_backing *backing);

/* Starts a persistent array from backing->devices, in any order.  They give the geometry. */
int array_assemble(const char *name, struct shape *shape, const struct array_backing *backing);

/* Also removes what was stacked under it here, and warns if a modelled disk was too slow. */
int array_remove(const char *name);

/* "/dev/mapper/@name", to be freed. */
char *array_path(const char *name);

#endif
