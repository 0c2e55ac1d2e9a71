// SPDX-License-Identifier: GPL-2.0-or-later
#include "files/datadir.h"

#include <glob.h>
#include <libgen.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "util/alloc.h"

static const struct {
	const char *path;
	const char *noun;
} dirs[] = {
	[DATADIR_PROFILES] = { "tools/profiles", "disk profile" },
	[DATADIR_EXPERIMENTS] = { "tools/experiments", "experiment" },
	[DATADIR_FIO_JOBS] = { "fio-jobs", "fio job" },
};

static char *locate(enum datadir dir)
{
	/* Installed, built, and a test program in build/tests/tool/. */
	static const char *const roots[] = { "../share/dm-raidsim", "..", "../../.." };
	__autofree char *program = realpath("/proc/self/exe", NULL);
	const char *override = getenv("RAIDSIM_DATA");
	const char *home = program ? dirname(program) : ".";

	if (override && *override)
		return alloc_printf("%s/%s", override, dirs[dir].path);

	for (size_t i = 0; i < ARRAY_SIZE(roots); i++) {
		__autofree char *path = alloc_printf("%s/%s/%s", home, roots[i], dirs[dir].path);
		char *found = realpath(path, NULL);

		if (found)
			return found;
	}
	return NULL;
}

char *datadir_path(enum datadir dir)
{
	char *path = locate(dir);

	if (!path)
		error_report("cannot find %s; set RAIDSIM_DATA to the directory that holds it",
			     dirs[dir].path);
	return path;
}

static bool is_file(const char *path)
{
	struct stat info;

	return !stat(path, &info) && !S_ISDIR(info.st_mode);
}

static char *find_shipped(enum datadir dir, const char *name, const char *suffix)
{
	__autofree char *directory = locate(dir);
	const char *const endings[] = { suffix, "" };

	if (!directory || *name == '/' || *name == '.')
		return NULL;
	for (size_t i = 0; i < ARRAY_SIZE(endings); i++) {
		char *path = alloc_printf("%s/%s%s", directory, name, endings[i]);

		if (is_file(path))
			return path;
		free(path);
	}
	return NULL;
}

char *datadir_find(enum datadir dir, const char *name, const char *suffix)
{
	/* Whoever copied and edited "disk.ini" means the copy; a bare "disk" is ours. */
	const bool own_file = !strcmp(name, "-") || is_file(name);
	char *path = own_file && strchr(name, '.') ? NULL : find_shipped(dir, name, suffix);
	__autofree char *shipped = NULL;

	if (path || own_file)
		return path ?: alloc_string(name);

	shipped = datadir_list(dir, suffix, ", ");
	if (shipped)
		error_report("there is no file or %s called '%s'; those shipped are %s",
			     dirs[dir].noun, name, shipped);
	return NULL;
}

/* Appends the names under @root that match @pattern and end in @suffix. */
static void list_files(char **list, const char *root, const char *pattern, const char *suffix,
		       const char *separator)
{
	__autofree char *escaped = NULL;
	glob_t found;

	for (const char *c = root; *c; c++)
		alloc_append(&escaped, "%s%c", *c == '/' ? "" : "\\", *c);
	alloc_append(&escaped, "/%s%s", pattern, suffix);
	if (glob(escaped, 0, NULL, &found))
		return;
	for (size_t i = 0; i < found.gl_pathc; i++) {
		const char *name = found.gl_pathv[i] + strlen(root) + 1;

		alloc_append(list, "%s%.*s", **list ? separator : "",
			     (int)(strlen(name) - strlen(suffix)), name);
	}
	globfree(&found);
}

char *datadir_list(enum datadir dir, const char *suffix, const char *separator)
{
	__autofree char *root = datadir_path(dir);
	char *list;

	if (!root)
		return NULL;
	list = alloc_string("");
	list_files(&list, root, "*", suffix, separator);
	list_files(&list, root, "*/*", suffix, separator);
	return list;
}
