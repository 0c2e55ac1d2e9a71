/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernel's files of one value each, in sysfs, configfs and /proc/sys. */
#ifndef RAIDSIM_FILES_ATTRIBUTE_H
#define RAIDSIM_FILES_ATTRIBUTE_H

#include "util/error.h"

/* Its first line, to be freed; or NULL, and nothing is reported. */
char *attribute_read(const char *directory, const char *name);
int attribute_write(const char *directory, const char *name, const char *value);

#endif
