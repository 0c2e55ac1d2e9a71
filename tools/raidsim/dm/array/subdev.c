// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/subdev.h"

#include <stdlib.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "core/drive/shelf.h"
#include "core/raid/table.h"
#include "dm/device.h"
#include "dm/ram.h"
#include "util/alloc.h"
#include "util/text.h"

#define UUID_PREFIX "RAIDSIM-PART-"
#define OPTION_WORDS_MAX 1024

/* These keep devices in memory alive from subdev_build() until subdev_prune(). */
static int ram_fds[RS_MAX_MEMBERS];
static unsigned int nr_ram_fds;

char *subdev_disk_options(const struct rs_model *model, u64 seed, u64 cache_bytes, bool null)
{
	char *options = alloc_printf(" seed %llu", seed);
	char text[RS_QUANTITY_SIZE];

	if (cache_bytes)
		alloc_append(&options, " cache %llu", cache_bytes);
	else if (null && model && rs_model_loses_writes(model))
		alloc_append(&options, " cache off");
	for (const struct rs_model_param *param = rs_model_params; model && param->name; param++) {
		const char *value;

		for (u32 row = 0; (value = rs_model_format(model, param, row, text)); row++)
			alloc_append(&options, " %s %s", param->name, value);
	}
	return options;
}

char *subdev_copy_disk_options(const char *disk)
{
	__autofree char *table = mapper_table(disk);
	char *words[OPTION_WORDS_MAX];
	unsigned int count;
	char *options;

	if (!table)
		return NULL;
	count = min_t(unsigned int, text_split(table, words, OPTION_WORDS_MAX), OPTION_WORDS_MAX);
	options = alloc_string("");
	/* After the device, the offset and the count of words. */
	for (unsigned int i = 3; i < count && strcmp(words[i], "fault") != 0; i++) {
		if (!strcmp(words[i], "shelf"))
			i += 2;
		else
			alloc_append(&options, " %s", words[i]);
	}
	return options;
}

static int name_subdev(struct mapper_device *subdev, const char *array, const char *kind,
		       unsigned int slot)
{
	memset(subdev, 0, sizeof(*subdev));
	if (snprintf(subdev->uuid, MAPPER_NAME_SIZE, UUID_PREFIX "%s-%s%u", array, kind, slot) >=
	    MAPPER_NAME_SIZE)
		return error_report("the name %s is too long to name its disks after", array);
	snprintf(subdev->name, sizeof(subdev->name), "%s", subdev->uuid + strlen(UUID_PREFIX));
	return 0;
}

bool subdev_belongs(const struct mapper_device *device, const char *array)
{
	const char *rest = text_after(text_after(device->uuid, UUID_PREFIX) ?: "", array) ?: "";
	const char *slot = text_after(rest, "-disk") ?: text_after(rest, "-null");

	return slot && !slot[strspn(slot, "0123456789")];
}

static int is_taken(const char *array, const char *kind, unsigned int slot)
{
	struct mapper_device subdev, other;

	return name_subdev(&subdev, array, kind, slot) ?: mapper_find(subdev.name, &other);
}

static int find_slot(const char *array, const char *kind, unsigned int slot)
{
	for (; slot < RS_SHELF_SLOTS; slot++) {
		const int taken = is_taken(array, kind, slot);

		if (taken <= 0)
			return taken ?: (int)slot;
	}
	return error_report("the shelf of %s has no free slot", array);
}

/* @slot may be find_slot()'s error. */
static int start_subdev(const struct subdev_spec *spec, const char *kind, int slot,
			const char *target, const char *parameters, dev_t *dev)
{
	struct mapper_device subdev;

	if (slot < 0 || name_subdev(&subdev, spec->array, kind, slot))
		return ERROR_FAILURE;
	subdev.sectors = spec->sectors;
	subdev.read_only = spec->read_only;
	snprintf(subdev.target, sizeof(subdev.target), "%s", target);
	if (mapper_create(&subdev, parameters, true))
		return ERROR_FAILURE;
	*dev = subdev.dev;
	return 0;
}

static int start_disk(const struct subdev_spec *spec, int slot, dev_t *dev)
{
	__autofree char *options =
		alloc_printf(" shelf %s %d%s", spec->array, slot, spec->disk_options);
	__autofree char *parameters = NULL;
	unsigned int words = 0;

	for (const char *c = options; *c; c++)
		words += *c == ' ';
	parameters = alloc_printf("%u:%u 0 %u%s", major(*dev), minor(*dev), words, options);
	return start_subdev(spec, "disk", slot, MAPPER_DISK, parameters, dev);
}

static int start_ram(u64 sectors, dev_t *dev)
{
	const int fd = ram_open(sectors, dev);

	if (fd < 0)
		return fd;
	ram_fds[nr_ram_fds++] = fd;
	return 0;
}

int subdev_build(const struct subdev_spec *spec, unsigned int slot, dev_t *dev)
{
	int result = 0;

	if (!*dev && spec->null)
		result = start_subdev(spec, "null", find_slot(spec->array, "null", slot), "zero",
				      "", dev);
	else if (!*dev)
		result = start_ram(spec->sectors, dev);
	if (result || !spec->disk_options)
		return result;
	return start_disk(spec, find_slot(spec->array, "disk", slot), dev);
}

int subdev_release_all(const char *array)
{
	__autofree struct mapper_device *devices = NULL;
	const int count = mapper_list(&devices);
	int result = min(count, 0);

	for (int i = 0; i < count && !result; i++)
		if (subdev_belongs(&devices[i], array) && !strcmp(devices[i].target, MAPPER_DISK) &&
		    !devices[i].suspended)
			result = mapper_message(devices[i].name, NULL, "release");
	return result;
}

int subdev_prune(const char *array)
{
	__autofree struct mapper_device *devices = NULL;
	const int count = mapper_list(&devices);
	int result = min(count, 0), removed = 0;

	while (nr_ram_fds)
		close(ram_fds[--nr_ram_fds]);

	/* In the order of names, a disk goes before the null device that it holds. */
	for (int i = 0; i < count; i++) {
		__autofree char *user = NULL;

		if (!subdev_belongs(&devices[i], array))
			continue;
		user = device_describe_user(devices[i].dev);
		if (user)
			continue;
		if (mapper_remove(devices[i].name))
			result = ERROR_FAILURE;
		removed++;
	}
	return result ?: removed;
}
