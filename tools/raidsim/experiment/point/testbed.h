/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The disks that an experiment measures, and the array that stands on them for one point. */
#ifndef EXPERIMENT_POINT_TESTBED_H
#define EXPERIMENT_POINT_TESTBED_H

#include "dm/mapper.h"
#include "shape/shape.h"

struct testbed {
	/* Set by the caller.  With no devices, the members are modelled and store nothing. */
	const char *const *devices;
	unsigned int nr_devices;
	bool force;

	/* While there is an array. */
	char *path;
	struct mapper_device array;
};

/* Before anything is written: the refusals of "raidsim create", for all the devices. */
int testbed_check(const struct testbed *testbed);
/* Builds @shape on the first devices.  Call testbed_take_down() after a failure too. */
int testbed_build(struct testbed *testbed, const struct shape *shape);
int testbed_take_down(struct testbed *testbed);

#endif
