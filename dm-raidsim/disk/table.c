// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * <device> <offset> [<#words> <option>... [fault <fault words>]...]
 *
 * Options:
 *	seed <number>
 *	shelf <name> <slot>
 *	cache <size>
 *	<model parameter> <value>
 */
#include <linux/ctype.h>
#include <linux/sizes.h>

#include "enclosure.h"
#include "faults.h"
#include "table.h"

static int refuse(struct rs_disk *disk, const char *reason, const char *culprit)
{
	/* ti->error must outlive the arguments, so it cannot quote them. */
	if (culprit && *culprit)
		DMERR("table refused at '%s'", culprit);
	disk->ti->error = (char *)reason;
	return -EINVAL;
}

static bool take_quantity(struct dm_arg_set *args, enum rs_unit unit, u64 *value)
{
	return args->argc && rs_quantity_parse(dm_shift_arg(args), unit, value);
}

/* A name that needed quoting would not come back from the table as it went in. */
static bool is_plain_name(const char *name)
{
	for (const char *c = name; *c; c++)
		if (isspace(*c) || *c == '\\')
			return false;
	return strlen(name) < DM_NAME_LEN;
}

static const char *read_shelf(struct rs_disk *disk, struct dm_arg_set *args, const char **name)
{
	u64 slot;

	*name = dm_shift_arg(args);
	if (!*name || !is_plain_name(*name))
		return "A shelf needs a name of up to 127 characters, with no space or backslash";
	if (!take_quantity(args, RS_UNIT_COUNT, &slot) || slot >= RS_SHELF_SLOTS)
		return "A shelf needs a slot from 0 to 127";
	disk->slot = slot;
	return NULL;
}

static const char *read_option(struct rs_disk *disk, const char *word, struct dm_arg_set *args,
			       const char **shelf_name)
{
	const struct rs_model_param *param;

	if (!strcasecmp(word, "shelf"))
		return read_shelf(disk, args, shelf_name);
	if (!strcasecmp(word, "seed"))
		return take_quantity(args, RS_UNIT_COUNT, &disk->seed) ? NULL : "Invalid seed";
	if (!strcasecmp(word, "cache")) {
		if (!take_quantity(args, RS_UNIT_BYTES, &disk->cache_bytes) ||
		    disk->cache_bytes < SZ_64K || disk->cache_bytes > SZ_4G)
			return "The cache needs a size from 64K to 4G";
		return NULL;
	}

	param = rs_model_find(word);
	if (!param)
		return "Unknown option";
	disk->modelled = true;
	if (!args->argc || !rs_model_set(&disk->given_model, param, dm_shift_arg(args)))
		return "A model parameter's value is missing, lacks its unit or is out of range";
	return NULL;
}

static const char *finish_model(struct rs_disk *disk)
{
	const char *error;

	disk->model = disk->given_model;
	error = rs_model_finish(&disk->model);
	if (!error && disk->ti->len > disk->model.capacity_sectors)
		return "The target is longer than the model's capacity";
	return error;
}

static bool starts_fault(const char *word)
{
	return !strcasecmp(word, "fault");
}

int rs_disk_table_read_options(struct rs_disk *disk, struct dm_arg_set *args,
			       const char **shelf_name)
{
	const char *error;
	u64 number;

	*shelf_name = "";
	disk->seed = RS_DISK_DEFAULT_SEED;
	rs_model_init(&disk->given_model);
	if (!take_quantity(args, RS_UNIT_COUNT, &number) || number > U64_MAX - disk->ti->len)
		return refuse(disk, "Invalid offset", NULL);
	disk->offset = number;
	if (args->argc && (!take_quantity(args, RS_UNIT_COUNT, &number) || number != args->argc))
		return refuse(disk, "The count of words is not that of the words after it", NULL);

	while (args->argc && !starts_fault(args->argv[0])) {
		const char *word = dm_shift_arg(args);

		error = read_option(disk, word, args, shelf_name);
		if (error)
			return refuse(disk, error, word);
	}
	error = disk->modelled ? finish_model(disk) : NULL;
	return error ? refuse(disk, error, NULL) : 0;
}

int rs_disk_table_read_faults(struct rs_disk *disk, struct dm_arg_set *args)
{
	while (dm_shift_arg(args)) {
		const char *error, *culprit;
		unsigned int count = 0;
		struct rs_fault fault;
		int id;

		while (count < args->argc && !starts_fault(args->argv[count]))
			count++;
		error = rs_fault_parse(&fault, count, args->argv, &culprit);
		if (error)
			return refuse(disk, error, culprit);
		id = rs_faults_add(disk, &fault, &error);
		if (id < 0) {
			disk->ti->error = (char *)error;
			return id;
		}
		dm_consume_args(args, count);
	}
	return 0;
}

/* Returns the count of words, even of those that find no room. */
static unsigned int write_words(const struct rs_disk *disk, char *result, unsigned int maxlen)
{
	const struct rs_disk_fault *entry;
	unsigned int sz = 0, count = 0;
	char text[RS_FAULT_TEXT_SIZE];

	if (disk->seed != RS_DISK_DEFAULT_SEED) {
		DMEMIT(" seed %llu", disk->seed);
		count += 2;
	}
	if (*disk->enclosure->name) {
		DMEMIT(" shelf %s %u", disk->enclosure->name, disk->slot);
		count += 3;
	}
	if (disk->cache) {
		DMEMIT(" cache %llu", disk->cache_bytes);
		count += 2;
	}
	for (const struct rs_model_param *param = rs_model_params; param->name; param++) {
		const char *value = rs_model_format(&disk->given_model, param, text);

		if (value) {
			DMEMIT(" %s %s", param->name, value);
			count += 2;
		}
	}
	list_for_each_entry(entry, &disk->faults, node) {
		count += 1 + rs_fault_format(&entry->rule.fault, text);
		DMEMIT(" fault %s", text);
	}
	return count;
}

void rs_disk_table_write(struct rs_disk *disk, char *result, unsigned int maxlen)
{
	unsigned int sz = 0, count;

	DMEMIT("%s %llu", disk->dev->name, (u64)disk->offset);
	mutex_lock(&disk->faults_mutex);
	count = write_words(disk, result, 0);
	if (count) {
		DMEMIT(" %u", count);
		write_words(disk, result + sz, maxlen - sz);
	}
	mutex_unlock(&disk->faults_mutex);
}
