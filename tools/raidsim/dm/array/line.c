// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/line.h"

#include <sys/sysmacros.h>

#include "core/raid/super.h"
#include "dm/device.h"
#include "util/alloc.h"
#include "util/text.h"
#include "util/units.h"

#define WORDS_MAX (4 + 3 * RS_MAX_MEMBERS + 2 * RS_MAX_SPARES + 2 * RS_OPTIONS)

/* Cuts up @text.  Returns NULL, or what is wrong with it. */
static const char *line_parse(char *text, struct line *line)
{
	struct rs_table *table = &line->table;
	char *words[WORDS_MAX];
	const unsigned int count = text_split(text, words, WORDS_MAX);
	const char *problem;

	memset(line, 0, sizeof(*line));
	problem =
		rs_table_parse(table, min_t(unsigned int, count, WORDS_MAX), (const char **)words);
	if (problem)
		return problem;
	for (u32 i = 0; i < table->geo.members; i++)
		line->members[i] = device_parse_number(table->members[i] ?: "");
	for (u32 i = 0; i < table->nr_spares; i++)
		line->spares[i] = device_parse_number(table->spares[i]);
	memset(table->members, 0, sizeof(table->members));
	memset(table->spares, 0, sizeof(table->spares));
	return NULL;
}

int line_read(const char *name, struct line *line)
{
	__autofree char *text = mapper_table(name);
	const char *problem = text ? line_parse(text, line) : NULL;

	if (problem)
		return error_report(
			"cannot read the table of %s: %s; is the module newer than this tool?",
			name, problem);
	return text ? 0 : ERROR_FAILURE;
}

void line_set(struct line *line, enum rs_option option, u64 value)
{
	line->table.value[option] = value;
	line->table.given |= 1U << option;
}

char *line_format_value(const struct rs_table *table, enum rs_option option)
{
	if (rs_options[option].choices)
		return alloc_string(rs_options[option].choices[table->value[option]]);
	return alloc_printf("%llu", table->value[option]);
}

const char *line_check_value(const struct rs_table *table, enum rs_option option)
{
	__autofree char *text = line_format_value(table, option);
	u64 value;

	return rs_option_parse(&table->geo, option, text, &value);
}

static void append_device(char **text, dev_t dev)
{
	if (dev)
		alloc_append(text, " %u:%u", major(dev), minor(dev));
	else
		alloc_append(text, " -");
}

/* Each word has a space before it. */
static char *format_options(const struct line *line)
{
	const struct rs_table *table = &line->table;
	char *text = alloc_string("");

	for (enum rs_option option = 0; option < RS_OPTIONS; option++) {
		__autofree char *value = line_format_value(table, option);

		if (!(table->given & 1U << option) || option == RS_OPT_SPARE ||
		    option == RS_OPT_REBUILD)
			continue;
		alloc_append(&text, " %s", rs_options[option].name);
		if (rs_options[option].bad_value)
			alloc_append(&text, " %s", value);
	}
	for (u32 i = 0; i < table->nr_spares; i++) {
		alloc_append(&text, " spare");
		append_device(&text, line->spares[i]);
	}
	for (u64 members = table->rebuild; members;)
		alloc_append(&text, " rebuild %u", rs_pop_member(&members));
	return text;
}

char *line_format(const struct line *line)
{
	const struct rs_geometry *geo = &line->table.geo;
	__autofree char *options = format_options(line);
	char *text = alloc_printf("%s %u %u", rs_level_names[geo->level], geo->unit_sectors,
				  geo->members);
	unsigned int words = 0;

	for (u32 i = 0; i < geo->members; i++)
		append_device(&text, line->members[i]);
	for (const char *c = options; *c; c++)
		words += *c == ' ';
	if (words)
		alloc_append(&text, " %u%s", words, options);
	return text;
}

u64 line_member_sectors(const struct line *line, u64 array_sectors)
{
	return rs_member_rows(&line->table.geo, array_sectors) +
	       (line->table.value[RS_OPT_VOLATILE] ? 0 : RS_DATA_SECTOR);
}

u64 line_array_sectors(const struct line *line, u64 member_sectors)
{
	const u64 metadata = line_member_sectors(line, 0);

	return rs_array_sectors(&line->table.geo, member_sectors - min(member_sectors, metadata));
}

/* A MiB for each whole GiB.  Disks exceed the size on their label by about a third of that. */
u64 line_less_slack(u64 device_sectors)
{
	return device_sectors - device_sectors / (GIB / SECTOR_BYTES) * (MIB / SECTOR_BYTES);
}
