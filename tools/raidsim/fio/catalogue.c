// SPDX-License-Identifier: GPL-2.0-or-later
#include "fio/catalogue.h"

#include "files/datadir.h"
#include "files/reader.h"
#include "util/alloc.h"
#include "util/text.h"

/* Adds the first sentence of the comment that the file starts with. */
static int add_purpose(struct result_table *table, const char *path)
{
	struct reader *reader = reader_open(path);
	__autofree char *text = alloc_string("");
	char *line, *end;
	size_t length;
	int got;

	if (!reader)
		return ERROR_FAILURE;
	while ((got = reader_line(reader, &line, &length)) > 0 && *line == '#')
		if (!strstr(line, "SPDX-"))
			alloc_append(&text, "%s ", text_trim(line + 1));
	reader_close(reader);
	end = strstr(text, ". ");
	if (end)
		end[1] = '\0';
	result_cell_text(table, "%s", text_trim(text));
	return min(got, 0);
}

static int add_files(struct result_table *table, const char *root, const char *suffix)
{
	__autofree char *names = datadir_list(DATADIR_FIO_JOBS, suffix, "\n");
	int err = names ? 0 : ERROR_FAILURE;

	result_column(table, "name", "Name");
	result_column(table, "purpose", "Purpose");
	for (char *rest = names; !err && rest && *rest;) {
		const char *name = strsep(&rest, "\n");
		__autofree char *path = alloc_printf("%s/%s%s", root, name, suffix);

		result_cell_text(table, "%s", name);
		err = add_purpose(table, path);
	}
	return err;
}

int catalogue_report(struct result *result)
{
	__autofree char *root = datadir_path(DATADIR_FIO_JOBS);

	if (!root)
		return ERROR_FAILURE;
	result_setup(result, "directory", "Directory", "%s", root);
	return add_files(result_table(result, "jobs", "Jobs"), root, ".fio") ?:
		       add_files(result_table(result, "scenarios", "Scenarios, for --scenario"),
				 root, ".scenario");
}
