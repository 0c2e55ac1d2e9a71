/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The sub-devices that the tool stacks under an array: NAME-diskN, a raidsim-disk in
 * slot N of the array's shelf, and NAME-nullN, which stores nothing.  Their uuids
 * mark them as ours, so there is no state to keep elsewhere.
 */
#ifndef RAIDSIM_DM_ARRAY_SUBDEV_H
#define RAIDSIM_DM_ARRAY_SUBDEV_H

#include "core/drive/model.h"
#include "dm/mapper.h"

/* How to make a member of a device. */
struct subdev_spec {
	const char *array;
	u64 sectors;
	bool read_only;
	bool null; /* given no device, store nothing rather than use memory */
	/* The raidsim-disk's options but for its shelf, each after a space; NULL for no disk. */
	const char *disk_options;
};

/* For a spec, to be freed.  @model may be NULL, and @cache_bytes 0.  @null is the spec's. */
char *subdev_disk_options(const struct rs_model *model, u64 seed, u64 cache_bytes, bool null);
/* The options of a running disk, without its faults.  NULL after reporting why. */
char *subdev_copy_disk_options(const char *disk);

/*
 * Stacks a member on *@dev, or on a throwaway device if that is 0, and leaves the top
 * of the stack in *@dev.  It takes the first free slot from @slot on.
 */
int subdev_build(const struct subdev_spec *spec, unsigned int slot, dev_t *dev);

bool subdev_belongs(const struct mapper_device *device, const char *array);
/* Lets go of the requests that any of @array's disks hold. */
int subdev_release_all(const char *array);
/* Removes the subdevs that no table uses.  Returns their number, or an error. */
int subdev_prune(const char *array);

#endif
