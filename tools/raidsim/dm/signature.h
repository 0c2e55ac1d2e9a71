/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a device or file holds: whatever libblkid knows, or our own superblock. */
#ifndef RAIDSIM_DM_SIGNATURE_H
#define RAIDSIM_DM_SIGNATURE_H

#include "core/raid/super.h"

/* Our metadata on a device, and what has happened to it. */
struct signature_label {
	enum rs_super_verdict verdict;
	/* The rest only if it is valid. */
	struct rs_super super;
	bool dirty; /* its bitmap marks writes that may be unfinished */
	bool torn; /* one superblock is unreadable or half written, as a power cut may leave it */
	bool claimed; /* it has another program's signature */
	char overwritten[128]; /* the sign that something else wrote to it, or "" */
};

/* As the status line has it. */
struct signature_uuid {
	char text[2 * RS_UUID_BYTES + 1];
};

struct signature_uuid signature_uuid(const struct rs_identity *identity);

/* Sets *@what to "an ext4 filesystem" or the like, to be freed, or to NULL if it is blank. */
int signature_find(const char *path, char **what);
/* Erases all that signature_find() would find. */
int signature_wipe(const char *path);
/* Erases our own signature, and not a byte that another program may have written. */
int signature_erase(const char *path);
/* Whether the device has a valid superblock.  It says nothing of one that cannot be opened. */
bool signature_probe(const char *path, struct rs_super *super);
/* Returns an enum rs_super_verdict, or an error. */
int signature_read_super(const char *path, struct rs_super *super);
/* Works on files, and on devices in use. */
int signature_read_label(const char *path, struct signature_label *label);

#endif
