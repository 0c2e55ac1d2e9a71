// SPDX-License-Identifier: GPL-2.0-or-later
#include "files/attribute.h"

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "util/alloc.h"
#include "util/text.h"

char *attribute_read(const char *directory, const char *name)
{
	__autofree char *path = alloc_printf("%s/%s", directory, name);
	FILE *file = fopen(path, "re");
	__autofree char *line = NULL;
	size_t size = 0;
	bool found;

	if (!file)
		return NULL;
	found = getline(&line, &size, file) > 0;
	fclose(file);
	return found ? alloc_string(text_trim(line)) : NULL;
}

int attribute_write(const char *directory, const char *name, const char *value)
{
	__autofree char *path = alloc_printf("%s/%s", directory, name);
	const int fd = open(path, O_WRONLY | O_CLOEXEC);
	int err = 0;

	if (fd < 0 || write(fd, value, strlen(value)) < 0)
		err = error_errno("cannot write '%s' to %s", value, path);
	if (fd >= 0)
		close(fd);
	return err;
}
