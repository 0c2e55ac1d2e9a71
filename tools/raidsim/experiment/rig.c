// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/rig.h"

#include <stdlib.h>
#include <unistd.h>

#include "dm/module.h"
#include "dm/signature.h"
#include "dm/stack.h"
#include "util/alloc.h"

int rig_check(const struct rig *rig)
{
	struct device devices[RS_MAX_MEMBERS];

	for (unsigned int i = 0; i < rig->nr_devices; i++)
		if (stack_inspect(devices, i, rig->devices[i]) ||
		    (!rig->force && device_check_blank(rig->devices[i])))
			return ERROR_FAILURE;
	return module_need_targets();
}

/* What is about to be half overwritten must not pass for a filesystem or an array afterwards. */
static int wipe_members(const struct rig *rig, const struct shape *shape)
{
	for (unsigned int i = 0; i < shape->members; i++)
		if (!(shape->missing & BIT_ULL(i)) &&
		    (device_check_writable(rig->devices[i], true) ||
		     signature_wipe(rig->devices[i])))
			return ERROR_FAILURE;
	return 0;
}

int rig_build(struct rig *rig, const struct shape *shape)
{
	__autofree char *name = alloc_printf("experiment-%d", getpid());
	const struct array_stock stock = {
		.devices = rig->devices,
		.nr_devices = rig->nr_devices ? shape->members : 0,
		.nr_null = rig->nr_devices ? 0 : shape->members,
		.is_volatile = true,
		.assume_clean = true,
		/* rig_check() has looked; since then only an earlier point's noise was written. */
		.force = true,
		.temporary = true,
	};
	struct shape copy = *shape;
	int err = rig->nr_devices && rig->force ? wipe_members(rig, shape) : 0;

	err = err ?: array_create(name, &copy, &stock);
	if (err)
		return err;
	rig->path = array_path(name);
	return mapper_expect(name, MAPPER_ARRAY, &rig->array);
}

int rig_take_down(struct rig *rig)
{
	const int err = rig->path ? array_remove(rig->path) : 0;

	free(rig->path);
	rig->path = NULL;
	return err;
}
