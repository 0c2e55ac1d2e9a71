// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/disk.h"

#include <stdlib.h>

#include "core/drive/fault.h"
#include "core/drive/table.h"
#include "dm/device.h"
#include "util/alloc.h"
#include "util/text.h"
#include "util/units.h"

#define TABLE_WORDS_MAX 4096
#define FAULT_WORDS_MAX (2 * RS_NR_FAULT_WORDS + 1)

/* The number after " @key=" in @text, or 0. */
static u64 find_number(const char *text, const char *key)
{
	__autofree char *pattern = alloc_printf(" %s=", key);
	const char *found = strstr(text, pattern);

	return found ? strtoull(found + strlen(pattern), NULL, 10) : 0;
}

int disk_read_status(const char *disk, struct disk_status *status)
{
	__autofree char *text = mapper_status(disk);

	if (!text)
		return ERROR_FAILURE;
	*status = (struct disk_status){
		.powered = text_after(text, "power=on"),
		.faults = find_number(text, "faults"),
		.hits = find_number(text, "hits"),
		.hung = find_number(text, "hung"),
		.cached_bytes = find_number(text, "cached_bytes"),
		.accesses = find_number(text, "accesses"),
		.busy_ns = find_number(text, "busy_ns"),
		.too_slow = find_number(text, "too_slow"),
		.late = find_number(text, "late"),
		.late_mean_ns = find_number(text, "late_mean_ns"),
		.late_max_ns = find_number(text, "late_max_ns"),
	};
	return 0;
}

int disk_read_lower(const char *disk, dev_t *dev)
{
	__autofree char *table = mapper_table(disk);

	if (!table)
		return ERROR_FAILURE;
	table[strcspn(table, " ")] = '\0';
	*dev = device_parse_number(table);
	return 0;
}

int disk_read_capacity(const char *disk, u64 *sectors)
{
	__autofree char *text = mapper_table(disk);
	char *argv[TABLE_WORDS_MAX];
	struct rs_words words = { .next = argv };
	struct rs_disk_table table;
	const char *problem;

	if (!text)
		return ERROR_FAILURE;
	words.count = min_t(unsigned int, text_split(text, argv, TABLE_WORDS_MAX), TABLE_WORDS_MAX);
	problem = rs_disk_table_parse(&table, 1, &words);
	if (problem)
		return error_report("cannot read the table of %s: %s", disk, problem);
	*sectors = table.modelled ? table.model.capacity_sectors : U64_MAX;
	return 0;
}

static void warn_of_size(const char *text, enum rs_unit unit)
{
	u64 value;

	if (rs_quantity_parse(text, unit, &value))
		units_warn_if_ambiguous(text,
					unit == RS_UNIT_SECTORS ? value * SECTOR_BYTES : value);
}

/* Of a fault that parses.  A value may be a range, and may have its unit in the next word. */
static void warn_of_sizes(unsigned int argc, char *const *argv)
{
	for (unsigned int i = 1; i < argc; i++) {
		for (int word = RS_FIRST_NAMED_WORD; word < RS_NR_FAULT_WORDS; word++) {
			const struct rs_fault_word_info *info = &rs_fault_words[word];
			__autofree char *value = NULL;
			char *rest;

			if (strcasecmp(info->name, argv[i - 1]) != 0)
				continue;
			value = alloc_printf("%s+%s %s", argv[i], argv[i],
					     i + 1 < argc ? argv[i + 1] : "");
			for (rest = value; rest;)
				warn_of_size(strsep(&rest, "+-"), info->unit);
		}
	}
}

char *disk_check_fault(const char *words)
{
	__autofree char *copy = alloc_string(words);
	char *argv[FAULT_WORDS_MAX];
	const unsigned int argc = text_split(copy, argv, FAULT_WORDS_MAX);
	const char *problem, *culprit;
	struct rs_fault fault;

	if (argc > FAULT_WORDS_MAX)
		return alloc_string("A fault has too many words");
	problem = rs_fault_parse(&fault, argc, argv, &culprit);
	if (!problem) {
		warn_of_sizes(argc, argv);
		return NULL;
	}
	return *culprit ? alloc_printf("'%s': %s", culprit, problem) : alloc_string(problem);
}

int disk_add_fault(const char *disk, const char *words)
{
	__autofree char *reply = NULL;

	return mapper_message(disk, &reply, "fault %s", words) ?: (int)strtol(reply, NULL, 10);
}

/* 2 hits=41 bad_sectors=0 delay 10ms on write */
static void parse_fault(const char *line, struct disk_fault *fault)
{
	const char *words = line;

	for (int i = 0; i < 3; i++)
		words = strchr(words, ' ') ? strchr(words, ' ') + 1 : "";
	fault->id = (unsigned int)strtoul(line, NULL, 10);
	fault->hits = find_number(line, "hits");
	fault->bad_sectors = find_number(line, "bad_sectors");
	snprintf(fault->words, sizeof(fault->words), "%s", words);
}

int disk_list_faults(const char *disk, struct disk_fault **faults)
{
	__autofree char *reply = NULL;
	size_t capacity = 0;
	int count = 0;

	*faults = NULL;
	if (mapper_message(disk, &reply, "list"))
		return ERROR_FAILURE;
	for (char *rest = reply; rest && *rest; count++) {
		*faults = alloc_grow(*faults, count, &capacity, sizeof(**faults));
		parse_fault(strsep(&rest, "\n"), &(*faults)[count]);
	}
	return count;
}
