/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The files shipped with the tool, found from where its executable lies:
 * build/raidsim looks in the checkout, PREFIX/bin/raidsim (or sbin) in
 * PREFIX/share/dm-raidsim/, which holds the same paths.  $RAIDSIM_DATA overrides both.
 */
#ifndef RAIDSIM_FILES_DATADIR_H
#define RAIDSIM_FILES_DATADIR_H

enum datadir {
	DATADIR_PROFILES, /* tools/profiles */
	DATADIR_EXPERIMENTS, /* tools/experiments */
	DATADIR_FIO_JOBS, /* fio-jobs */
};

/* Results are to be freed, and are NULL after reporting why. */
char *datadir_path(enum datadir dir);
/*
 * The shipped file @name, with or without @suffix (".ini"), or else the user's
 * own file of that path.  "./name" is always the user's.  The error lists what is shipped.
 */
char *datadir_find(enum datadir dir, const char *name, const char *suffix);
/* The shipped names without @suffix, sorted, with @separator between them. */
char *datadir_list(enum datadir dir, const char *suffix, const char *separator);

#endif
