// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/point/testbed.h"

#include <stdlib.h>
#include <unistd.h>

#include "dm/array/stack.h"
#include "dm/module.h"
#include "dm/signature.h"
#include "util/alloc.h"

int testbed_check(const struct testbed *testbed)
{
	struct device devices[RS_MAX_MEMBERS];

	for (unsigned int i = 0; i < testbed->nr_devices; i++)
		if (stack_inspect(devices, i, testbed->devices[i]) ||
		    (!testbed->force && device_check_blank(testbed->devices[i])))
			return ERROR_FAILURE;
	return module_need_targets();
}

/* What is about to be half overwritten must not pass for a filesystem or an array afterwards. */
static int wipe_members(const struct testbed *testbed, const struct shape *shape)
{
	struct device device;

	for (unsigned int i = 0; i < shape->members; i++)
		if (!(shape->missing & BIT_ULL(i)) &&
		    (device_inspect(testbed->devices[i], &device) ||
		     device_drop_partitions(&device) || signature_wipe(testbed->devices[i])))
			return ERROR_FAILURE;
	return 0;
}

int testbed_build(struct testbed *testbed, const struct shape *shape)
{
	__autofree char *name = alloc_printf("experiment-%d", getpid());
	const struct array_backing backing = {
		.devices = testbed->devices,
		.nr_devices = testbed->nr_devices ? shape->members : 0,
		.nr_null = testbed->nr_devices ? 0 : shape->members,
		.is_volatile = true,
		.assume_clean = true,
		/* testbed_check() has looked, and only earlier points have written since. */
		.force = true,
		.temporary = true,
	};
	struct shape copy = *shape;
	int err = testbed->nr_devices && testbed->force ? wipe_members(testbed, shape) : 0;

	err = err ?: array_create(name, &copy, &backing);
	if (err)
		return err;
	testbed->path = array_path(name);
	return mapper_expect(name, MAPPER_ARRAY, &testbed->array);
}

int testbed_take_down(struct testbed *testbed)
{
	const int err = testbed->path ? array_remove(testbed->path) : 0;

	free(testbed->path);
	testbed->path = NULL;
	return err;
}
