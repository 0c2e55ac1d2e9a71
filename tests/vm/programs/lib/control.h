/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What dmsetup does, without a process for each command.  All return false, NULL or -1 if refused.
 * A device's first name is also its UUID, and goes on naming it here after a rename.
 */
#ifndef TEST_CONTROL_H
#define TEST_CONTROL_H

#include "core/types.h"

enum control_flags {
	CONTROL_READ_ONLY = 1 << 0,
	CONTROL_NO_FLUSH = 1 << 1,
	CONTROL_INACTIVE = 1 << 2,
	CONTROL_DEFERRED = 1 << 3,
};

struct control_table {
	u64 sectors;
	const char *target, *parameters;
	enum control_flags flags;
};

bool control_create(const char *name, struct control_table table);
bool control_load(const char *name, struct control_table table);
bool control_clear(const char *name);
bool control_suspend(const char *name, enum control_flags flags);
bool control_resume(const char *name);
bool control_rename(const char *from, const char *to);
bool control_message(const char *name, const char *text);
bool control_try_remove(const char *name, enum control_flags flags);

/* Waits a while if the device is open. */
bool control_remove(const char *name);

/* The text lasts until the next call of either. */
const char *control_status(const char *name, enum control_flags flags);
const char *control_table(const char *name, enum control_flags flags);

/* Like "dm-3".  The text lasts until the next call. */
const char *control_node(const char *name);

/* For direct I/O, if the device has a live table. */
int control_open(const char *name);

#endif
