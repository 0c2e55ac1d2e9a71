// SPDX-License-Identifier: GPL-2.0-or-later
#include "table.h"

static const char *take_word(struct rs_words *words)
{
	if (!words->count)
		return "";
	words->count--;
	return *words->next++;
}

static bool take_quantity(struct rs_words *words, enum rs_unit unit, u64 *value)
{
	return rs_quantity_parse(take_word(words), unit, value);
}

static const char *take_shelf(struct rs_disk_table *table, struct rs_words *words)
{
	const char *name = take_word(words);
	u64 slot;

	/* A name that needed quoting would not come back.  The kernel's spaces include 0xa0. */
	if (!*name || strpbrk(name, " \t\n\v\f\r\xa0\\") || strlen(name) >= sizeof(table->shelf))
		return "A shelf needs a name of up to 127 characters, with no space or backslash";
	if (!take_quantity(words, RS_UNIT_COUNT, &slot) || slot >= RS_SHELF_SLOTS)
		return "A shelf needs a slot from 0 to 127";
	memcpy(table->shelf, name, strlen(name) + 1);
	table->slot = (u32)slot;
	return NULL;
}

static const char *take_cache(struct rs_disk_table *table, const char *word)
{
	table->cache_bytes = 0;
	table->cache_off = !strcasecmp(word, "off");
	if (table->cache_off)
		return NULL;
	if (!rs_quantity_parse(word, RS_UNIT_BYTES, &table->cache_bytes) ||
	    table->cache_bytes < BIT_ULL(16) || table->cache_bytes > BIT_ULL(32))
		return "The cache needs a size from 64K to 4G, or the word off";
	return NULL;
}

static const char *take_option(struct rs_disk_table *table, struct rs_words *words)
{
	const char *word = take_word(words);
	const struct rs_model_param *param = rs_model_find(word);

	words->culprit = word;
	if (!strcasecmp(word, "shelf"))
		return take_shelf(table, words);
	if (!strcasecmp(word, "seed"))
		return take_quantity(words, RS_UNIT_COUNT, &table->seed) ? NULL : "Invalid seed";
	if (!strcasecmp(word, "cache"))
		return take_cache(table, take_word(words));
	if (!param)
		return "Unknown option";
	table->modelled = true;
	if (!rs_model_set(&table->given, param, take_word(words)))
		return "A model parameter's value is missing, lacks its unit or is out of range";
	return NULL;
}

static bool starts_fault(const char *word)
{
	return !strcasecmp(word, "fault");
}

const char *rs_disk_table_parse(struct rs_disk_table *table, u64 sectors, struct rs_words *words)
{
	const char *error;
	u64 count;

	memset(table, 0, sizeof(*table));
	table->seed = RS_DISK_DEFAULT_SEED;
	rs_model_init(&table->given);
	words->culprit = "";
	if (words->count < 2)
		return "Expected a device and an offset";
	take_word(words);
	if (!take_quantity(words, RS_UNIT_COUNT, &table->offset) ||
	    table->offset > U64_MAX - sectors)
		return "Invalid offset";
	if (words->count && (!take_quantity(words, RS_UNIT_COUNT, &count) || count != words->count))
		return "The count of words is not that of the words after it";
	while (words->count && !starts_fault(*words->next)) {
		error = take_option(table, words);
		if (error)
			return error;
	}

	words->culprit = "";
	table->model = table->given;
	error = table->modelled ? rs_model_finish(&table->model) : NULL;
	if (!error && table->cache_bytes && table->model.power_loss_protection)
		return "A drive with power_loss_protection has no volatile cache";
	if (!error && sectors > table->model.capacity_sectors)
		return "The target is longer than the model's capacity";
	return error;
}

const char *rs_disk_table_next_fault(struct rs_fault *fault, struct rs_words *words)
{
	char *const *first = words->next + 1;

	do
		take_word(words);
	while (words->count && !starts_fault(*words->next));
	return rs_fault_parse(fault, (unsigned int)(words->next - first), first, &words->culprit);
}
