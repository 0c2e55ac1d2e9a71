/* SPDX-License-Identifier: GPL-2.0-or-later */
/* INI files, parsed by inih from the lines of a reader. */
#ifndef RAIDSIM_FILES_INIFILE_H
#define RAIDSIM_FILES_INIFILE_H

#include "files/reader.h"

/* Valid during the handler only. */
struct inifile_entry {
	const char *file;
	u64 line;
	const char *section; /* lower case; "" before the first */
	const char *key; /* lower case, with '_' for ' ' and '-' */
	const char *value; /* without quotes around it or a comment after it */
};

/* Returns 0, or an error that it has reported, which ends the parse. */
typedef int inifile_handler(const struct inifile_entry *entry, void *context);

int inifile_read(const char *path, inifile_handler *handler, void *context);
int inifile_parse(struct reader *reader, inifile_handler *handler, void *context);

/* Reports "FILE:LINE: KEY: 'VALUE' PHRASE" if there is a @phrase, else returns 0. */
int inifile_check(const struct inifile_entry *entry, const char *phrase);

#endif
