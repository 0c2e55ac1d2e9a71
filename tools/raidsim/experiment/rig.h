/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The disks that an experiment measures, and the array that stands on them for one point. */
#ifndef EXPERIMENT_RIG_H
#define EXPERIMENT_RIG_H

#include "dm/mapper.h"
#include "dm/shape.h"

struct rig {
	/* Set by the caller.  With no devices, the members are modelled and store nothing. */
	const char *const *devices;
	unsigned int nr_devices;
	bool force;

	/* While there is an array. */
	char *path;
	struct mapper_device array;
};

/* Before anything is written: the refusals of "raidsim create", for all the devices. */
int rig_check(const struct rig *rig);
/* Builds @shape on the first devices.  Call rig_take_down() after a failure too. */
int rig_build(struct rig *rig, const struct shape *shape);
int rig_take_down(struct rig *rig);

#endif
