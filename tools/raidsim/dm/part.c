// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/part.h"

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
#define OPTION_WORDS_MAX 256

/* These keep devices in memory alive from part_build() until part_prune(). */
static int ram_fds[RS_MAX_MEMBERS];
static unsigned int nr_ram_fds;

char *part_disk_options(const struct rs_model *model, u64 seed, u64 cache_bytes)
{
	char *options = alloc_printf(" seed %llu", seed);
	char text[RS_QUANTITY_SIZE];

	if (cache_bytes)
		alloc_append(&options, " cache %llu", cache_bytes);
	for (const struct rs_model_param *param = rs_model_params; model && param->name; param++) {
		const char *value = rs_model_format(model, param, text);

		if (value)
			alloc_append(&options, " %s %s", param->name, value);
	}
	return options;
}

char *part_copy_disk_options(const char *disk)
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

static int name_part(struct mapper_device *part, const char *array, const char *kind,
		     unsigned int slot)
{
	memset(part, 0, sizeof(*part));
	if (snprintf(part->uuid, MAPPER_NAME_SIZE, UUID_PREFIX "%s-%s%u", array, kind, slot) >=
	    MAPPER_NAME_SIZE)
		return error_report("the name %s is too long to name its disks after", array);
	snprintf(part->name, sizeof(part->name), "%s", part->uuid + strlen(UUID_PREFIX));
	return 0;
}

bool part_belongs(const struct mapper_device *device, const char *array)
{
	const char *rest = text_after(text_after(device->uuid, UUID_PREFIX) ?: "", array) ?: "";
	const char *slot = text_after(rest, "-disk") ?: text_after(rest, "-null");

	return slot && !slot[strspn(slot, "0123456789")];
}

static int is_taken(const char *array, const char *kind, unsigned int slot)
{
	struct mapper_device part, other;

	return name_part(&part, array, kind, slot) ?: mapper_find(part.name, &other);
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
static int start_part(const struct part_recipe *recipe, const char *kind, int slot,
		      const char *target, const char *parameters, dev_t *dev)
{
	struct mapper_device part;

	if (slot < 0 || name_part(&part, recipe->array, kind, slot))
		return ERROR_FAILURE;
	part.sectors = recipe->sectors;
	snprintf(part.target, sizeof(part.target), "%s", target);
	if (mapper_create(&part, parameters, true))
		return ERROR_FAILURE;
	*dev = part.dev;
	return 0;
}

static int start_disk(const struct part_recipe *recipe, int slot, dev_t *dev)
{
	__autofree char *options =
		alloc_printf(" shelf %s %d%s", recipe->array, slot, recipe->disk_options);
	__autofree char *parameters = NULL;
	unsigned int words = 0;

	for (const char *c = options; *c; c++)
		words += *c == ' ';
	parameters = alloc_printf("%u:%u 0 %u%s", major(*dev), minor(*dev), words, options);
	return start_part(recipe, "disk", slot, MAPPER_DISK, parameters, dev);
}

static int start_ram(u64 sectors, dev_t *dev)
{
	const int fd = ram_open(sectors, dev);

	if (fd < 0)
		return fd;
	ram_fds[nr_ram_fds++] = fd;
	return 0;
}

int part_build(const struct part_recipe *recipe, unsigned int slot, dev_t *dev)
{
	int result = 0;

	if (!*dev && recipe->null)
		result = start_part(recipe, "null", find_slot(recipe->array, "null", slot), "zero",
				    "", dev);
	else if (!*dev)
		result = start_ram(recipe->sectors, dev);
	if (result || !recipe->disk_options)
		return result;
	return start_disk(recipe, find_slot(recipe->array, "disk", slot), dev);
}

int part_release_all(const char *array)
{
	__autofree struct mapper_device *devices = NULL;
	const int count = mapper_list(&devices);
	int result = min(count, 0);

	for (int i = 0; i < count && !result; i++)
		if (part_belongs(&devices[i], array) && !strcmp(devices[i].target, MAPPER_DISK) &&
		    !devices[i].suspended)
			result = mapper_message(devices[i].name, NULL, "release");
	return result;
}

int part_prune(const char *array)
{
	__autofree struct mapper_device *devices = NULL;
	const int count = mapper_list(&devices);
	int result = min(count, 0), removed = 0;

	while (nr_ram_fds)
		close(ram_fds[--nr_ram_fds]);

	/* In the order of names, a disk goes before the null device that it holds. */
	for (int i = 0; i < count; i++) {
		__autofree char *user = NULL;

		if (!part_belongs(&devices[i], array))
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
