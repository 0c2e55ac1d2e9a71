/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A disk profile: an INI file whose keys are the parameters of core/drive/model.c, and a
 * description.  Documentation/profiles.rst has the format.
 */
#ifndef PROFILE_PROFILE_H
#define PROFILE_PROFILE_H

#include <stdio.h>

#include "core/drive/model.h"
#include "files/reader.h"

#define PROFILE_DESCRIPTION_SIZE 200

struct profile {
	char description[PROFILE_DESCRIPTION_SIZE];
	struct rs_model given; /* as the file has it: for table words, and to change */
	struct rs_model model; /* finished, with what was left out derived */
};

/*
 * @spec is a shipped profile's name or a path, and may go on with changes to it:
 * "amdahl-6380,channel_disks=4,channel_paths=2".
 */
int profile_load(const char *spec, struct profile *profile);
int profile_parse(struct reader *reader, struct profile *profile);
/* Writes @profile's description and given parameters, as profile_parse() reads them. */
void profile_write(const struct profile *profile, FILE *out);

#endif
